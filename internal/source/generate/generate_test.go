package generate

import (
	"bytes"
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/write/graphs"
)

// collector keeps what is written.
type collector struct {
	tb  testing.TB
	set []*graph.Graph
}

func (c *collector) Close() error { return nil }

func (c *collector) Begin(id, _ string) error {
	c.set = append(c.set, &graph.Graph{ID: id})
	return nil
}

func (c *collector) Vertex(id, label string) error {
	g := c.set[len(c.set)-1]
	if id != strconv.Itoa(len(g.Vertices)) {
		c.tb.Fatalf("vertex %d has the id %s", len(g.Vertices), id)
	}
	g.Vertices = append(g.Vertices, graph.Vertex{Label: label})
	return nil
}

func (c *collector) Edge(from, to, label string, directed bool) error {
	g := c.set[len(c.set)-1]
	a, _ := strconv.Atoi(from)
	b, _ := strconv.Atoi(to)
	if max(a, b) >= len(g.Vertices) {
		c.tb.Fatalf("edge %d-%d among %d vertices", a, b, len(g.Vertices))
	}
	g.Edges = append(g.Edges, graph.Edge{From: a, To: b, Label: label, Directed: directed})
	return nil
}

func generate(t *testing.T, spec Spec) ([]*graph.Graph, error) {
	g, err := New(spec)
	if err != nil {
		return nil, err
	}
	c := &collector{tb: t}
	if _, err := g.Write(t.Context(), c, nil); err != nil {
		t.Fatalf("%+v was accepted, then failed: %v", spec, err)
	}
	return c.set, nil
}

func mustGenerate(t *testing.T, spec Spec) []*graph.Graph {
	set, err := generate(t, spec)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

type traits struct{ loops, parallel, cycle, connected bool }

// traitsOf counts neither loops nor parallel edges as cycles.
func traitsOf(g *graph.Graph, directed bool) (t traits) {
	seen, simple := map[[2]int]bool{}, graph.Graph{Vertices: g.Vertices}
	component := make([]int, len(g.Vertices))
	for v := range component {
		component[v] = v
	}
	for _, e := range g.Edges {
		pair := [2]int{min(e.From, e.To), max(e.From, e.To)}
		t.loops, t.parallel = t.loops || e.From == e.To, t.parallel || seen[pair]
		if e.From != e.To && !seen[pair] {
			simple.Edges = append(simple.Edges, e)
		}
		seen[pair] = true
		a, b := component[e.From], component[e.To]
		for v := range component {
			if component[v] == a {
				component[v] = b
			}
		}
	}
	t.cycle, t.connected = hasCycle(&simple, directed), len(slices.Compact(component)) == 1
	return t
}

func path(label string, edges int) *graph.Graph {
	g := &graph.Graph{Vertices: []graph.Vertex{{Label: label}}}
	for v := range edges {
		g.Vertices = append(g.Vertices, graph.Vertex{Label: label})
		g.Edges = append(g.Edges, graph.Edge{From: v, To: v + 1, Label: label, Directed: true})
	}
	return g
}

func edgesLabelled(g *graph.Graph, label string) (n int) {
	for _, e := range g.Edges {
		n += count(e.Label == label && g.Vertices[e.From].Label == label && g.Vertices[e.To].Label == label)
	}
	return n
}

func TestRandomRequestsAreMetOrRefused(t *testing.T) {
	met := 0
	for seed := range 4000 {
		r := testkit.Rand(seed)
		some := func(most int) *Range {
			if r.IntN(5) == 0 {
				return nil
			}
			least := 1 + r.IntN(most)
			return &Range{least, least + r.IntN(2)*r.IntN(6)}
		}
		spec := Spec{
			Graphs: 8, Vertices: some(12), Edges: some(30), Seed: uint64(seed), Kernels: 3 * count(r.IntN(4) == 0),
			Directed: r.IntN(2) == 0, Cycles: r.IntN(3) == 0, Loops: r.IntN(3) == 0, Parallel: r.IntN(3) == 0, Acyclic: r.IntN(6) == 0,
		}
		for _, label := range []string{"A", "B"}[:r.IntN(3)] {
			spec.Plants = append(spec.Plants, Plant{Pattern: path(label, 1+r.IntN(3)), Count: 1 + r.IntN(8)})
		}
		set, err := generate(t, spec)
		if err != nil {
			if !errors.Is(err, fault.ErrOption) {
				t.Fatal(err)
			}
			continue
		}
		met++
		for _, g := range set {
			got := traitsOf(g, spec.Directed)
			if v, e := len(g.Vertices), len(g.Edges); spec.Vertices.orAny().clamp(v) != v || spec.Edges.orAny().clamp(e) != e ||
				got.loops != spec.Loops || got.parallel != spec.Parallel ||
				got.cycle != spec.Cycles && (spec.Directed || spec.Cycles || spec.Acyclic) {
				t.Fatalf("%+v (%v, %v) gave %+v: %v", spec, spec.Vertices, spec.Edges, got, g)
			}
		}
		for _, plant := range spec.Plants {
			holders := 0
			for _, g := range set {
				holders += count(edgesLabelled(g, plant.Pattern.Edges[0].Label) == len(plant.Pattern.Edges))
			}
			if holders != plant.Count {
				t.Fatalf("seed %d: planted in %d graphs, want %d", seed, holders, plant.Count)
			}
		}
	}
	if met < 2000 {
		t.Errorf("only %d requests were met", met)
	}
}

func TestEveryPossibleSizeIsMet(t *testing.T) {
	for vertices := 1; vertices <= 9; vertices++ {
		for edges := range pairs(vertices) + 2 {
			set, err := generate(t, Spec{Graphs: 5, Vertices: &Range{vertices, vertices}, Edges: &Range{edges, edges}})
			if (err == nil) != (edges <= pairs(vertices)) {
				t.Fatalf("%d vertices, %d edges: %v", vertices, edges, err)
			}
			for _, g := range set {
				if got := traitsOf(g, false); len(g.Edges) != edges || got.parallel || got.connected != (edges >= vertices-1) {
					t.Fatalf("%d vertices, %d edges: %+v", vertices, edges, got)
				}
			}
		}
	}
}

func TestOneGraphHoldsDisjointInstances(t *testing.T) {
	plants := []Plant{{Pattern: path("A", 3), Count: 200}, {Pattern: path("B", 1), Count: 50}}
	g := mustGenerate(t, Spec{Vertices: &Range{1000, 1000}, Edges: &Range{2000, 2000}, Plants: plants})[0]
	vertices := 0
	for _, v := range g.Vertices {
		vertices += count(v.Label == "A")
	}
	if a, b := edgesLabelled(g, "A"), edgesLabelled(g, "B"); a != 600 || b != 50 || vertices != 800 || !traitsOf(g, false).connected {
		t.Errorf("%d and %d planted edges, %d vertices of the first pattern", a, b, vertices)
	}
}

func TestKernelsFillGraphsOfTheMeanSize(t *testing.T) {
	set := mustGenerate(t, Spec{Graphs: 2000, MeanEdges: 20, Kernels: 1, KernelEdges: 5, VertexLabels: 1000, EdgeLabels: 1000})
	edges, labels := 0, map[string]int{}
	for _, g := range set {
		edges += len(g.Edges)
		for _, e := range g.Edges {
			labels[e.Label]++
		}
		if !traitsOf(g, false).connected {
			t.Fatalf("not connected: %v", g)
		}
	}
	inKernel := 0
	for _, n := range labels {
		inKernel += n * count(n > len(set))
	}
	if mean := float64(edges) / float64(len(set)); math.Abs(mean-20) > 0.5 || inKernel < edges/2 {
		t.Errorf("the mean size is %.1f, and %d of %d edges are in the kernel", mean, inKernel, edges)
	}
}

func TestTheSeedDecidesTheBytes(t *testing.T) {
	text := func(seed uint64) string {
		g, err := New(Spec{Graphs: 20, Seed: seed, Cycles: true, Kernels: 5})
		var out bytes.Buffer
		if err == nil {
			_, err = g.Write(t.Context(), graphs.NewGSpan(&out), nil)
		}
		if err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	if first := text(1); first != text(1) || first == text(2) {
		t.Error("equal seeds must give equal graphs, and others must not")
	}
}

func TestCancellingStopsInsideAGraph(t *testing.T) {
	g, err := New(Spec{Vertices: &Range{maxCount, maxCount}})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := g.Write(ctx, graphs.NewGSpan(new(bytes.Buffer)), func(float64) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func FuzzParsers(f *testing.F) {
	for _, seed := range []string{"30-50", "3..", "t # 0 * 3%\nv 0 1\n", "t\n", "t # -1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if r, ok := ParseRange(text); ok && (r.Min < 0 || r.Min > r.Max || r.Max > maxCount) {
			t.Errorf("%q gave %v", text, r)
		}
		if _, err := readSupports("f", text, strconv.Atoi); err != nil && !errors.Is(err, fault.ErrInput) {
			t.Errorf("%q gave %v", text, err)
		}
	})
}
