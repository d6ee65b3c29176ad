// Package graphs writes sets of graphs in the formats that Gravel reads.
package graphs

import (
	"bufio"
	"io"
	"slices"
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

// Losses says what a writer's format could not carry of the graphs so far.
func Losses(w Writer) []string {
	if lossy, ok := w.(interface{ losses() []string }); ok {
		return lossy.losses()
	}
	return nil
}

// lossList is embedded by the writers that can lose something.
type lossList []string

func (l *lossList) lose(what string) {
	if !slices.Contains(*l, what) {
		*l = append(*l, what)
	}
}

func (l *lossList) losses() []string { return *l }

func buffered(w io.Writer) *bufio.Writer { return bufio.NewWriterSize(w, 256<<10) }

func write(out *bufio.Writer, b []byte) error {
	_, err := out.Write(b)
	return err
}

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
