package format

import (
	"cmp"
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

// Place is a line of a file.
type Place struct {
	Name string
	Line int
}

// Fault returns an error about the line.
func (p Place) Fault(format string, args ...any) error {
	return fault.At(p.Name, p.Line, format, args...)
}

// CheckLength refuses a label or an id over the limit.
func (p Place) CheckLength(texts ...string) error {
	for _, text := range texts {
		if len(text) > MaxLabel {
			return p.Fault("%q is longer than %s, which is the limit for a label or an id: shorten it", plain.Shorten(text), budget.Size(MaxLabel))
		}
	}
	return nil
}

// Builder puts a graph together from vertices and edges that come in any order.
// It keeps the graph's first fault until the graph ends, so that a broken graph
// can be skipped as a whole.
type Builder struct {
	// place is where the current vertex or edge is written.
	Place
	// Remedy says how to add a missing vertex.
	Remedy string

	Graph graph.Graph
	Index vertexIndex
	early []earlyEdge
	Err   error
	// spilled says that some edges have gone ahead.
	spilled bool
}

// Spill passes on the edges so far, unless some still lack a vertex. It first calls going, if that is set.
func (b *Builder) Spill(env Env, going func()) error {
	g := &b.Graph
	if b.Err == nil && len(b.early) == 0 {
		if going != nil {
			going()
		}
		b.Err, g.Edges, b.spilled = env.Spill(g.Edges), g.Edges[:0], true
	}
	return cmp.Or(b.Err, env.Budget.CheckGraph(b.Name+": the graph", budget.GraphCost(len(g.Vertices)+len(g.Edges)+len(b.early), 0)))
}

// earlyEdge is an edge listed before one of its vertices.
type earlyEdge struct {
	Place
	edge     int
	from, to string
}

func (b *Builder) note(err error) {
	if b.Err == nil {
		b.Err = err
	}
}

// Fail marks the graph as broken.
func (b *Builder) Fail(format string, args ...any) {
	if b.Err == nil {
		b.Err = b.Fault(format, args...)
	}
}

// Vertex adds a vertex.
func (b *Builder) Vertex(id, label string) {
	if len(id)+len(label) > MaxLabel {
		b.note(b.CheckLength(id, label))
	}
	if !b.Index.add(id, b.Graph.Vertices) {
		b.Fail("vertex %q is repeated: give each vertex of a graph its own id", plain.Shorten(id))
		return
	}
	b.Graph.Vertices = append(b.Graph.Vertices, graph.Vertex{ID: id, Label: label})
}

// imply adds a vertex that an edge list mentions, unless it is known.
func (b *Builder) imply(id, label string) {
	v := b.Index.find(id)
	if v < 0 {
		b.Vertex(id, label)
		return
	}
	switch known := &b.Graph.Vertices[v].Label; {
	case *known == "":
		*known = label
	case label != "" && label != *known:
		b.Fail("vertex %q is labelled %q here and %q elsewhere: give it one label", plain.Shorten(id), plain.Shorten(label), plain.Shorten(*known))
	}
}

// Edge adds an edge, whose vertices may come later.
func (b *Builder) Edge(fromID, toID, label string, directed bool) {
	if len(label) > MaxLabel {
		b.note(b.CheckLength(label))
	}
	from, to := b.Index.find(fromID), b.Index.find(toID)
	if from < 0 || to < 0 {
		b.early = append(b.early, earlyEdge{b.Place, len(b.Graph.Edges), fromID, toID})
	}
	b.Graph.Edges = append(b.Graph.Edges, graph.Edge{From: from, To: to, Label: label, Directed: directed})
}

// Complete ties the early edges to their vertices, and reports whether the graph
// is sound.
func (b *Builder) Complete() bool {
	b.note(b.CheckLength(b.Graph.ID, b.Graph.Class))
	for _, early := range b.early {
		e := &b.Graph.Edges[early.edge]
		if e.From, e.To = b.find(early.from), b.find(early.to); e.From < 0 || e.To < 0 {
			unknown := early.to
			if e.From < 0 {
				unknown = early.from
			}
			b.note(early.Fault("the edge names the unknown vertex %q: %s", plain.Shorten(unknown), b.Remedy))
			break
		}
	}
	b.early = b.early[:0]
	return b.Err == nil
}

// find lets "1.0" stand for the vertex "1" where no vertex is spelled so, and the
// reverse, since data frames turn a column of whole numbers into decimals.
func (b *Builder) find(id string) int {
	v := b.Index.find(id)
	if n, whole := WholeNumber(id); v < 0 && whole && strings.ContainsAny(id, ".eE") {
		return b.Index.find(strconv.FormatUint(n, 10))
	} else if v < 0 && whole {
		return b.Index.find(id + ".0")
	}
	return v
}

// WholeNumber reads a number like "12", "12.0" or "1.2e+01".
func WholeNumber(text string) (uint64, bool) {
	n, err := strconv.ParseFloat(text, 64)
	return uint64(n), err == nil && n >= 0 && n < 1<<53 && n == math.Trunc(n)
}

// Finish hands the graph over, and makes ready for the next.
func (b *Builder) Finish(out *Sink) (err error) {
	if b.Complete() {
		err = out.Accept(&b.Graph)
	} else if err = b.Err; !b.spilled {
		err = out.Reject(b.Err)
	}
	b.Graph.Reset()
	b.Index.reset()
	b.Err, b.spilled = nil, false
	return err
}

// vertexIndex finds a graph's vertices by id. Most files number them
// consecutively, which needs no map.
type vertexIndex struct {
	First, Count int
	Mapped       bool
	byID         map[string]int
}

// add notes the id of the vertex that follows earlier, and reports whether the
// id is new.
func (x *vertexIndex) add(id string, earlier []graph.Vertex) bool {
	if !x.Mapped {
		number := PlainNumber(id)
		if x.Count == 0 {
			x.First = number
		}
		if number >= 0 && number == x.First+x.Count {
			x.Count++
			return true
		}
		if x.Mapped = true; x.byID == nil {
			x.byID = map[string]int{}
		}
		for i, v := range earlier {
			x.byID[v.ID] = i
		}
	}
	if _, repeated := x.byID[id]; repeated {
		return false
	}
	x.byID[id] = len(earlier)
	return true
}

// find returns -1 for an unknown id.
func (x *vertexIndex) find(id string) int {
	if x.Mapped {
		if i, ok := x.byID[id]; ok {
			return i
		}
	} else if i := PlainNumber(id) - x.First; i >= 0 && i < x.Count {
		return i
	}
	return -1
}

func (x *vertexIndex) reset() {
	if len(x.byID) > 1024 {
		x.byID = nil
	}
	clear(x.byID)
	*x = vertexIndex{byID: x.byID}
}

// PlainNumber returns the number that text spells without sign or leading
// zeros, or -1.
func PlainNumber(text string) int {
	if text == "" || len(text) > 9 || text[0] == '0' && len(text) > 1 {
		return -1
	}
	n := 0
	for i := range len(text) {
		digit := text[i] - '0'
		if digit > 9 {
			return -1
		}
		n = n*10 + int(digit)
	}
	return n
}
