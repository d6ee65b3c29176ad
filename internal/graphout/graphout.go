// Package graphout writes sets of graphs in the formats that Gravel reads.
package graphout

import (
	"bufio"
	"io"
	"strconv"

	"github.com/gravel/gravel/graph"
)

// Writer takes graphs piece by piece, so that one graph may be larger than memory.
// An edge must come after both of its vertices. Errors stick, and every later
// call returns the first.
type Writer interface {
	Begin(id, class string) error
	Vertex(id, label string) error
	Edge(from, to, label string, directed bool) error
	// Close ends the last graph and flushes. It does not close the destination.
	Close() error
}

// NewGSpan returns a writer of gSpan text, with "d" for directed edges.
func NewGSpan(w io.Writer) Writer { return &gspanWriter{out: bufio.NewWriterSize(w, 256<<10)} }

// Write writes a whole graph. Its number stands in for a missing id.
func Write(w Writer, number int, g *graph.Graph) error {
	orNumber := func(id string, n int) string {
		if id == "" {
			return strconv.Itoa(n)
		}
		return id
	}
	err := w.Begin(orNumber(g.ID, number), g.Class)
	for v, vertex := range g.Vertices {
		err = w.Vertex(orNumber(vertex.ID, v), vertex.Label)
	}
	for _, e := range g.Edges {
		err = w.Edge(orNumber(g.Vertices[e.From].ID, e.From), orNumber(g.Vertices[e.To].ID, e.To), e.Label, e.Directed)
	}
	return err
}
