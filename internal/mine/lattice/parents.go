package lattice

import (
	"iter"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/unionfind"
	"github.com/gravel/gravel/internal/base/wire"
)

// Pruner takes edges off shapes. The zero value is ready for use.
type Pruner struct {
	labeller canon.Labeller
	classes  Classes
	parent   graph.Shape
	degree   []int
	forest   []uint16
}

// Parents yields every connected pattern with one edge less than child, as its
// canonical label and the class of the extension that gives child back. A single
// edge has none. The label is valid until the next, and may come more than once.
func (p *Pruner) Parents(child *graph.Shape) iter.Seq2[[]byte, Extension] {
	return func(yield func([]byte, Extension) bool) {
		if len(child.Edges) < 2 {
			return
		}
		p.degree = wire.Resize(p.degree, len(child.Vertices))
		clear(p.degree)
		for _, e := range child.Edges {
			p.degree[e.From]++
			p.degree[e.To]++
		}
		for i := range child.Edges {
			if x, ok := p.remove(child, i); ok {
				form := p.labeller.Form(&p.parent)
				p.classes.Reset(form.Symmetries, len(form.Position))
				if !yield(form.Label, p.classes.Of(x.Move(form.Position))) {
					return
				}
			}
		}
	}
}

// remove makes the parent without one edge, unless that falls apart.
func (p *Pruner) remove(child *graph.Shape, edge int) (Extension, bool) {
	e := child.Edges[edge]
	near, leaf, kind := e.From, e.To, NewKind(e.Label, e.Directed, child.Vertices[e.To])
	if p.degree[e.From] == 1 {
		near, leaf, kind = e.To, e.From, kind.Back(child.Vertices[e.From])
	}
	if p.degree[leaf] > 1 && !p.OnCycle(child, edge) {
		return Extension{}, false
	}
	p.parent.Vertices = append(p.parent.Vertices[:0], child.Vertices...)
	p.parent.Edges = append(append(p.parent.Edges[:0], child.Edges[:edge]...), child.Edges[edge+1:]...)
	if p.degree[leaf] > 1 {
		return Of(e), true
	}
	// The last vertex takes the leaf's number.
	last := uint16(len(child.Vertices) - 1)
	renumber := func(v uint16) uint16 {
		if v == last {
			return leaf
		}
		return v
	}
	p.parent.Vertices[leaf] = child.Vertices[last]
	p.parent.Vertices = p.parent.Vertices[:last]
	for i, e := range p.parent.Edges {
		p.parent.Edges[i].From, p.parent.Edges[i].To = renumber(e.From), renumber(e.To)
	}
	return Leaf(renumber(near), kind), true
}

// OnCycle reports whether an edge's ends stay joined without it.
func (p *Pruner) OnCycle(s *graph.Shape, edge int) bool {
	p.forest = unionfind.New(p.forest, len(s.Vertices))
	for i, e := range s.Edges {
		if i != edge {
			unionfind.Join(p.forest, e.From, e.To)
		}
	}
	return unionfind.Root(p.forest, s.Edges[edge].From) == unionfind.Root(p.forest, s.Edges[edge].To)
}
