package match

import (
	"cmp"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/rings"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/lattice"
)

const (
	none = -1
	// elementBytes is the most that a plan takes for a vertex or an edge.
	elementBytes = 96
)

// Plan is one pattern, ready to be searched for. It is safe for concurrent use.
type Plan struct {
	// places has the pattern's vertices in the order in which they are matched:
	// first the core, then the twin sets.
	places   []place
	core     int
	twinSets []twinSet
	// parts holds the first place of each later component of the core.
	parts []int
	// strict, if set, returns the plan with its symmetry broken, as this one's is not.
	strict func() *Plan
	bytes  int
}

// place is a vertex of the pattern. It refers to earlier places by their index.
type place struct {
	vertex  int
	label   uint32
	degree  uint32
	profile profile
	// entry is the arc by which the place is reached. Its from is none for the
	// first place of a component.
	entry link
	// links are the arcs to the other earlier places, and the loops.
	links []link
	// above, unless none, is a place that must get a lower vertex than this one.
	above int
	// spare counts the later places that have the same choices, and need higher ones.
	spare int
}

// link is an arc from an earlier place, or the same.
type link struct {
	kind   lattice.Kind
	from   int
	copies uint32
}

// allLinks yields the entry, if there is one, and the links.
func (p *place) allLinks(yield func(*link) bool) {
	if p.entry.from != none && !yield(&p.entry) {
		return
	}
	for i := range p.links {
		if !yield(&p.links[i]) {
			return
		}
	}
}

// twinSet is two or more interchangeable leaves, or isolated vertices, which are
// places[first:first+size].
type twinSet struct{ first, size int }

// Plan numbers a pattern's labels and returns its plan. The pattern must pass
// [CheckSize], and need not be connected. If rarity is not nil it has a positive
// number for each edge, and the search starts where those are highest.
func (l *Labels) Plan(pattern *graph.Graph, rarity []float64) *Plan {
	var g dataset.Numbered
	if number(pattern, &g, l.add); l.WholeRings {
		markRings(&g, new(rings.Finder))
	}
	return newPlan(&g, rarity, true)
}

// Bytes returns about how much memory the plan takes.
func (p *Plan) Bytes() int { return p.bytes }

// planner orders a pattern's vertices.
type planner struct {
	host
	*Plan
	// position is each vertex's place, or none.
	position []int
}

func newPlan(g *dataset.Numbered, rarity []float64, often bool) *Plan {
	p := planner{Plan: &Plan{bytes: elementBytes * (2 + len(g.Vertices) + len(g.Edges))}, position: slices.Repeat([]int{none}, len(g.Vertices))}
	p.places = make([]place, 0, len(g.Vertices))
	p.load(g)
	weights := make([]float64, len(g.Vertices))
	for i, e := range g.Edges {
		weight := 1.0
		if rarity != nil {
			weight = rarity[i]
		}
		weights[e.From] += weight
		weights[e.To] += weight
	}
	core, twinSets := p.split()
	p.orderCore(core, weights)
	p.core = len(p.places)
	for _, leaves := range twinSets {
		p.twinSets = append(p.twinSets, twinSet{len(p.places), len(leaves)})
		for i, v := range leaves {
			p.add(v)
			leaf := &p.places[len(p.places)-1]
			if leaf.spare = len(leaves) - 1 - i; i > 0 {
				leaf.above = len(p.places) - 2
			}
		}
	}
	p.planSymmetry(g, often)
	return p.Plan
}

// split sets the twin sets apart from the other vertices.
func (p *planner) split() (core []uint32, twinSets [][]uint32) {
	var leaves []uint32
	for v := range uint32(len(p.vertices)) {
		if arcs := p.arcsOf(v); len(arcs) == 0 || len(arcs) == 1 && arcs[0].to != v {
			leaves = append(leaves, v)
		} else {
			core = append(core, v)
		}
	}
	slices.SortStableFunc(leaves, p.compareLeaves)
	for len(leaves) > 0 {
		n := 1
		for n < len(leaves) && p.compareLeaves(leaves[0], leaves[n]) == 0 {
			n++
		}
		if n == 1 {
			core = append(core, leaves[0])
		} else {
			twinSets = append(twinSets, leaves[:n])
		}
		leaves = leaves[n:]
	}
	return core, twinSets
}

func (p *planner) compareLeaves(a, b uint32) int {
	return cmp.Or(cmp.Compare(p.vertices[a].label, p.vertices[b].label), slices.CompareFunc(p.arcsOf(a), p.arcsOf(b), func(x, y arc) int {
		return cmp.Or(compareArcs(x, y), cmp.Compare(x.copies, y.copies))
	}))
}

// orderCore always places next the vertex that is most likely to fail: the one
// with the most placed neighbours, and then the heaviest.
func (p *planner) orderCore(waiting []uint32, weights []float64) {
	placed := make([]int, len(p.vertices))
	for len(waiting) > 0 {
		best := 0
		for i, v := range waiting {
			if b := waiting[best]; placed[v] > placed[b] || placed[v] == placed[b] && weights[v] > weights[b] {
				best = i
			}
		}
		if placed[waiting[best]] == 0 && len(p.places) > 0 {
			p.parts = append(p.parts, len(p.places))
		}
		p.add(waiting[best])
		for _, a := range p.arcsOf(waiting[best]) {
			placed[a.to]++
		}
		waiting = slices.Delete(waiting, best, best+1)
	}
}

func (p *planner) add(v uint32) {
	own, arcs := &p.vertices[v], p.arcsOf(v)
	next := place{vertex: int(v), label: own.label, degree: uint32(len(arcs)), profile: own.profile, entry: link{from: none}, above: none}
	p.position[v] = len(p.places)
	for _, a := range arcs {
		switch l := (link{a.kind.Back(graph.Label(own.label)), p.position[a.to], a.copies}); {
		case a.to == v:
			next.links = append(next.links, link{a.kind, l.from, a.copies})
		case l.from == none:
		case next.entry.from == none:
			next.entry = l
		case l.from < next.entry.from:
			// Symmetric places then share their entry, as spare demands.
			next.entry, next.links = l, append(next.links, next.entry)
		default:
			next.links = append(next.links, l)
		}
	}
	p.places = append(p.places, next)
}
