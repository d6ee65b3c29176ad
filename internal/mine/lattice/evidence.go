package lattice

import (
	"cmp"
	"math/bits"
	"slices"
	"sync/atomic"
)

// Evidence is what a pattern's instances have shown about the classes of its extensions.
// Any number of goroutines may add to it. docs/closed.md says why it allows pruning.
type Evidence []atomic.Uint64

// Its first words are the classes that some embedding lacks, and those whose new label
// some graph has twice. Each examined class then has two: the classes that some embedding
// with it lacks, and its rivals.
const (
	lacking = iota
	repeated
	lackingWith
	rivals
)

// EvidenceSize returns the length of a draft's evidence.
func (d *Draft) EvidenceSize() int { return lackingWith + 2*d.Examined }

func (e Evidence) examined() ClassSet { return 1<<((len(e)-lackingWith)/2) - 1 }

func (s ClassSet) first() int { return bits.TrailingZeros64(uint64(s)) }

// Len returns the number of bits.
func (s ClassSet) Len() int { return bits.OnesCount64(uint64(s)) }

func (e Evidence) at(word int) ClassSet { return ClassSet(e[word].Load()) }

func (e Evidence) add(word int, classes ClassSet) {
	if classes&^e.at(word) != 0 {
		e[word].Or(uint64(classes))
	}
}

// Observe notes an instance, which stands for all its symmetric embeddings. It has some
// member of each class in partly, and every member of each in fully. Observe returns those
// of the latter that may yet let others be skipped, and so need their rivals.
func (e Evidence) Observe(partly, fully ClassSet) (implied ClassSet) {
	e.add(lacking, ^fully)
	for rest := partly & e.examined(); rest != 0; rest &= rest - 1 {
		word := lackingWith + 2*rest.first()
		e.add(word, ^fully)
		implied |= ^e.at(word) &^ (rest & -rest)
	}
	return (implied | ^e.at(lacking)) & e.examined()
}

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
		e.add(rivals+2*classes.first(), entering)
	}
}

// MayGainRivals returns those of some classes that could gain a rival from an embedding in
// which only the given ones lie on rings.
func (e Evidence) MayGainRivals(classes, onRing ClassSet) ClassSet {
	for rest := classes; rest != 0; rest &= rest - 1 {
		if onRing&^e.at(rivals+2*rest.first())&^(rest&-rest) == 0 {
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
	return 1<<class | e.at(rivals+2*class)
}

// Children returns few classes that are sure to lead to every larger closed pattern.
func (e Evidence) Children() ClassSet {
	fewest := ^ClassSet(0)
	for perfect := e.examined() &^ e.at(lacking); perfect != 0; perfect &= perfect - 1 {
		if needs := e.needs(perfect.first()); needs.Len() < fewest.Len() {
			fewest = needs
		}
	}
	if fewest != ^ClassSet(0) {
		return fewest
	}
	// A class that implies few others is implied by many, so it is taken first.
	implies := func(class int) ClassSet { return e.examined() &^ e.at(lackingWith+2*class) }
	var order []int
	for rest := e.examined(); rest != 0; rest &= rest - 1 {
		order = append(order, rest.first())
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(implies(a).Len()-implies(b).Len(), e.needs(a).Len()-e.needs(b).Len())
	})
	children := ^e.examined()
	for _, class := range order {
		rest := implies(class)
		for rest != 0 && e.needs(rest.first())&^children != 0 {
			rest &= rest - 1
		}
		if rest == 0 {
			children |= 1 << class
		}
	}
	return children
}
