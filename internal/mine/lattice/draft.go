package lattice

import (
	"math/bits"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/internal/base/wire"
)

// Draft is what a family holds in place of children, until the search for closed
// patterns has chosen them.
type Draft struct {
	Label      []byte
	Symmetries canon.Group
	// Repeats says that the family's routes may give an instance more than once.
	Repeats bool
	// Frequent has one extension of each class, by falling support. Evidence is gathered
	// on the first Examined, which have the pattern's own.
	Frequent []Counted
	Examined int
	// ClassOf gives, for each of the family's slots, its place in Frequent.
	ClassOf []uint32
}

// ClassSet is some of a draft's classes. Its last bit stands for all from there on.
type ClassSet uint64

// MostExamined is the number of classes that have a bit of their own.
const MostExamined = 63

// ClassBit returns the set of one class.
func ClassBit(class uint32) ClassSet { return 1 << min(class, MostExamined) }

// Classes returns the classes of some of the family's first 64 slots.
func (d *Draft) Classes(slots uint64) (classes ClassSet) {
	for ; slots != 0; slots &= slots - 1 {
		classes |= ClassBit(d.ClassOf[bits.TrailingZeros64(slots)])
	}
	return classes
}

// Slots is the inverse of Classes, for a family of at most 64 slots.
func (d *Draft) Slots(classes ClassSet) (slots uint64) {
	for slot, class := range d.ClassOf {
		slots |= uint64(wire.Bit(classes&ClassBit(class) != 0)) << slot
	}
	return slots
}

func (d *Draft) append(b []byte) []byte {
	b = wire.Append(wire.Append(appendGroup(wire.AppendText(b, d.Label), d.Symmetries), wire.Bit(d.Repeats)), len(d.Frequent))
	return wire.AppendList(wire.Append(AppendCounted(b, d.Frequent), d.Examined), d.ClassOf)
}

func (r *familyReader) draft() *Draft {
	d := &Draft{Label: r.Text(), Symmetries: r.group(), Repeats: r.Int() == 1, Frequent: r.counted.Take(r.Int())}
	for i := range d.Frequent {
		d.Frequent[i] = Counted{ReadExtension(&r.Reader), r.Uint32()}
	}
	d.Examined, d.ClassOf = r.Int(), wire.List(&r.Reader, &r.classes)
	return d
}
