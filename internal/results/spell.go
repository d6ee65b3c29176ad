package results

import (
	"cmp"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/column"
	"github.com/gravel/gravel/internal/wire"
)

// Speller turns canonical labels into patterns that people can read: with label
// texts, and numbered along a depth-first walk so that chains and rings run in
// order. It is not safe for concurrent use.
type Speller struct {
	labels *column.Reader
	recent [64]spelled
	err    error

	shape graph.Shape
	// The edges at vertex v are incident[first[v]:first[v+1]].
	first, incident []int32
	number          []int
}

type spelled struct {
	label graph.Label
	known bool
	text  string
}

// NewSpeller returns a speller that finds label texts in labels.
func NewSpeller(labels *column.Reader) *Speller { return &Speller{labels: labels} }

// Spell sets the vertices and edges of p, reusing their memory.
func (s *Speller) Spell(label []byte, p *graph.Pattern) error {
	canon.Decode(label, &s.shape)
	start := s.index()
	p.Vertices, p.Edges = p.Vertices[:0], p.Edges[:0]
	s.walk(start, -1, p)
	return s.err
}

// index lists the edges by vertex, and returns the first vertex with the fewest.
func (s *Speller) index() (start uint16) {
	n := len(s.shape.Vertices)
	s.first, s.number = wire.Resize(s.first, n+1), wire.Resize(s.number, n)
	clear(s.first)
	for _, e := range s.shape.Edges {
		s.first[e.From]++
		s.first[e.To] += int32(wire.Bit(e.From != e.To))
	}
	for v := range n {
		if s.number[v] = -1; s.first[v] < s.first[start] {
			start = uint16(v)
		}
	}
	for v := range n {
		s.first[v+1] += s.first[v]
	}
	s.incident = wire.Resize(s.incident, int(s.first[n]))
	for i := len(s.shape.Edges) - 1; i >= 0; i-- {
		e := s.shape.Edges[i]
		s.first[e.From]--
		if s.incident[s.first[e.From]] = int32(i); e.From != e.To {
			s.first[e.To]--
			s.incident[s.first[e.To]] = int32(i)
		}
	}
	return start
}

// walk numbers v, lists the edge that led to it and those back to numbered
// vertices, and goes on to the others.
func (s *Speller) walk(v uint16, via int32, p *graph.Pattern) {
	s.number[v], p.Vertices = len(p.Vertices), append(p.Vertices, s.text(s.shape.Vertices[v]))
	if via >= 0 {
		s.list(via, p)
	}
	edges := s.incident[s.first[v]:s.first[v+1]]
	for _, i := range edges {
		if e := &s.shape.Edges[i]; i != via && s.number[e.From^e.To^v] >= 0 {
			s.list(i, p)
		}
	}
	for _, i := range edges {
		if e := &s.shape.Edges[i]; s.number[e.From^e.To^v] < 0 {
			s.walk(e.From^e.To^v, i, p)
		}
	}
}

func (s *Speller) list(edge int32, p *graph.Pattern) {
	e := s.shape.Edges[edge]
	from, to := s.number[e.From], s.number[e.To]
	if !e.Directed {
		from, to = min(from, to), max(from, to)
	}
	p.Edges = append(p.Edges, graph.Edge{From: from, To: to, Label: s.text(e.Label), Directed: e.Directed})
}

func (s *Speller) text(label graph.Label) string {
	recent := &s.recent[int(label)%len(s.recent)]
	if !recent.known || recent.label != label {
		text, err := s.labels.At(int(label))
		*recent, s.err = spelled{label, true, text}, cmp.Or(s.err, err)
	}
	return recent.text
}
