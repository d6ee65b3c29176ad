package read

import (
	"cmp"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/read/format/molecule"
)

// sink receives what the pieces of a batch decode.
type sink struct {
	Options
	visit func(*graph.Graph) error
	notes Notes

	order     []int32
	molecules molecule.Reader
}

func (out *sink) accept(g *graph.Graph) error {
	for i := 0; out.VertexLabel == none && i < len(g.Vertices); i++ {
		g.Vertices[i].Label = ""
	}
	for i := 0; out.EdgeLabel == none && i < len(g.Edges); i++ {
		g.Edges[i].Label = ""
	}
	if out.Simple {
		out.thin(g, func(e graph.Edge, _, _ int) int {
			if e.From == e.To {
				return 0
			}
			return 1
		})
	}
	return out.visit(g)
}

// reject returns the fault of a broken record, unless such records are skipped.
func (out *sink) reject(err error) error { return out.notes.reject(err, out.SkipInvalid) }

// thin keeps the first few of each set of equal edges. How many is up to keep,
// which learns how many are written in rising and in falling order of vertices.
func (out *sink) thin(g *graph.Graph, keep func(e graph.Edge, rising, falling int) int) {
	order := out.order[:0]
	for i := range g.Edges {
		order = append(order, int32(i))
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(compareEdges(g.Edges[a], g.Edges[b]), cmp.Compare(a, b)) })
	for rest := order; len(rest) > 0; {
		first, equal, rising := g.Edges[rest[0]], 0, 0
		for ; equal < len(rest) && compareEdges(first, g.Edges[rest[equal]]) == 0; equal++ {
			if e := g.Edges[rest[equal]]; e.From < e.To {
				rising++
			}
		}
		for _, i := range rest[keep(first, rising, equal-rising):equal] {
			g.Edges[i].From = -1
		}
		rest = rest[equal:]
	}
	g.Edges, out.order = slices.DeleteFunc(g.Edges, func(e graph.Edge) bool { return e.From < 0 }), order
}

func compareEdges(a, b graph.Edge) int {
	key := func(e graph.Edge) [3]int {
		if e.Directed {
			return [3]int{e.From, e.To, 1}
		}
		return [3]int{min(e.From, e.To), max(e.From, e.To), 0}
	}
	if x, y := key(a), key(b); x != y {
		return slices.Compare(x[:], y[:])
	}
	return cmp.Compare(a.Label, b.Label)
}

// mirrorProbe finds out whether a file's first graphs list each undirected edge
// once from each end.
type mirrorProbe struct {
	// probing lasts while they do, and judged says that one had such an edge.
	probing, judged bool
}

func (m *mirrorProbe) look(out *sink, b *builder) {
	if !m.probing || !b.complete() {
		return
	}
	out.thin(&b.graph, func(e graph.Edge, rising, falling int) int {
		if !e.Directed && e.From != e.To {
			m.probing, m.judged = m.probing && rising == falling, true
		}
		return rising + falling
	})
}

func (m *mirrorProbe) report(out *sink, file string) {
	if m.probing && m.judged {
		out.notes.warn("%s lists each edge in both directions, which is read as two parallel edges: --simple merges them, and --directed keeps them apart", file)
	}
}
