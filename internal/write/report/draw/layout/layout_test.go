package layout

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

// walks returns the graph made of some walks.
func walks(all ...[]int) (g graph.Graph) {
	for _, walk := range all {
		for i, v := range walk {
			for len(g.Vertices) <= v {
				g.Vertices = append(g.Vertices, graph.Vertex{})
			}
			if i > 0 {
				g.Edges = append(g.Edges, graph.Edge{From: walk[i-1], To: v})
			}
		}
	}
	return g
}

func TestRingsAreRegularAndNothingCollides(t *testing.T) {
	hexagon := []int{0, 1, 2, 3, 4, 5, 0}
	for name, c := range map[string]struct {
		graph graph.Graph
		// diameters counts the pairs of vertices that are 2 apart.
		diameters int
	}{
		"chain":       {walks([]int{0, 1, 2, 3, 4, 5, 6}), 0},
		"benzene":     {walks(hexagon), 3},
		"indole":      {walks(hexagon, []int{0, 6, 7, 8, 1}), 3},
		"naphthalene": {walks(hexagon, []int{0, 6, 7, 8, 9, 1}), 6},
		"pyrene":      {walks(hexagon, []int{0, 6, 7, 8, 9, 1}, []int{2, 10, 11, 12, 9}, []int{5, 13, 14, 15, 6}), 12},
		"spiro":       {walks(hexagon, []int{0, 6, 7, 8, 9, 0}), 3},
	} {
		for seed := range 20 {
			g := testkit.Shuffle(testkit.Rand(seed), c.graph)
			at, diameters := Place(len(g.Vertices), g.Edges, nil), 0
			for _, e := range g.Edges {
				if length := Length(at[e.From] - at[e.To]); math.Abs(length-1) > 1e-6 {
					t.Fatalf("%s, seed %d: an edge is %.3f long", name, seed, length)
				}
			}
			for v, p := range at {
				for _, q := range at[:v] {
					if d := Length(p - q); d < 1-1e-6 {
						t.Fatalf("%s, seed %d: two vertices are %.3f apart", name, seed, d)
					} else if math.Abs(d-2) < 1e-6 {
						diameters++
					}
				}
			}
			if diameters != c.diameters {
				t.Fatalf("%s, seed %d: %d pairs are 2 apart, want %d", name, seed, diameters, c.diameters)
			}
		}
	}
}

func TestAnyMultigraphGetsDistinctPlaces(t *testing.T) {
	for seed := range 500 {
		r := testkit.Rand(seed)
		style := testkit.RandomStyle(r)
		style.MaxVertices, style.MaxEdges = 14, 24
		g := style.Graph(r)
		at := Place(len(g.Vertices), g.Edges, nil)
		for v, p := range at {
			for _, q := range at[:v] {
				if d := Length(p - q); cmplx.IsNaN(p) || cmplx.IsInf(p) || d < 0.2 {
					t.Fatalf("seed %d: vertices at %v and %v", seed, p, q)
				}
			}
		}
	}
}
