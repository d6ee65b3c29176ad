package match

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/job/dataset"
)

func searcherFor(t *testing.T, pattern, g graph.Graph) (*Searcher, *Plan) {
	var labels Labels
	var numbered dataset.Numbered
	plan, s := labels.Plan(&pattern, nil), NewSearcher(t.Context())
	labels.Number(&g, &numbered)
	s.Load(&numbered)
	return s, plan
}

// checkBackjumping demands that backjumping, which takes over after some
// instances, meets the rest as a plain search without a limit does.
func checkBackjumping(t *testing.T, s *Searcher, p *Plan, after int) {
	t.Helper()
	if len(p.places) > len(s.vertices) {
		return
	}
	for _, goal := range []int{p.core, len(p.places)} {
		var met []string
		s.plan, s.image, s.goal, s.limit = p, make([]uint32, len(p.places)), goal, math.MaxInt64/2
		s.arrive = func(s *Searcher) bool {
			met = append(met, fmt.Sprint(s.image[:goal]))
			return len(met) == 2000
		}
		s.extend(0)
		want := slices.Clone(met)
		met = met[:min(after, len(met)/2)]
		s.arrivals = int64(len(met))
		if s.backjump(false); !slices.Equal(met, want) {
			t.Fatalf("backjumping meets %v, and by backtracking %v", met, want)
		}
	}
}

func TestBackjumpingChangesNoAnswer(t *testing.T) {
	for seed := range seeds(1500) {
		r := testkit.Rand(seed)
		style := testkit.RandomStyle(r)
		style.MaxVertices, style.MaxEdges = 14, 22
		g := style.Graph(r)
		near := testkit.Part(r, g)
		if len(near.Edges) > 0 {
			near.Edges[0].To = r.IntN(len(near.Vertices))
		}
		for _, pattern := range []graph.Graph{testkit.Part(r, g), near} {
			s, plan := searcherFor(t, pattern, g)
			checkBackjumping(t, s, plan, seed%3)
		}
	}
}

// with returns g with a chain of labelled vertices hung on its first.
func with(g graph.Graph, labels ...string) graph.Graph {
	from := 0
	g.Vertices, g.Edges = slices.Clone(g.Vertices), slices.Clone(g.Edges)
	for _, label := range labels {
		g.Edges = append(g.Edges, graph.Edge{From: from, To: len(g.Vertices)})
		from, g.Vertices = len(g.Vertices), append(g.Vertices, graph.Vertex{Label: label})
	}
	return g
}

func biclique(a, b int) graph.Graph {
	return build(a*b, func(i int) (int, int) { return i % a, a + i/a })
}

// turan returns parts of the given size, with an edge between any two vertices of different parts.
func turan(parts, size int) graph.Graph {
	g := clique(parts * size)
	g.Edges = slices.DeleteFunc(g.Edges, func(e graph.Edge) bool { return e.From%parts == e.To%parts })
	return g
}

func pairs(n int) graph.Graph { return build(n, func(i int) (int, int) { return 2 * i, 2*i + 1 }) }

// Each of these would take minutes or years by backtracking.
func TestDeadEndsAreNotTriedInEveryWay(t *testing.T) {
	tailed, squared := with(spider(60), "a", "b", "c"), with(spider(60), "a", "b", "c", "d")
	squared.Edges = append(squared.Edges, graph.Edge{From: 121, To: 124})
	unrolled := with(spider(60), "a", "b", "c", "d", "a", "b", "c", "d")
	unrolled.Edges = append(unrolled.Edges, graph.Edge{From: 121, To: 128})
	square := with(spider(20), "a", "b", "c", "d")
	square.Edges = append(square.Edges, graph.Edge{From: 41, To: 44})
	triangle := biclique(2, 100_000)
	triangle.Edges = append(triangle.Edges, graph.Edge{From: 100_000, To: 100_001})
	for name, c := range map[string]struct {
		pattern, g graph.Graph
		want       bool
	}{
		"a tail that ends wrongly":        {with(spider(20), "a", "b", "d"), with(tailed, "b", "d"), false},
		"a ring that does not close":      {square, unrolled, false},
		"a ring that does":                {square, squared, true},
		"more feet than places for them":  {spider(12), biclique(11, 40), false},
		"an odd ring in two halves":       {ring(11), biclique(30, 30), false},
		"a clique too large for its kin":  {clique(13), turan(12, 6), false},
		"too many neighbours on two hubs": {with(with(biclique(2, 29), "", ""), ""), with(biclique(2, 30), "x"), false},
		"a triangle among hubs":           {clique(3), triangle, true},
	} {
		if s, plan := searcherFor(t, c.pattern, c.g); s.Holds(plan) != c.want {
			t.Errorf("%s: want %v", name, c.want)
		}
		slice(t, []graph.Graph{c.pattern}, math.MaxInt, func(tree *Tree) error {
			row, err := tree.NewWalker(t.Context(), false).Match(&c.g)
			if (len(row.Patterns) > 0) != c.want {
				t.Errorf("%s, in a tree: want %v", name, c.want)
			}
			return err
		})
	}
}

func TestLeavesAreListedWithoutDeadEnds(t *testing.T) {
	// The first hub must leave all 40 shared neighbours to the second.
	g := twoHubs(40)
	for range 40 {
		g = with(g, "")
	}
	s, plan := searcherFor(t, doubleStar(40), g)
	listed := 0
	s.Each(plan, func([]int, Count) bool { listed++; return true })
	if listed != 1 {
		t.Errorf("%d instances were listed", listed)
	}
}

func TestLegsAreCountedWithoutDeadEnds(t *testing.T) {
	g := spider(50)
	for range 50 {
		g = with(g, "")
	}
	if s, plan := searcherFor(t, spider(49), g); s.Count(plan).String() != "50" {
		t.Errorf("got %v", s.Count(plan))
	}
}

func TestLargeSymmetricPatterns(t *testing.T) {
	tree := func(n int) graph.Graph { return build(n-1, func(i int) (int, int) { return i / 2, i + 1 }) }
	for _, g := range []graph.Graph{spider(50), pairs(50), clique(70), tree(255)} {
		if s, plan := searcherFor(t, g, g); s.Count(plan) != one {
			t.Errorf("a graph with %d edges holds itself %v times", len(g.Edges), s.Count(plan))
		}
	}
	for _, g := range []graph.Graph{spider(1000), pairs(1000), tree(4095)} {
		if s, plan := searcherFor(t, g, g); !s.Holds(plan) {
			t.Errorf("a graph with %d edges does not hold itself", len(g.Edges))
		}
	}
}

func TestOutcomesCanBePlayedInLittleRoom(t *testing.T) {
	// Three twin sets of two share six vertices, in 6!/2!2!2! ways.
	bids := []bid{{0, one}, {1, one}, {2, one}}
	turns := append(slices.Repeat([]turn{func(needs []byte, ways Count, next outcomes) { next.handOut(needs, ways, bids) }}, 6),
		func(needs []byte, ways Count, next outcomes) {
			if slices.Max(needs) == 0 {
				next.add(needs, ways)
			}
		})
	for _, room := range []int{0, 5, 100} {
		if got := (outcomes{"\x00\x02\x00\x02\x00\x02": one}).play(t.Context(), turns, room); got.String() != "90" {
			t.Errorf("in room for %d: got %v", room, got)
		}
	}
}

// A search that uses the graph's symmetries finds a pattern exactly if a plain one does.
func TestSymmetriesOfTheGraphChangeNoAnswer(t *testing.T) {
	swapped := 0
	for seed := range seeds(3000) {
		r := testkit.Rand(seed)
		style := testkit.RandomStyle(r)
		g := style.Graph(r)
		for range 4 { // a twin of a vertex, or two like limbs on it
			v, twin := r.IntN(len(g.Vertices)), len(g.Vertices)
			if r.IntN(2) == 0 {
				g.Vertices = append(g.Vertices, g.Vertices[0], g.Vertices[v], g.Vertices[0], g.Vertices[v])
				g.Edges = append(g.Edges, graph.Edge{From: v, To: twin}, graph.Edge{From: twin, To: twin + 3}, graph.Edge{From: v, To: twin + 2}, graph.Edge{From: twin + 2, To: twin + 1})
				continue
			}
			g.Vertices = append(g.Vertices, g.Vertices[v])
			for _, e := range g.Edges {
				if e.From == v && e.To != v {
					g.Edges = append(g.Edges, graph.Edge{From: twin, To: e.To, Label: e.Label, Directed: e.Directed})
				} else if e.To == v && e.From != v {
					g.Edges = append(g.Edges, graph.Edge{From: e.From, To: twin, Label: e.Label, Directed: e.Directed})
				}
			}
			g.Edges = append(g.Edges, graph.Edge{From: v, To: twin})[:len(g.Edges)+r.IntN(2)]
		}
		pattern := testkit.Part(r, g)
		if g = testkit.Shuffle(r, g); seed%2 == 0 && len(pattern.Edges) > 0 {
			pattern.Edges[0].To = r.IntN(len(pattern.Vertices))
		}
		s, plan := searcherFor(t, pattern, g)
		if len(plan.places) > len(s.vertices) {
			continue
		}
		s.backtrack(plan, plan.core, func(*Searcher) bool { return true })
		s.limit, s.arrivals = math.MaxInt64/2, 0
		want := s.extend(0)
		if s.arrivals = 0; s.backjump(true) != want {
			t.Fatalf("seed %d: want %v", seed, want)
		}
		swapped += min(1, len(s.swaps))
	}
	if swapped < seeds(3000)/10 {
		t.Errorf("only %d searches had symmetries to use", swapped)
	}
}
