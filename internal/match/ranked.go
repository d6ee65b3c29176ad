package match

import (
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// This file serves mining, whose graphs and patterns have ranks for labels. A rank is
// raised by one, since 0 stands for an unknown label here.

func raised(k lattice.Kind) lattice.Kind { return k.Relabel(k.Label() + 1).To(k.Far() + 1) }

// PlanRanked returns the plan of a connected pattern, for [Searcher.Find]. Unless it is
// to be used often, its symmetries are found only if a search gets nowhere without them.
func PlanRanked(s *graph.Shape, often bool) *Plan {
	g := dataset.Numbered{Vertices: make([]uint32, len(s.Vertices)), Edges: make([]dataset.Edge, len(s.Edges))}
	for v, label := range s.Vertices {
		g.Vertices[v] = uint32(label) + 1
	}
	for i, e := range s.Edges {
		g.Edges[i] = dataset.Edge{From: uint32(e.From), To: uint32(e.To), Label: uint32(e.Label) + 1, Directed: e.Directed}
	}
	return newPlan(&g, nil, often)
}

// LoadRanked turns to a graph.
func (s *Searcher) LoadRanked(g lattice.Adjacency) {
	vertices, arcs := g.Size()
	s.vertices, s.arcs, s.parallel, s.swaps = wire.Resize(s.vertices, vertices), wire.Resize(s.arcs, arcs)[:0], false, nil
	clear(s.vertices)
	add := func(kind lattice.Kind, to, copies uint32) {
		s.arcs, s.vertices[to].label = append(s.arcs, arc{raised(kind), to, copies}), uint32(kind.Far())+1
		s.parallel = s.parallel || copies > 1
	}
	for i := range s.vertices {
		v := &s.vertices[i]
		v.first = uint32(len(s.arcs))
		g.Arcs(uint32(i), add)
		v.end = uint32(len(s.arcs))
		s.merge(v)
	}
}

// Extend reports whether an embedding has an extension, and to which vertex if that
// brings one.
func (s *Searcher) Extend(embedding []uint32, x lattice.Slot) (uint32, bool) {
	from, kind := embedding[x.From], raised(x.Kind)
	if !x.IsLeaf() {
		to := embedding[x.To]
		return to, s.copies(from, kind.To(graph.Label(s.vertices[to].label)), to) > x.Copies
	}
	for _, a := range s.near(&s.vertices[from], kind) {
		if a.kind == kind && !slices.Contains(embedding, a.to) {
			return a.to, true
		}
	}
	return 0, false
}

// Find returns the graph's vertex for each of the pattern's, in some embedding, or nil.
// The slice is reused.
func (s *Searcher) Find(p *Plan) []uint32 {
	if !s.first(p, len(p.places)) {
		return nil
	}
	s.embedding = wire.Resize(s.embedding, len(p.places))
	for i := range p.places {
		s.embedding[p.places[i].vertex] = s.image[i]
	}
	return s.embedding
}
