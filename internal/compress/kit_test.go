package compress_test

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func inMemory(set ...graph.Graph) gravel.Input { return gravel.Input{Graphs: testkit.Each(set)} }

func run(t *testing.T, in gravel.Input, search gravel.BeamSearch) *gravel.Compression {
	t.Helper()
	return runWith(t, in, gravel.CompressOptions{BeamSearch: search})
}

func runWith(t *testing.T, in gravel.Input, options gravel.CompressOptions) *gravel.Compression {
	t.Helper()
	c, err := gravel.Compress(t.Context(), in, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	return c
}

func collect[T any](t *testing.T, items iter.Seq2[T, error]) (all []T) {
	t.Helper()
	for item, err := range items {
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, item)
	}
	return all
}

func reduced(t *testing.T, c *gravel.Compression) (set []graph.Graph) {
	t.Helper()
	for g, err := range c.Reduced(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		set = append(set, graph.Graph{ID: g.ID, Class: g.Class, Vertices: slices.Clone(g.Vertices), Edges: slices.Clone(g.Edges)})
	}
	return set
}

// transcript spells all of a result.
func transcript(t *testing.T, c *gravel.Compression) string {
	t.Helper()
	var text strings.Builder
	if err := c.Write(t.Context(), &text, gravel.CompressWriteOptions{Format: "jsonl", Instances: true}); err != nil {
		t.Fatal(err)
	}
	return fmt.Sprint(c.Summary, text.String(), reduced(t, c))
}

// sketch builds a graph from its vertices' labels and edges such as "0>1:x" or,
// without a direction, "0-1:x".
func sketch(labels, edges string) (g graph.Graph) {
	for label := range strings.FieldsSeq(labels) {
		g.Vertices = append(g.Vertices, graph.Vertex{Label: label})
	}
	for edge := range strings.FieldsSeq(edges) {
		ends, label, _ := strings.Cut(edge, ":")
		at := strings.IndexAny(ends, "->")
		from, _ := strconv.Atoi(ends[:at])
		to, _ := strconv.Atoi(ends[at+1:])
		g.Edges = append(g.Edges, graph.Edge{From: from, To: to, Label: label, Directed: ends[at] == '>'})
	}
	return g
}

// join returns one graph with a copy of each part.
func join(parts ...graph.Graph) (g graph.Graph) {
	for _, part := range parts {
		for _, e := range part.Edges {
			e.From, e.To = e.From+len(g.Vertices), e.To+len(g.Vertices)
			g.Edges = append(g.Edges, e)
		}
		g.Vertices = append(g.Vertices, part.Vertices...)
	}
	return g
}

func copies(n int, g graph.Graph) []graph.Graph { return slices.Repeat([]graph.Graph{g}, n) }

// amidNoise returns a shuffled graph of the parts, filled up at random to the
// given vertices and twice as many edges.
func amidNoise(r *rand.Rand, vertices int, parts ...graph.Graph) graph.Graph {
	g := join(parts...)
	for len(g.Vertices) < vertices {
		g.Vertices = append(g.Vertices, graph.Vertex{Label: fmt.Sprint("v", r.IntN(10))})
	}
	for len(g.Edges) < 2*vertices {
		g.Edges = append(g.Edges, graph.Edge{From: r.IntN(vertices), To: r.IntN(vertices), Label: fmt.Sprint("e", r.IntN(15)), Directed: true})
	}
	return testkit.Shuffle(r, g)
}

func fiveEdges() graph.Graph {
	return sketch("v0 v1 v2 v3 v4 v5", "0>1:e0 1>2:e1 1>3:e2 3>4:e3 3>5:e4")
}

func asGraph(sub gravel.Substructure) graph.Graph {
	g := graph.Graph{Edges: sub.Edges}
	for _, label := range sub.Vertices {
		g.Vertices = append(g.Vertices, graph.Vertex{Label: label})
	}
	return g
}

// wantBest checks the first substructure's shape and number of instances.
func wantBest(t *testing.T, c *gravel.Compression, want graph.Graph, instances int) gravel.Substructure {
	t.Helper()
	if len(c.Substructures) == 0 {
		t.Fatal("nothing was found")
	}
	best := c.Substructures[0]
	if testkit.GraphKey(asGraph(best)) != testkit.GraphKey(want) || best.Instances != instances {
		t.Fatalf("the best is %+v, want %d instances of %v", best, instances, want)
	}
	return best
}
