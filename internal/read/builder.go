package read

import (
	"math"
	"strconv"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// MaxLabel is the most bytes in a label, an id or a class.
const MaxLabel = 256 * budget.KiB

// place is a line of a file.
type place struct {
	name string
	line int
}

func (p place) fault(format string, args ...any) error {
	return fault.At(p.name, p.line, format, args...)
}

// checkLength refuses a label or an id over the limit.
func (p place) checkLength(texts ...string) error {
	for _, text := range texts {
		if len(text) > MaxLabel {
			return p.fault("%q is longer than %s, which is the limit for a label or an id: shorten it", plain.Shorten(text), budget.Size(MaxLabel))
		}
	}
	return nil
}

// builder puts a graph together from vertices and edges that come in any order.
// It keeps the graph's first fault until the graph ends, so that a broken graph
// can be skipped as a whole.
type builder struct {
	// place is where the current vertex or edge is written.
	place
	// remedy says how to add a missing vertex.
	remedy string

	graph graph.Graph
	index vertexIndex
	early []earlyEdge
	err   error
}

// earlyEdge is an edge listed before one of its vertices.
type earlyEdge struct {
	place
	edge     int
	from, to string
}

func (b *builder) note(err error) {
	if b.err == nil {
		b.err = err
	}
}

func (b *builder) fail(format string, args ...any) {
	if b.err == nil {
		b.err = b.fault(format, args...)
	}
}

func (b *builder) vertex(id, label string) {
	if len(id)+len(label) > MaxLabel {
		b.note(b.checkLength(id, label))
	}
	if !b.index.add(id, b.graph.Vertices) {
		b.fail("vertex %q is repeated: give each vertex of a graph its own id", plain.Shorten(id))
		return
	}
	b.graph.Vertices = append(b.graph.Vertices, graph.Vertex{ID: id, Label: label})
}

// imply adds a vertex that an edge list mentions, unless it is known.
func (b *builder) imply(id, label string) {
	v := b.index.find(id)
	if v < 0 {
		b.vertex(id, label)
		return
	}
	switch known := &b.graph.Vertices[v].Label; {
	case *known == "":
		*known = label
	case label != "" && label != *known:
		b.fail("vertex %q is labelled %q here and %q elsewhere: give it one label", plain.Shorten(id), plain.Shorten(label), plain.Shorten(*known))
	}
}

func (b *builder) edge(fromID, toID, label string, directed bool) {
	if len(label) > MaxLabel {
		b.note(b.checkLength(label))
	}
	from, to := b.index.find(fromID), b.index.find(toID)
	if from < 0 || to < 0 {
		b.early = append(b.early, earlyEdge{b.place, len(b.graph.Edges), fromID, toID})
	}
	b.graph.Edges = append(b.graph.Edges, graph.Edge{From: from, To: to, Label: label, Directed: directed})
}

// complete ties the early edges to their vertices, and reports whether the graph
// is sound.
func (b *builder) complete() bool {
	b.note(b.checkLength(b.graph.ID, b.graph.Class))
	for _, early := range b.early {
		e := &b.graph.Edges[early.edge]
		if e.From, e.To = b.find(early.from), b.find(early.to); e.From < 0 || e.To < 0 {
			unknown := early.to
			if e.From < 0 {
				unknown = early.from
			}
			b.note(early.fault("the edge names the unknown vertex %q: %s", plain.Shorten(unknown), b.remedy))
			break
		}
	}
	b.early = b.early[:0]
	return b.err == nil
}

// find lets "1.0" stand for the vertex "1" where no vertex is spelled so, and the
// reverse, since data frames turn a column of whole numbers into decimals.
func (b *builder) find(id string) int {
	v := b.index.find(id)
	if n, whole := wholeNumber(id); v < 0 && whole && strings.ContainsAny(id, ".eE") {
		return b.index.find(strconv.FormatUint(n, 10))
	} else if v < 0 && whole {
		return b.index.find(id + ".0")
	}
	return v
}

// wholeNumber reads a number like "12", "12.0" or "1.2e+01".
func wholeNumber(text string) (uint64, bool) {
	n, err := strconv.ParseFloat(text, 64)
	return uint64(n), err == nil && n >= 0 && n < 1<<53 && n == math.Trunc(n)
}

// finish hands the graph over, and makes ready for the next.
func (b *builder) finish(out *sink) (err error) {
	if b.complete() {
		err = out.accept(&b.graph)
	} else {
		err = out.reject(b.err)
	}
	b.graph.Reset()
	b.index.reset()
	b.err = nil
	return err
}
