package rings

import (
	"slices"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

func joinedWithout(edges []graph.Edge, gone int) bool {
	reached := []int{edges[gone].From}
	for at := 0; at < len(reached); at++ {
		for i, e := range edges {
			if other := e.From + e.To - reached[at]; i != gone && (e.From == reached[at] || e.To == reached[at]) && !slices.Contains(reached, other) {
				reached = append(reached, other)
			}
		}
	}
	return slices.Contains(reached, edges[gone].To)
}

func TestAnEdgeIsOnARingIfItsEndsStayJoinedWithoutIt(t *testing.T) {
	var f Finder
	for seed := range 500 {
		style := testkit.Style{MaxVertices: 20, MaxEdges: 22, VertexLabels: []string{""}, EdgeLabels: []string{""}, Loops: true}
		g := style.Graph(testkit.Rand(seed))
		onRing := f.Edges(len(g.Vertices), len(g.Edges), func(e int) (from, to uint32) { return uint32(g.Edges[e].From), uint32(g.Edges[e].To) })
		for e := range g.Edges {
			if want := joinedWithout(g.Edges, e); onRing.Has(uint32(e)) != want {
				t.Fatalf("seed %d: edge %d of %v is on a ring: %v", seed, e, g.Edges, want)
			}
		}
	}
}
