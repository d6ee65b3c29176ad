package expand

import (
	"slices"

	"github.com/gravel/gravel/internal/mine/lattice"
)

// Where labels are many, one source can have thousands of families, few of which
// occur in any one graph. Above manyFamilies it is cheaper to start from the graph's
// arcs and look up the families.
const manyFamilies = 16

type indexedRoute struct {
	// arc is the arc that the route needs, as an extension of the source.
	arc    lattice.Extension
	family uint32
}

func (p *plan) indexRoutes(from, to uint32) []indexedRoute {
	var routes []indexedRoute
	for n := from; n < to; n++ {
		for _, e := range p.families[n].entries {
			routes = append(routes, indexedRoute{lattice.Leaf(e.From, e.kind), n})
		}
	}
	slices.SortFunc(routes, func(a, b indexedRoute) int { return a.arc.Compare(b.arc) })
	return routes
}

// possibleFamilies returns, in order, the families for which one of the source's
// instances has the needed kind of arc.
func (w *worker) possibleFamilies(routes []indexedRoute, sources []uint32) []uint32 {
	size := w.plan.families[routes[0].family].sourceSize
	if w.listed == nil {
		w.listed = make([]bool, len(w.plan.families))
	}
	found := w.possible[:0]
	for i, v := range sources {
		for _, a := range w.arcsOf(v) {
			x := lattice.Leaf(uint16(i%size), w.types[a.typ].kind)
			at, _ := slices.BinarySearchFunc(routes, x, func(r indexedRoute, x lattice.Extension) int { return r.arc.Compare(x) })
			for ; at < len(routes) && routes[at].arc == x; at++ {
				if n := routes[at].family; !w.listed[n] {
					w.listed[n], found = true, append(found, n)
				}
			}
		}
	}
	for _, n := range found {
		w.listed[n] = false
	}
	slices.Sort(found)
	w.possible = found
	return found
}
