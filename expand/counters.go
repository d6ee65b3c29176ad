package expand

import (
	"slices"

	"github.com/gravel/gravel/count"
	"github.com/gravel/gravel/internal/lattice"
	"github.com/gravel/gravel/internal/wire"
)

// Classifier returns, for one goroutine, the function by which a tally finds the
// class of a child's extension and its cell.
func (p *Plan) Classifier() count.Classify {
	var classes lattice.Classes
	return func(n uint32, x lattice.Extension) (lattice.Extension, int) {
		c := &p.children[n]
		if len(c.Symmetries) == 0 {
			// The kernel asks only about extensions that have no cell.
			return x, -1
		}
		f, route := &p.families[c.family], c.first.route
		classes.Reset(c.Symmetries, len(route.Place))
		class := classes.Of(x)
		for i, counter := range c.first.counter {
			if slot := f.Slots[i]; slot.IsLeaf() == x.IsLeaf() && classes.Of(slot.Move(route.Place)) == class {
				return class, int(c.first.firstCounter) + int(counter)
			}
		}
		return class, -1
	}
}

// AppendCounted appends the extensions of child n that have a cell in counter
// and at least the given support, one for each class.
func (p *Plan) AppendCounted(list []lattice.Counted, n int, counter *count.Counter, support uint32) []lattice.Counted {
	c := &p.children[n]
	if c.first.counter == nil {
		return list
	}
	f, route, cell := &p.families[c.family], c.first.route, int(c.first.firstCounter)-1
	for i := range f.Slots {
		if cell++; counter.Support(cell) >= support {
			list = append(list, lattice.Counted{Extension: f.Slots[i].Move(route.Place), Support: counter.Support(cell)})
		}
	}
	if route.IsLeaf() {
		for _, kind := range p.alphabet.Kinds(route.Kind.Far()) {
			if cell++; counter.Support(cell) >= support {
				list = append(list, lattice.Counted{Extension: lattice.Leaf(route.Place[len(f.Vertices)], kind), Support: counter.Support(cell)})
			}
		}
	}
	return list
}

// Auditor tells which counts of a child's extensions are exact. The kernel skips an
// extension that the parent shows to be infrequent, and if that is one of several
// in a class, the class's count falls short. The zero value is ready for Reset.
type Auditor struct {
	family  *family
	classes lattice.Classes
	// inherited gives the parent's position for each of the child's.
	inherited []uint16
}

// Reset turns to child n of a plan.
func (a *Auditor) Reset(p *Plan, n int) {
	c := &p.children[n]
	place := c.first.route.Place
	a.family, a.inherited = &p.families[c.family], wire.Resize(a.inherited, len(place))
	a.classes.Reset(c.Symmetries, len(place))
	for v, at := range place {
		a.inherited[at] = uint16(v)
	}
}

// InFull reports whether the kernel looks for every extension in the class of x.
func (a *Auditor) InFull(x lattice.Extension) bool {
	added := uint16(len(a.family.Vertices))
	for _, member := range a.classes.Members(x, nil) {
		if y := member.Move(a.inherited); y.From != added && y.To != added && a.family.findSlot(y) < 0 {
			return false
		}
	}
	return true
}

// AppendExact appends those of the counted extensions whose counts are exact, each
// as its class, and sorts them.
func (a *Auditor) AppendExact(exact, counted []lattice.Counted, symmetric bool) []lattice.Counted {
	for _, x := range counted {
		if !symmetric {
			exact = append(exact, x)
		} else if a.InFull(x.Extension) {
			exact = append(exact, lattice.Counted{Extension: a.classes.Of(x.Extension), Support: x.Support})
		}
	}
	slices.SortFunc(exact, func(x, y lattice.Counted) int { return x.Compare(y.Extension) })
	return exact
}
