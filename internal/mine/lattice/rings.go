package lattice

import (
	"cmp"
	"iter"
	"slices"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/rings"
	"github.com/gravel/gravel/internal/base/unionfind"
	"github.com/gravel/gravel/internal/base/wire"
)

// RingMark is added to the label of an edge that lies on a cycle of its graph, in a search
// for whole rings.
const RingMark graph.Label = graph.MaxLabels / 2

// defaultMaxRing covers the rings of nearly all drugs.
const defaultMaxRing = 8

// MaxRing returns the largest ring that the options mean, and 0 without whole rings.
func MaxRing(wholeRings bool, asked int) int {
	if !wholeRings {
		return 0
	}
	return cmp.Or(asked, defaultMaxRing)
}

// Rings judges patterns with marked edges. A marked edge is open unless it lies on a cycle
// of the pattern with at most Largest edges, and a pattern without open edges is whole.
type Rings struct {
	Largest int

	shape *graph.Shape
	// at lists each vertex's marked edges.
	at [][]int
	// open marks the open edges, and openCount counts them.
	open      bitset.Set
	openCount int
	// distance is 0 for a vertex that a search has not reached.
	distance []int
	queue    []uint16
}

// Whole turns to a pattern, and reports whether it is whole.
func (r *Rings) Whole(s *graph.Shape) bool {
	r.shape, r.at, r.distance = s, wire.Resize(r.at, len(s.Vertices)), wire.Resize(r.distance, len(s.Vertices))
	for v := range r.at {
		r.at[v], r.distance[v] = r.at[v][:0], 0
	}
	for i, e := range s.Edges {
		if e.Label&RingMark != 0 {
			r.at[e.From], r.at[e.To] = append(r.at[e.From], i), append(r.at[e.To], i)
		}
	}
	r.open.Reset(len(s.Edges))
	r.openCount = 0
	for i, e := range s.Edges {
		if e.Label&RingMark != 0 && !r.closed(i) {
			r.open.Add(uint32(i))
			r.openCount++
		}
	}
	return r.openCount == 0
}

func (r *Rings) across(edge int, v uint16) uint16 {
	return r.shape.Edges[edge].From ^ r.shape.Edges[edge].To ^ v
}

// closed reports whether a short enough way joins an edge's ends without it.
func (r *Rings) closed(edge int) bool {
	e := r.shape.Edges[edge]
	r.queue, r.distance[e.From] = append(r.queue[:0], e.From), 1
	for next := 0; next < len(r.queue) && r.distance[e.To] == 0 && r.distance[r.queue[next]] < r.Largest; next++ {
		v := r.queue[next]
		for _, i := range r.at[v] {
			if w := r.across(i, v); i != edge && r.distance[w] == 0 {
				r.queue, r.distance[w] = append(r.queue, w), r.distance[v]+1
			}
		}
	}
	closed := r.distance[e.To] > 0
	for _, v := range r.queue {
		r.distance[v] = 0
	}
	return closed
}

// Needs reports whether the search for whole patterns needs the child that an extension
// gives. Every whole pattern can be built by adding a bridge, or walking once round a ring
// and adding the edges that are missing. So a child with open edges is needed only if they
// lie on one path that ends with the new edge, and that one more edge could close.
func (r *Rings) Needs(s *graph.Shape, x Extension) bool {
	x.Apply(s)
	defer x.Undo(s)
	if r.Whole(s) {
		return true
	}
	last := len(s.Edges) - 1
	e := s.Edges[last]
	return e.Label&RingMark != 0 && (r.walk(e.From, last, r.Largest-1, r.openCount) || r.walk(e.To, last, r.Largest-1, r.openCount))
}

// walk reports whether a path of at most steps edges leaves v by an edge, and has all
// open edges that are left.
func (r *Rings) walk(v uint16, edge, steps, left int) bool {
	w := r.across(edge, v)
	if left > steps || w == v || r.distance[w] != 0 {
		return false
	}
	if left -= int(wire.Bit(r.open.Has(uint32(edge)))); left == 0 {
		return true
	}
	r.distance[v] = 1
	found := slices.ContainsFunc(r.at[w], func(next int) bool { return r.walk(w, next, steps-1, left) })
	r.distance[v] = 0
	return found
}

// Unmark takes the marks off a pattern. If it is whole they follow from its cycles.
func Unmark(s *graph.Shape) {
	for i := range s.Edges {
		s.Edges[i].Label &^= RingMark
	}
}

// Parts finds the whole patterns that a whole pattern directly contains.
type Parts struct {
	Rings
	finder       rings.Finder
	labeller     canon.Labeller
	rest, part   graph.Shape
	forest, into []uint16
}

// Of takes each edge off an unmarked pattern in turn, and then the edges that this leaves
// open. It yields the connected parts that remain, by their sizes and canonical labels. Every
// smaller whole pattern inside it lies within one of them.
func (p *Parts) Of(whole *graph.Shape) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		onRing := p.finder.Of(whole)
		for gone := range whole.Edges {
			p.rest = graph.Shape{Vertices: whole.Vertices, Edges: p.rest.Edges[:0]}
			for i, e := range whole.Edges {
				if e.Label |= RingMark * graph.Label(wire.Bit(onRing.Has(uint32(i)))); i != gone {
					p.rest.Edges = append(p.rest.Edges, e)
				}
			}
			p.keepWhole()
			for root := range p.forest {
				if p.cut(uint16(root)); len(p.part.Edges) > 0 && !yield(len(p.part.Edges), p.labeller.Form(&p.part).Label) {
					return
				}
			}
		}
	}
}

// keepWhole drops the open edges of the rest, which no short cycle needs, and groups its vertices.
func (p *Parts) keepWhole() {
	p.Whole(&p.rest)
	p.forest = unionfind.New(p.forest, len(p.rest.Vertices))
	kept := p.rest.Edges[:0]
	for i, e := range p.rest.Edges {
		if !p.open.Has(uint32(i)) {
			kept = append(kept, e)
			unionfind.Join(p.forest, e.From, e.To)
		}
	}
	p.rest.Edges = kept
	Unmark(&p.rest)
}

// cut sets part to the connected part of the rest with the given root, if there is one.
func (p *Parts) cut(root uint16) {
	p.part, p.into = graph.Shape{Vertices: p.part.Vertices[:0], Edges: p.part.Edges[:0]}, wire.Resize(p.into, len(p.forest))
	if p.forest[root] != root {
		return
	}
	for v, label := range p.rest.Vertices {
		if unionfind.Root(p.forest, uint16(v)) == root {
			p.into[v], p.part.Vertices = uint16(len(p.part.Vertices)), append(p.part.Vertices, label)
		}
	}
	for _, e := range p.rest.Edges {
		if unionfind.Root(p.forest, e.From) == root {
			e.From, e.To = p.into[e.From], p.into[e.To]
			p.part.Edges = append(p.part.Edges, e)
		}
	}
}
