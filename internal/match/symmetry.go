package match

import (
	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/dataset"
)

// breakSymmetry lets only one of the maps onto each instance through, as in
// Grochow and Kellis's motif search: a place must get the lowest vertex of all
// places that a symmetry can exchange it with while fixing the earlier ones.
func (p *planner) breakSymmetry(g *dataset.Numbered) {
	if p.core < 2 {
		return
	}
	shape, fresh := p.coreShape(g)
	var labeller canon.Labeller
	var orbits []uint16
	for first := 0; ; first++ {
		form := labeller.Form(shape)
		if len(form.Symmetries) == 0 {
			return
		}
		orbits = form.Symmetries.Orbits(orbits, p.core)
		sizes := make([]int, p.core)
		for _, orbit := range orbits {
			sizes[orbit]++
		}
		for first < p.core && sizes[orbits[form.Position[first]]] == 1 {
			first++
		}
		if first == p.core {
			return
		}
		for later := first + 1; later < p.core; later++ {
			// An earlier bound on later is also one on first, so it can go.
			if orbits[form.Position[later]] == orbits[form.Position[first]] {
				p.places[later].above = first
			}
		}
		shape.Vertices[first] = fresh + graph.Label(first)
	}
}

// coreShape returns the core by places, with labels that tell the vertices'
// bunches too, and the lowest label that is still free.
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
	// Each vertex meets its bunches in the same order, that of compareLeaves.
	for _, b := range p.bunches {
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
