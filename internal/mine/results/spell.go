package results

import (
	"cmp"
	"slices"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/wire"
)

// Speller turns canonical labels into patterns that people can read: with label
// texts, and numbered along a depth-first walk so that chains and rings run in
// order. It is not safe for concurrent use.
type Speller struct {
	labels *column.Reader
	recent [256]spelled
	err    error

	shape    graph.Shape
	vertices []vertex
	// Edge i has arcs 2i and 2i+1, one at each end.
	arcs []arc
	// The walk lists the shape's vertices and edges in these orders.
	vertexOrder, edgeOrder []int32
	// waiting is a stack of the arcs still to follow.
	waiting []int32
}

type spelled struct {
	// stamp is the label plus one, or 0 in an empty slot.
	stamp graph.Label
	text  string
}

type vertex struct{ firstArc, degree, number int32 }

// arc is an entry in a vertex's linked list of edges.
type arc struct{ to, next int32 }

const none = -1

// NewSpeller returns a speller that finds label texts in labels.
func NewSpeller(labels *column.Reader) *Speller { return &Speller{labels: labels} }

// Spell sets the vertices and edges of p, reusing their memory.
func (s *Speller) Spell(label []byte, p *graph.Pattern) error {
	canon.Decode(label, &s.shape)
	s.walk(s.index())
	p.Vertices, p.Edges = wire.Resize(p.Vertices, len(s.vertexOrder)), wire.Resize(p.Edges, len(s.edgeOrder))
	for i, v := range s.vertexOrder {
		p.Vertices[i] = s.text(s.shape.Vertices[v])
	}
	for i, edge := range s.edgeOrder {
		link, e := &s.shape.Edges[edge], &p.Edges[i]
		from, to := int(s.vertices[link.From].number), int(s.vertices[link.To].number)
		if !link.Directed {
			from, to = min(from, to), max(from, to)
		}
		e.From, e.To, e.Directed, e.Label = from, to, link.Directed, s.text(link.Label)
	}
	return s.err
}

// Order returns the canonical position of each vertex of the pattern last spelled, and its label.
func (s *Speller) Order(vertex int) (int, graph.Label) {
	at := s.vertexOrder[vertex]
	return int(at), s.shape.Vertices[at]
}

// index lists each vertex's edges, last first, and returns the first vertex with
// the fewest.
func (s *Speller) index() (start int32) {
	vertices, arcs := wire.Resize(s.vertices, len(s.shape.Vertices)), wire.Resize(s.arcs, 2*len(s.shape.Edges))
	for v := range vertices {
		vertices[v] = vertex{firstArc: none, number: none}
	}
	for i, e := range s.shape.Edges {
		from, to := &vertices[e.From], &vertices[e.To]
		arcs[2*i], from.firstArc, from.degree = arc{int32(e.To), from.firstArc}, int32(2*i), from.degree+1
		if e.From != e.To {
			arcs[2*i+1], to.firstArc, to.degree = arc{int32(e.From), to.firstArc}, int32(2*i+1), to.degree+1
		}
	}
	least := int32(1 << 30)
	for v := range vertices {
		least = min(least, vertices[v].degree<<16|int32(v))
	}
	s.vertices, s.arcs = vertices, arcs
	return least & 0xffff
}

// walk numbers each vertex as it finds it, and lists the edge that led there and
// those back to numbered vertices.
func (s *Speller) walk(v int32) {
	vertices, arcs := s.vertices, s.arcs
	s.vertexOrder, s.waiting = wire.Resize(s.vertexOrder, len(vertices)), wire.Resize(s.waiting, len(arcs)+1)
	edges, waiting := s.edgeOrder[:0], uint32(0)
	for via, number := int32(none), int32(0); ; {
		vertices[v].number, s.vertexOrder[number] = number, v
		backward := len(edges)
		for a := vertices[v].firstArc; a != none; a = arcs[a].next {
			// Whether an arc is new cannot be predicted, so push it without a branch.
			isNew := wire.Bit(vertices[arcs[a].to].number == none)
			s.waiting[waiting], waiting = a, waiting+isNew
			if isNew|wire.Bit(a == via^1) == 0 {
				edges = append(edges, a>>1)
			}
		}
		slices.Reverse(edges[backward:])
		if number++; int(number) == len(vertices) {
			s.edgeOrder = edges
			return
		}
		for vertices[v].number != none {
			waiting--
			via = s.waiting[waiting]
			v = arcs[via].to
		}
		edges = append(edges, via>>1)
	}
}

func (s *Speller) text(label graph.Label) string {
	if recent := &s.recent[uint8(label)]; recent.stamp == label+1 {
		return recent.text
	}
	return s.fetch(label)
}

func (s *Speller) fetch(label graph.Label) string {
	text, err := s.labels.At(int(label))
	s.recent[uint8(label)], s.err = spelled{label + 1, text}, cmp.Or(s.err, err)
	return text
}
