package match

import (
	"slices"
	"sync"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/job/dataset"
)

// smallCore is the largest core whose symmetries are sure to be found quickly.
const smallCore = 64

// labellers spares each small plan the growing of a labeller's buffers.
var labellers = sync.Pool{New: func() any { return new(canon.Labeller) }}

// planSymmetry breaks the plan's symmetry, or for a large or seldom used one puts that off.
func (p *planner) planSymmetry(g *dataset.Numbered, often bool) {
	if p.core < 2 {
		return
	}
	shape, fresh := p.coreShape(g)
	if p.core <= smallCore && often {
		p.breakSymmetry(shape, fresh)
		return
	}
	strict := *p.Plan
	p.bytes, p.strict = 2*p.bytes, sync.OnceValue(func() *Plan {
		strict.places = slices.Clone(strict.places)
		strict.breakSymmetry(shape, fresh)
		return &strict
	})
}

// breakSymmetry lets only one of the maps onto each instance through, as in
// Grochow and Kellis's motif search: a place must get the lowest vertex of all
// places that a symmetry can exchange it with while fixing the earlier ones.
func (p *Plan) breakSymmetry(shape *graph.Shape, fresh graph.Label) {
	labeller := labellers.Get().(*canon.Labeller)
	defer labellers.Put(labeller)
	group := newGroup(labeller.Form(shape))
	for first := 0; first < p.core && len(group.moves) > 0; first++ {
		rivals := p.rivals(first, group)
		if len(rivals) > 0 && !group.reaches(first, len(rivals)) {
			for fixed := range first {
				shape.Vertices[fixed] = fresh + graph.Label(fixed)
			}
			group = newGroup(labeller.Form(shape))
			rivals = p.rivals(first, group)
		}
		p.places[first].spare = len(rivals)
		// An earlier bound on a rival is also one on first, so it can go.
		for _, later := range rivals {
			p.places[later].above = first
		}
	}
}

// rivals returns the later places that may be in a place's orbit once the earlier
// ones are fixed. If the group fixes those, it is exact.
func (p *Plan) rivals(first int, group *group) (rivals []int) {
	entry := p.places[first].entry
	for later := first + 1; later < p.core; later++ {
		if group.orbitOf(later) == group.orbitOf(first) && (entry.from == none || entry == p.places[later].entry) {
			rivals = append(rivals, later)
		}
	}
	return rivals
}

// group is the symmetries of the core that fix some of its first places. They
// often tell the orbits under more fixed places too, which spares labelling it again.
type group struct {
	canon.Form
	orbits []uint16
	// moves has the first place that each of the form's symmetries moves.
	moves []int
}

func newGroup(form canon.Form) *group {
	g := &group{Form: form, orbits: form.Symmetries.Orbits(nil, len(form.Position))}
	for _, symmetry := range form.Symmetries {
		g.moves = append(g.moves, slices.IndexFunc(form.Position, func(at uint16) bool { return symmetry[at] != at }))
	}
	return g
}

func (g *group) orbitOf(place int) uint16 { return g.orbits[g.Position[place]] }

// reaches reports whether the symmetries in hand that fix the earlier places take
// a place to that many others.
func (g *group) reaches(first, others int) bool {
	seen, orbit := bitset.New(len(g.Position)), []uint16{g.Position[first]}
	seen.Add(uint32(orbit[0]))
	for n := 0; n < len(orbit) && len(orbit) <= others; n++ {
		for i, symmetry := range g.Symmetries {
			if at := symmetry[orbit[n]]; g.moves[i] >= first && !seen.Has(uint32(at)) {
				seen.Add(uint32(at))
				orbit = append(orbit, at)
			}
		}
	}
	return len(orbit) > others
}

// coreShape returns the core by places, with labels that tell the vertices'
// twin sets too, and the lowest label that is still free.
func (p *planner) coreShape(g *dataset.Numbered) (*graph.Shape, graph.Label) {
	type colour struct {
		before graph.Label
		arc    link
		size   int
	}
	colours := map[colour]graph.Label{}
	paint := func(c colour) graph.Label {
		if colours[c] == 0 {
			colours[c] = graph.Label(len(colours) + 1)
		}
		return colours[c]
	}
	shape := &graph.Shape{Vertices: make([]graph.Label, p.core)}
	for i := range shape.Vertices {
		shape.Vertices[i] = paint(colour{before: graph.Label(p.places[i].label)})
	}
	// Each vertex meets its twin sets in the same order, that of compareLeaves.
	for _, b := range p.twinSets {
		if entry := p.places[b.first].entry; entry.from != none {
			label := &shape.Vertices[entry.from]
			*label = paint(colour{*label, link{kind: entry.kind, copies: entry.copies}, b.size})
		}
	}
	for _, e := range g.Edges {
		if from, to := p.position[e.From], p.position[e.To]; max(from, to) < p.core {
			shape.Edges = append(shape.Edges, graph.Link{From: uint16(from), To: uint16(to), Directed: e.Directed, Label: graph.Label(e.Label)})
		}
	}
	return shape, graph.Label(len(colours) + 1)
}
