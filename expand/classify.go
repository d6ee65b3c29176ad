package expand

import (
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/tally"
)

// classifier returns, for one goroutine, the function by which a tally finds the
// class of a child's extension and its cell.
func (p *plan) classifier() tally.Classify {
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
