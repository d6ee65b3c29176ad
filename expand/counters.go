package expand

import (
	"github.com/gravel/gravel/count"
	"github.com/gravel/gravel/internal/lattice"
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

// AppendFrequent appends the extensions of child n that have a cell in counter
// and at least the given support, one for each class.
func (p *Plan) AppendFrequent(list []lattice.Counted, n int, counter *count.Counter, support uint32) []lattice.Counted {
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
