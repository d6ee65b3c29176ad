package mine

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/testkit"
)

func numbered(n int) []string {
	labels := make([]string, n)
	for i := range labels {
		labels[i] = strconv.Itoa(i)
	}
	return labels
}

func squeezed(bytes int64, workers int) Resources {
	return Resources{AdjustBudget: func(b *budget.Budget) { *b = budget.Tiny(bytes, workers) }}
}

func assertAgreesWithPlain(t *testing.T, set []graph.Graph, support, maxEdges int, options Options) []Figures {
	t.Helper()
	options.Selection = Selection{Support: Support(strconv.Itoa(support)), MaxEdges: maxEdges, Where: true}
	result := must(Start(t.Context(), Input{Graphs: testkit.Each(set)}, options))
	want := plainMiner(set, maxEdges)
	maps.DeleteFunc(want, func(_ string, graphs []int) bool { return len(graphs) < support })
	if len(want) == 0 {
		t.Fatal("the case has no frequent pattern, so it shows nothing")
	}
	assertSame(t, found(t, result), want)
	return result.Figures
}

// Each style takes the kernel down another path.
func TestKernelAgreesWithPlainMiner(t *testing.T) {
	ab := []string{"a", "b"}
	for name, c := range map[string]struct {
		style            testkit.Style
		graphs, maxEdges int
	}{
		"several mask words":   {testkit.Style{MaxVertices: 180, MaxEdges: 150, VertexLabels: numbered(3), EdgeLabels: ab, Directed: 0.3, Loops: true}, 5, 4},
		"beyond masks":         {testkit.Style{MaxVertices: 1200, MaxEdges: 700, VertexLabels: numbered(3), EdgeLabels: ab, Directed: 0.3, Hubs: true}, 3, 3},
		"over 64 slots":        {testkit.Style{MaxVertices: 12, MaxEdges: 16, VertexLabels: ab[:1], EdgeLabels: numbered(14), Directed: 0.5, Loops: true}, 40, 3},
		"wide, without codes":  {testkit.Style{MaxVertices: 9, MaxEdges: 10, VertexLabels: ab[:1], EdgeLabels: numbered(200), Directed: 1, Hubs: true}, 250, 3},
		"many families a root": {testkit.Style{MaxVertices: 8, MaxEdges: 9, VertexLabels: numbered(25), EdgeLabels: ab, Directed: 0.5, Loops: true}, 120, 4},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range seeds(3) / 2 {
				r := testkit.Rand(seed)
				set := c.style.Set(r, c.graphs)
				// Copies make large patterns frequent among many labels.
				for _, g := range set[:c.graphs/2] {
					set = append(set, testkit.Shuffle(r, g))
				}
				assertAgreesWithPlain(t, set, 2, c.maxEdges, Options{MostInstances: math.MaxInt})
				assertAgreesWithPlain(t, set, 2, c.maxEdges, Options{MostInstances: 1 + 20*seed})
			}
		})
	}
}

func TestTinyBudgetGivesTheSameResults(t *testing.T) {
	style := testkit.Style{MaxVertices: 7, MaxEdges: 9, VertexLabels: numbered(4), EdgeLabels: numbered(2), Directed: 0.5, Loops: true}
	for seed := range seeds(4) / 2 {
		levels := assertAgreesWithPlain(t, style.Set(testkit.Rand(seed), 80), 1, 6, Options{Resources: squeezed(60<<10, 3), MostInstances: 2 * seed})
		if !slices.ContainsFunc(levels, func(l Figures) bool { return l.Slices > 2 }) {
			t.Error("no level was taken in slices")
		}
	}
}

// A clique has so many instances of one pattern that workers share them, and must
// still count the graph once.
func TestGraphSharedBetweenWorkersCountsOnce(t *testing.T) {
	t.Parallel()
	set := []graph.Graph{clique(10), clique(3), clique(10)}
	options := Options{Selection: Selection{Support: "2", MaxEdges: 7, Where: true}, Resources: squeezed(1<<20, 4), MostInstances: math.MaxInt}
	if testing.Short() {
		options.MaxEdges = 6
	}
	result := must(Start(t.Context(), Input{Graphs: testkit.Each(set)}, options))
	// The numbers of connected graphs by edges, and of a 10-clique's triangles,
	// paths and stars with three edges.
	for i, want := range []int{1, 1, 3, 5, 12, 30, 79}[:options.MaxEdges] {
		if got := result.Figures[i].Patterns; got != want {
			t.Errorf("%d patterns with %d edges, want %d", got, i+1, want)
		}
	}
	if got, want := result.Figures[2].Instances, 2*(120+2520+840)+1; got != want {
		t.Errorf("%d instances with three edges, want %d", got, want)
	}
	inTriangle := 0
	for key, graphs := range found(t, result) {
		if inTriangle += len(graphs) - 2; graphs[0] != 0 || graphs[len(graphs)-1] != 2 {
			t.Errorf("pattern %s is in graphs %v", key, graphs)
		}
	}
	if inTriangle != 3 {
		t.Errorf("%d patterns are in the triangle, want 3", inTriangle)
	}
}

func TestGraphOfMoreThan65536Vertices(t *testing.T) {
	t.Parallel()
	const n = 100_000
	path := graph.Graph{Vertices: make([]graph.Vertex, n)}
	star := graph.Graph{Vertices: make([]graph.Vertex, n)}
	for v := 1; v < n; v++ {
		path.Edges = append(path.Edges, graph.Edge{From: v - 1, To: v})
		star.Edges = append(star.Edges, graph.Edge{From: 0, To: v})
	}
	options := Options{Selection: Selection{Support: "1", MaxEdges: 4, Where: true}, CountInstances: true, MostInstances: math.MaxInt}
	result := must(Start(t.Context(), Input{Graphs: testkit.Each([]graph.Graph{path, star})}, options))
	defer result.Space.Close(nil)
	for i, l := range result.Figures {
		if got, want := fmt.Sprint(l.Patterns, l.Instances), fmt.Sprint(1+i/2, n-l.Edges+1); got != want {
			t.Errorf("level %d has patterns and instances %s, want %s", l.Edges, got, want)
		}
	}
}
