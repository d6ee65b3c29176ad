package lattice

import (
	"math/bits"
	"sync/atomic"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/internal/base/wire"
)

// MostCandidates is how many of a pattern's extensions are tested for being perfect.
const MostCandidates = 32

// Draft is what a family holds in place of children, until the search for closed
// patterns has chosen them.
type Draft struct {
	Label      []byte
	Symmetries canon.Group
	// Repeats says that the family's routes may give an instance more than once.
	Repeats bool
	// Frequent has one extension of each class, and starts with the Candidates: those
	// that are in all of the pattern's graphs, and so may be perfect.
	Frequent   []Counted
	Candidates int
	// ClassOf gives, for each of the family's slots, its place in Frequent.
	ClassOf []uint32
}

// ClassSet is some of a draft's classes. Its last bit stands for all from there on.
type ClassSet uint64

// ClassBit returns the set of one class.
func ClassBit(class uint32) ClassSet { return 1 << min(class, 63) }

// Classes returns the classes of some of the family's first 64 slots.
func (d *Draft) Classes(slots uint64) (classes ClassSet) {
	for ; slots != 0; slots &= slots - 1 {
		classes |= ClassBit(d.ClassOf[bits.TrailingZeros64(slots)])
	}
	return classes
}

// Evidence is what a pattern's instances have shown about its candidates. Any number of
// goroutines may add to it.
type Evidence []atomic.Uint64

// The words of evidence: the candidates that some embedding lacks, those whose new
// label some graph has twice, and then each candidate's rivals.
const (
	lacking = iota
	repeated
	rivals
)

// EvidenceSize returns the length of a draft's evidence.
func (d *Draft) EvidenceSize() int { return rivals + d.Candidates }

// Perfect returns those of a draft's candidates that no embedding has lacked so far.
func (e Evidence) Perfect() ClassSet { return ClassSet(1<<(len(e)-rivals)-1) &^ e.at(lacking) }

// Refute notes candidates that an embedding lacks.
func (e Evidence) Refute(candidates ClassSet) { e.add(lacking, candidates) }

// Note notes a vertex that a candidate brings in one embedding: whether its label is
// unique in the graph, and which classes enter the same part of the graph.
func (e Evidence) Note(candidate uint32, unique bool, entering ClassSet) {
	if e.add(rivals+int(candidate), entering); !unique {
		e.add(repeated, ClassBit(candidate))
	}
}

// Covers reports whether nothing is left to note about some candidates, in an embedding
// where only the given classes lie on rings.
func (e Evidence) Covers(candidates, onRing ClassSet) bool {
	for rest := candidates & onRing; rest != 0; rest &= rest - 1 {
		if onRing&^e.at(rivals+bits.TrailingZeros64(uint64(rest)))&^(rest&-rest) != 0 {
			return false
		}
	}
	return candidates&^e.at(repeated) == 0
}

func (e Evidence) at(word int) ClassSet { return ClassSet(e[word].Load()) }

func (e Evidence) add(word int, classes ClassSet) {
	if classes&^e.at(word) != 0 {
		e[word].Or(uint64(classes))
	}
}

// Children returns the fewest classes that are sure to lead to every larger closed
// pattern. docs/closed.md has the argument.
func (e Evidence) Children() ClassSet {
	fewest := ^ClassSet(0)
	for perfect := e.Perfect(); perfect != 0; perfect &= perfect - 1 {
		children := perfect & -perfect
		if e.at(repeated)&children != 0 {
			children |= e.at(rivals + bits.TrailingZeros64(uint64(children)))
		}
		if bits.OnesCount64(uint64(children)) < bits.OnesCount64(uint64(fewest)) {
			fewest = children
		}
	}
	return fewest
}

func (d *Draft) append(b []byte) []byte {
	b = wire.Append(wire.Append(appendGroup(wire.AppendText(b, d.Label), d.Symmetries), wire.Bit(d.Repeats)), len(d.Frequent))
	return wire.AppendList(wire.Append(AppendCounted(b, d.Frequent), d.Candidates), d.ClassOf)
}

func (r *familyReader) draft() *Draft {
	d := &Draft{Label: r.Text(), Symmetries: r.group(), Repeats: r.Int() == 1, Frequent: r.counted.Take(r.Int())}
	for i := range d.Frequent {
		d.Frequent[i] = Counted{ReadExtension(&r.Reader), r.Uint32()}
	}
	d.Candidates, d.ClassOf = r.Int(), wire.List(&r.Reader, &r.classes)
	return d
}
