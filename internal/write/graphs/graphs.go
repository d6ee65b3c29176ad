// Package graphs writes sets of graphs in the formats that Gravel reads.
package graphs

import (
	"bufio"
	"io"
	"slices"
	"strconv"

	"github.com/cespare/xxhash/v2"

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

// maxHeldIDs bounds the ids that later ones are compared with, at about 5 MiB.
const maxHeldIDs = 200_000

// graphIDs keeps graphs apart in tables, where rows with one id are one graph.
type graphIDs struct {
	seen   map[uint64]struct{}
	last   uint64
	graphs int
}

// next returns the id, with the graph's number added if an earlier one has it.
func (g *graphIDs) next(id string, losses *lossList) string {
	if g.seen == nil {
		g.seen = map[uint64]struct{}{}
	}
	sum := xxhash.Sum64String(id)
	_, repeated := g.seen[sum]
	repeated = repeated || g.graphs > 0 && sum == g.last
	if g.last, g.graphs = sum, g.graphs+1; len(g.seen) < maxHeldIDs {
		g.seen[sum] = struct{}{}
	}
	if !repeated {
		return id
	}
	losses.lose(`some graphs have the same id, which would make them one in a table, so "/" and their number were added`)
	return id + "/" + strconv.Itoa(g.graphs-1)
}
