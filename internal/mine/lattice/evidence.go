package lattice

import (
	"math/bits"
	"sync/atomic"
)

// Evidence is what a pattern's instances have shown about the classes of its extensions.
// Any number of goroutines may add to it. docs/closed.md says why it allows pruning.
type Evidence []atomic.Uint64

// Its first words are the classes that some embedding lacks, and those whose new label
// some graph has twice. The rivals of each examined class follow.
const (
	lacking = iota
	repeated
	rivals
)

// EvidenceSize returns the length of a draft's evidence.
func (d *Draft) EvidenceSize() int { return rivals + d.Examined }

func (e Evidence) examined() ClassSet { return 1<<(len(e)-rivals) - 1 }

func (s ClassSet) first() int { return bits.TrailingZeros64(uint64(s)) }

// Len returns the number of bits.
func (s ClassSet) Len() int { return bits.OnesCount64(uint64(s)) }

func (e Evidence) at(word int) ClassSet { return ClassSet(e[word].Load()) }

func (e Evidence) add(word int, classes ClassSet) {
	if classes&^e.at(word) != 0 {
		e[word].Or(uint64(classes))
	}
}

// Perfect returns the classes that no embedding has lacked so far.
func (e Evidence) Perfect() ClassSet { return e.examined() &^ e.at(lacking) }

// NoteLacking notes the classes of which an instance lacks a member. Since it stands for
// all its symmetric embeddings, one of those lacks any other member.
func (e Evidence) NoteLacking(classes ClassSet) { e.add(lacking, classes) }

// NoteLabels notes which of some classes bring a label that the graph has twice.
func (e Evidence) NoteLabels(classes ClassSet, isRepeated func(class int) bool) {
	for rest := classes &^ e.at(repeated); rest != 0; rest &= rest - 1 {
		if isRepeated(rest.first()) {
			e.add(repeated, rest&-rest)
		}
	}
}

// NoteRivals notes the classes that, in one embedding, enter the part of the graph where
// some classes find their new vertices.
func (e Evidence) NoteRivals(classes, entering ClassSet) {
	for ; classes != 0; classes &= classes - 1 {
		e.add(rivals+classes.first(), entering)
	}
}

// MayGainRivals returns those of some classes that could gain a rival from an embedding in
// which only the given ones lie on rings.
func (e Evidence) MayGainRivals(classes, onRing ClassSet) ClassSet {
	for rest := classes; rest != 0; rest &= rest - 1 {
		if onRing&^e.at(rivals+rest.first())&^(rest&-rest) == 0 {
			classes &^= rest & -rest
		}
	}
	return classes
}

// needs returns the children of which a closed pattern contains one, if all its embeddings
// have the given class.
func (e Evidence) needs(class int) ClassSet {
	if e.at(repeated)&(1<<class) == 0 {
		return 1 << class
	}
	return 1<<class | e.at(rivals+class)
}

// Children returns few classes that are sure to lead to every larger closed pattern.
func (e Evidence) Children() ClassSet {
	fewest := ^ClassSet(0)
	for perfect := e.Perfect(); perfect != 0; perfect &= perfect - 1 {
		if needs := e.needs(perfect.first()); needs.Len() < fewest.Len() {
			fewest = needs
		}
	}
	return fewest
}
