package match

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/store"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func seeds(n int) int {
	if testing.Short() {
		return n / 10
	}
	return n
}

func stored(t *testing.T, set []graph.Graph) Graphs {
	st, err := store.Open(kv.Options{Dir: t.TempDir(), Scratch: true})
	must(t, err)
	t.Cleanup(func() { must(t, st.Erase()) })
	in := Graphs{Store: st, Set: new(dataset.Set), Budget: budget.Budget{Total: budget.Least, Workers: 3}}
	must(t, in.Set.Load(t.Context(), &job.Job{Store: st, Budget: in.Budget, State: in.Set}, read.FromGraphs(testkit.Each(set), read.Options{}), dataset.Ignore{}))
	return in
}

func slice(t *testing.T, patterns []graph.Graph, room int, each func(*Tree) error) {
	t.Helper()
	s := NewSlicer(room, 2, each)
	for i := range patterns {
		must(t, s.Add(&patterns[i]))
	}
	must(t, s.Flush())
}

// counts returns each pattern's instances in g, and checks that a walk that does
// not count finds the same patterns.
func counts(t *testing.T, patterns []graph.Graph, g graph.Graph) []string {
	t.Helper()
	got := slices.Repeat([]string{"0"}, len(patterns))
	slice(t, patterns, math.MaxInt, func(tree *Tree) error {
		row, countErr := tree.NewWalker(t.Context(), true).Match(&g)
		plain, err := tree.NewWalker(t.Context(), false).Match(&g)
		if !slices.Equal(row.Patterns, plain.Patterns) {
			t.Errorf("counting finds %v, and otherwise %v", row.Patterns, plain.Patterns)
		}
		for i, p := range row.Patterns {
			got[p] = row.Counts[i].String()
		}
		return errors.Join(countErr, err)
	})
	return got
}

func TestScanAgreesWithTheReference(t *testing.T) {
	for seed := range seeds(60) {
		r := testkit.Rand(seed)
		set := testkit.RandomStyle(r).Set(r, 8)
		reference := testkit.Reference(set)
		var patterns []graph.Graph
		want := map[[2]int]string{}
		for _, key := range slices.Sorted(maps.Keys(reference)) {
			found := reference[key]
			// Some patterns are left out, and some given twice.
			for range r.IntN(3) {
				for i, g := range found.Graphs {
					want[[2]int{g, len(patterns)}] = strconv.Itoa(found.Instances[i])
				}
				patterns = append(patterns, testkit.Shuffle(r, *(&graph.Pattern{Vertices: found.Vertices, Edges: found.Edges}).AsGraph()))
			}
		}
		in, got := stored(t, set), map[[2]int]string{}
		in.Counting = seed%2 == 0
		slice(t, patterns, []int{10_000, math.MaxInt}[seed/2%2], func(tree *Tree) error {
			next := 0
			return tree.Scan(t.Context(), in, func(row Row) error {
				if next++; row.Graph != next-1 || !slices.IsSorted(row.Patterns) {
					return fmt.Errorf("row %d is out of order: %v", next-1, row)
				}
				for i, p := range row.Patterns {
					key := [2]int{row.Graph, p}
					if got[key] = want[key]; in.Counting {
						got[key] = row.Counts[i].String()
					}
				}
				return nil
			})
		})
		if !maps.Equal(got, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

func TestPlansAgreeWithBruteForce(t *testing.T) {
	for seed := range seeds(4000) {
		r := testkit.Rand(seed)
		style := testkit.RandomStyle(r)
		style.MaxEdges += 3
		g := style.Graph(r)
		patterns := []graph.Graph{testkit.Part(r, g), testkit.Part(r, g), testkit.Part(r, style.Graph(r))}
		inTree := counts(t, patterns, g)
		for i, pattern := range patterns {
			s, plan := searcherFor(t, pattern, g)
			checkBackjumping(t, s, plan, seed%4)
			var listed Count
			s.Each(plan, func(vertices []int, instances Count) bool {
				if !embeds(pattern, g, vertices) {
					t.Fatalf("seed %d: %v does not put %v into %v", seed, vertices, pattern, g)
				}
				listed = listed.plus(instances)
				return true
			})
			want := testkit.Instances(pattern, g)
			got := fmt.Sprint(s.Holds(plan), s.Count(plan), listed, " ", inTree[i])
			if got != fmt.Sprint(want > 0, want, want, want) {
				t.Fatalf("seed %d: got %s, want %d for %v in %v", seed, got, want, pattern, g)
			}
		}
	}
}

// embeds names the vertices apart, so that only the given map can fit.
func embeds(pattern, g graph.Graph, vertices []int) bool {
	pattern.Vertices, g.Vertices = slices.Clone(pattern.Vertices), slices.Clone(g.Vertices)
	for v, image := range vertices {
		pattern.Vertices[v].Label += strconv.Itoa(v)
		g.Vertices[image].Label += strconv.Itoa(v)
	}
	return testkit.Instances(pattern, g) > 0
}

// build returns an unlabelled graph with an edge for each i below edges.
func build(edges int, ends func(i int) (from, to int)) graph.Graph {
	var g graph.Graph
	for i := range edges {
		from, to := ends(i)
		g.Edges = append(g.Edges, graph.Edge{From: from, To: to})
		g.Vertices = append(g.Vertices, make([]graph.Vertex, max(0, max(from, to)+1-len(g.Vertices)))...)
	}
	return g
}

func star(n int) graph.Graph   { return build(n, func(i int) (int, int) { return 0, i + 1 }) }
func path(n int) graph.Graph   { return build(n, func(i int) (int, int) { return i, i + 1 }) }
func ring(n int) graph.Graph   { return build(n, func(i int) (int, int) { return i, (i + 1) % n }) }
func bundle(n int) graph.Graph { return build(n, func(int) (int, int) { return 0, 1 }) }
func dust(n int) graph.Graph   { return graph.Graph{Vertices: make([]graph.Vertex, n)} }

// spider is a star whose legs have two edges, so no two are interchangeable alone.
func spider(n int) graph.Graph {
	return build(2*n, func(i int) (int, int) { return i * (i % 2), i + 1 })
}

// twoHubs has two joined hubs that share n neighbours.
func twoHubs(n int) graph.Graph {
	return build(2*n+1, func(i int) (int, int) { return (i + 1) % 2 * min(i, 1), (i+1)/2 + 1 })
}

func doubleStar(n int) graph.Graph {
	return build(2*n+1, func(i int) (int, int) { return (i + 1) % 2 * min(i, 1), i + 1 })
}

func clique(n int) graph.Graph {
	g := dust(n)
	for i := range n {
		for j := range i {
			g.Edges = append(g.Edges, graph.Edge{From: j, To: i})
		}
	}
	return g
}

func TestSymmetryCostsNoExponentialTime(t *testing.T) {
	binomial := func(n, k int) *big.Int { return new(big.Int).Binomial(int64(n), int64(k)) }
	for _, c := range []struct {
		name        string
		g           graph.Graph
		pattern     func(int) graph.Graph
		first, last int
		want        func(k int) *big.Int
	}{
		{"stars", star(100), star, 1, 101, func(k int) *big.Int { return binomial(100, k) }},
		{"stars in a spider", spider(40), star, 3, 41, func(k int) *big.Int { return binomial(40, k) }},
		{"spiders", spider(30), spider, 28, 31, func(k int) *big.Int { return binomial(30, k) }},
		{"parallel edges", bundle(100), bundle, 1, 101, func(k int) *big.Int { return binomial(100, k) }},
		{"isolated vertices", ring(80), dust, 0, 81, func(k int) *big.Int { return binomial(80, k) }},
		{"cliques", clique(12), clique, 2, 13, func(k int) *big.Int { return binomial(12, k) }},
		{"large cliques", clique(30), clique, 28, 31, func(k int) *big.Int { return binomial(30, k) }},
		{"paths in a ring", ring(200), path, 1, 200, func(k int) *big.Int { return big.NewInt(int64(200 * min(1, 200-k))) }},
		{"rings", ring(200), ring, 200, 201, func(k int) *big.Int { return big.NewInt(int64(201 - k)) }},
		{"hubs that share leaves", twoHubs(30), doubleStar, 2, 16, func(k int) *big.Int { return new(big.Int).Mul(binomial(30, k), binomial(30-k, k)) }},
	} {
		t.Run(c.name, func(t *testing.T) {
			var patterns []graph.Graph
			var want []string
			for k := c.first; k <= c.last; k++ {
				patterns, want = append(patterns, c.pattern(k)), append(want, c.want(k).String())
			}
			if got := counts(t, patterns, c.g); !slices.Equal(got, want) {
				t.Errorf("got %v, want %v", got, want)
			}
		})
	}
}

func TestAMissingComponentIsLookedForOnce(t *testing.T) {
	// Six rare edges are placed first, in about 10^14 ways, and then a square.
	g := ring(800)
	pattern := build(10, func(i int) (int, int) {
		if i < 4 {
			return i, (i + 1) % 4
		}
		return 2*i - 4, 2*i - 3
	})
	var labels Labels
	var numbered dataset.Numbered
	plan, s := labels.Plan(&pattern, []float64{1, 1, 1, 1, 9, 9, 9, 9, 9, 9}), NewSearcher(t.Context())
	labels.Number(&g, &numbered)
	if s.Load(&numbered); s.Holds(plan) {
		t.Error("a long ring holds a square")
	}
}

func TestManyChildrenOfOneNode(t *testing.T) {
	g := star(3 * manyChildren)
	g.Vertices[0].Label = "hub"
	var patterns []graph.Graph
	var want []string
	for i := range 2 * manyChildren {
		g.Edges[i].Label = strconv.Itoa(i / 2 * 2)
		pattern := star(1)
		pattern.Vertices[0].Label, pattern.Edges[0].Label = "hub", strconv.Itoa(i)
		patterns, want = append(patterns, pattern), append(want, strconv.Itoa(2-i%2*2))
	}
	if got := counts(t, patterns, g); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCancellingEndsAHopelessCount(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	g := clique(30)
	slice(t, []graph.Graph{path(25)}, math.MaxInt, func(tree *Tree) error {
		go cancel()
		if _, err := tree.NewWalker(ctx, true).Match(&g); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
		return nil
	})
}
