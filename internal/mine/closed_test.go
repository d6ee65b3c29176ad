package mine

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/job/workspace"
)

var lookAlikeSets = flag.Int("look-alikes", 400, "how many sets of look-alike graphs to try")

// lookAlikes returns variants of one small multigraph. Their cycles differ in length, so
// that an extension can be perfect although a larger closed pattern does without it.
func lookAlikes(r *rand.Rand) []graph.Graph {
	style := testkit.RandomStyle(r)
	style.VertexLabels = []string{"A", "B", "C", "D", "E", "F"}[:1+r.IntN(1+5*r.IntN(2))]
	attach := func(g *graph.Graph) int {
		g.Vertices = append(g.Vertices, graph.Vertex{Label: style.VertexLabels[r.IntN(len(style.VertexLabels))]})
		return len(g.Vertices) - 1
	}
	join := func(g *graph.Graph, from, to int) {
		g.Edges = append(g.Edges, graph.Edge{From: from, To: to, Label: style.EdgeLabels[r.IntN(len(style.EdgeLabels))], Directed: r.Float64() < style.Directed})
	}
	grow := func(g *graph.Graph) {
		if n := len(g.Vertices); r.IntN(2) == 0 {
			join(g, r.IntN(n), r.IntN(n))
		} else {
			join(g, r.IntN(n), attach(g))
		}
	}
	var base graph.Graph
	for v, ring := 0, 2+r.IntN(4); v < ring; v++ {
		join(&base, attach(&base), (v+1)%ring)
	}
	for range r.IntN(8 - len(base.Edges)) {
		grow(&base)
	}
	set := make([]graph.Graph, 2+r.IntN(4))
	for i := range set {
		g := graph.Graph{Vertices: slices.Clone(base.Vertices), Edges: slices.Clone(base.Edges)}
		switch at := r.IntN(len(g.Edges)); r.IntN(6) {
		case 0, 1, 2: // The edge leads to a copy of its end, which may go on to the end itself.
			e := g.Edges[at]
			g.Edges[at].To, e.From, g.Vertices = len(g.Vertices), len(g.Vertices), append(g.Vertices, g.Vertices[e.To])
			if r.IntN(3) > 0 {
				g.Edges = append(g.Edges, e)
			}
		case 3:
			grow(&g)
		case 4:
			g.Edges[at].To = r.IntN(len(g.Vertices))
		}
		set[i] = testkit.Shuffle(r, g)
	}
	return set
}

// shortestCycle returns the edges of the shortest cycle through an edge, or 0 for a bridge.
func shortestCycle(edges []graph.Edge, through int) int {
	reached := map[int]bool{edges[through].From: true}
	for length := 1; length <= len(edges); length++ {
		if reached[edges[through].To] {
			return length
		}
		before := maps.Clone(reached)
		for i, e := range edges {
			if i != through && (before[e.From] || before[e.To]) {
				reached[e.From], reached[e.To] = true, true
			}
		}
	}
	return 0
}

// wholePatterns is the brute-force miner for whole rings. A pattern's children are all
// larger whole patterns that contain it.
func wholePatterns(set []graph.Graph, maxRing int) map[string]*testkit.Found {
	const mark = " in a ring"
	marked := slices.Clone(set)
	for n, g := range set {
		marked[n].Edges = slices.Clone(g.Edges)
		for i := range g.Edges {
			if shortestCycle(g.Edges, i) > 0 {
				marked[n].Edges[i].Label += mark
			}
		}
	}
	all, plainKeys := testkit.Reference(marked), map[string]string{}
	for key, f := range all {
		whole := true
		for i, e := range f.Edges {
			label, inRing := strings.CutSuffix(e.Label, mark)
			length := shortestCycle(f.Edges, i)
			f.Edges[i].Label, whole = label, whole && (!inRing || length > 0 && length <= maxRing)
		}
		if whole {
			plainKeys[key] = testkit.Key(f.Vertices, f.Edges)
		}
	}
	patterns := map[string]*testkit.Found{}
	for key, plain := range plainKeys {
		f, seen := *all[key], map[string]bool{}
		f.Children = map[string]bool{}
		for waiting := []string{key}; len(waiting) > 0; waiting = waiting[1:] {
			for child := range all[waiting[0]].Children {
				if !seen[child] {
					seen[child], waiting, f.Children[plainKeys[child]] = true, append(waiting, child), true
				}
			}
		}
		delete(f.Children, "")
		patterns[plain] = &f
	}
	return patterns
}

func TestLookAlikesAgreeWithBruteForce(t *testing.T) {
	const batches = 8
	for batch := range batches {
		t.Run(fmt.Sprint(batch), func(t *testing.T) {
			t.Parallel()
			for seed := batch; seed < seeds(*lookAlikeSets); seed += batches {
				r := testkit.Rand(seed)
				set := lookAlikes(r)
				s := Selection{Support: Support(strconv.Itoa(1 + r.IntN(len(set)))), Where: true, WholeRings: r.IntN(3) == 0}
				s.Maximal, s.MaxEdges = r.IntN(4) == 0, max(0, r.IntN(20)-11)
				s.Closed = !s.Maximal && (!s.WholeRings || r.IntN(2) == 0)
				if s.WholeRings {
					s.MaxRing = r.IntN(6)
				}
				if r.IntN(10) == 0 {
					s.Top = 1 + r.IntN(4)
				}
				options := Options{Selection: s, PruneFrom: max(1, r.IntN(5)-1), MostInstances: max(0, r.IntN(16)-10), Resources: inMemory(squeezed(int64(1+r.IntN(8)*100)<<14, 1+r.IntN(2)))}
				if got, want := found(t, must(Start(t.Context(), Input{Graphs: testkit.Each(set)}, options))), expected(set, s); !maps.EqualFunc(got, want, slices.Equal) {
					t.Fatalf("seed %d, %+v:\ngot  %v\nwant %v", seed, s, got, want)
				}
			}
		})
	}
}

// The graphs have no masks, hubs, and rings too long to be explored.
func TestPruningLargeGraphsChangesNoByte(t *testing.T) {
	t.Parallel()
	for seed := range seeds(20) / 2 {
		r := testkit.Rand(seed)
		set := lookAlikes(r)
		for i := range set {
			g, first := &set[i], len(set[i].Vertices)
			for v := range 700 {
				g.Vertices = append(g.Vertices, graph.Vertex{Label: []string{"p", "q", "r", "s"}[r.IntN(4)]})
				g.Edges = append(g.Edges, graph.Edge{From: first + v, To: (first + v + 1) % (first + 700), Label: strconv.Itoa(r.IntN(6))})
			}
			g.Edges = append(g.Edges, graph.Edge{From: first, To: 1, Label: "0"})
			for range 15 {
				g.Vertices = append(g.Vertices, graph.Vertex{Label: "leaf"})
				g.Edges = append(g.Edges, graph.Edge{From: 0, To: len(g.Vertices) - 1})
			}
		}
		in, options := Input{Graphs: testkit.Each(set)}, Options{Selection: Selection{Support: "2", Closed: true, Where: true}, PruneFrom: 1}
		got := must(mineText(t.Context(), in, options))
		if options.PruneFrom = math.MaxInt; got != must(mineText(t.Context(), in, options)) {
			t.Errorf("seed %d: pruning changes the bytes", seed)
		}
	}
}

// distinctTrees returns copies of a tree whose vertices all have different labels.
func distinctTrees(copies, edges int) []graph.Graph {
	g := graph.Graph{Vertices: []graph.Vertex{{Label: "root"}}}
	for v := range edges {
		g.Vertices, g.Edges = append(g.Vertices, graph.Vertex{Label: strconv.Itoa(v)}), append(g.Edges, graph.Edge{From: v / 3, To: v + 1})
	}
	return slices.Repeat([]graph.Graph{g}, copies)
}

func TestOneClosedPatternAmongBillionsIsFound(t *testing.T) {
	t.Parallel()
	for _, s := range []Selection{{Support: "3", Closed: true}, {Support: "2", Maximal: true}, {Top: 1, Closed: true}, {Support: "3", Closed: true, MaxEdges: 61}} {
		var sizes []int
		for p, err := range mineSet(t, distinctTrees(3, 60), Options{Selection: s}).Patterns(t.Context()) {
			sizes = append(sizes, len(must(p, err).Edges))
		}
		if !slices.Equal(sizes, []int{60}) {
			t.Errorf("%+v gives patterns of %v edges, want the tree alone", s, sizes)
		}
	}
}

func TestStoresThatSkippedPatternsAnswerEverything(t *testing.T) {
	t.Parallel()
	for seed := range seeds(20) / 2 {
		r := testkit.Rand(seed)
		set := slices.Concat(lookAlikes(r), distinctTrees(2, 5))
		first := Selection{Support: "2", Closed: true, Where: true, WholeRings: seed%2 == 1}
		in, resources := files(writeSet(t, set)), Resources{Store: t.TempDir()}
		assertSame(t, found(t, must(Start(t.Context(), in, Options{Selection: first, Resources: resources, PruneFrom: 1}))), expected(set, first))
		must(0, Check(t.Context(), resources.Store))
		for _, s := range []Selection{{Support: "3"}, {Maximal: true}, {MaxEdges: 1}, {MaxEdges: 3}, {MaxEdges: 30}, {Shape: "path"}, {WholeRings: true, MaxRing: 3}} {
			s.Where = true
			assertSame(t, found(t, must(Export(t.Context(), Options{Selection: s, Resources: resources}))), expected(set, s.over(first)))
		}
		if seed%4 < 2 {
			all := Selection{Support: "2", Where: true}
			assertSame(t, found(t, must(Start(t.Context(), in, Options{Selection: all, Resources: resources}))), expected(set, all))
		} else {
			more := distinctTrees(1, 4)
			result := must(Append(t.Context(), Input{Graphs: testkit.Each(more)}, Options{Selection: first, Resources: resources}))
			assertSame(t, found(t, result), expected(slices.Concat(set, more), first))
		}
	}
}

// Each try is stopped after a few commits, and the next has another budget.
func TestSearchesThatSkipPatternsResume(t *testing.T) {
	in := crashInput(t)
	for _, s := range []Selection{{Support: "40", Closed: true, Where: true}, {Support: "25", Closed: true, WholeRings: true, Where: true}} {
		t.Run(fmt.Sprint(s.WholeRings), func(t *testing.T) {
			t.Parallel()
			want := must(mineText(t.Context(), in, Options{Selection: s, PruneFrom: math.MaxInt}))
			options, examining := Options{Selection: s, PruneFrom: 1, Resources: inMemory(Resources{CheckpointEvery: time.Nanosecond})}, 0
			for try := 0; ; try++ {
				options.AdjustBudget = squeezed(int64(1+try%3)<<21, 1).AdjustBudget
				r := newRun(options)
				r.Task = must(workspace.StartTask(t.Context(), in, options.Resources, Kind, "", &r.stored))
				if s := r.stored.Search; s != nil && s.Current != nil && s.Current.Slice != nil && s.Current.Slice.Evidence.Entries > 0 {
					examining++
				}
				ctx, cancel := context.WithCancel(t.Context())
				r.Store = &stoppingStore{Store: r.Store, commits: 3, stop: cancel}
				result, err := r.finish(ctx, r.begin(ctx))
				got, err := text(t.Context(), result, err)
				if cancel(); err == nil {
					if got != want || examining == 0 && !s.WholeRings {
						t.Errorf("after %d stops among the drafts, the output has %d bytes, want %d", examining, len(got), len(want))
					}
					return
				}
				if !errors.Is(err, context.Canceled) || try > 500 {
					t.Fatalf("try %d: %v", try, err)
				}
			}
		})
	}
}
