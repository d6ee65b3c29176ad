package mine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/job/workspace"
)

func TestEveryBoundOnInstancesGivesTheSameBytes(t *testing.T) {
	var witnessed atomic.Int64
	t.Run("sets", func(t *testing.T) {
		for seed := range seeds(60) {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				r := testkit.Rand(seed)
				set := testkit.RandomStyle(r).Set(r, []int{4, 12, 40}[seed%3])
				in, options := Input{Graphs: testkit.Each(set)}, Options{Selection: Selection{Support: Support(strconv.Itoa(1 + r.IntN(len(set)/3))), Where: true}}
				options.MostInstances = math.MaxInt
				want := must(mineText(t.Context(), in, options))
				for _, options.MostInstances = range []int{1, 2, 9} {
					options.Resources = squeezed(int64(1+r.IntN(2)*100)<<15, 1+r.IntN(3))
					options.OnLevel = func(f Figures) { witnessed.Add(int64(f.Witnessed)) }
					result := must(Start(t.Context(), in, options))
					if writtenBy(t, result) != want {
						t.Errorf("a bound of %d changes the bytes", options.MostInstances)
					}
					assertSame(t, found(t, result), expected(set, options.Selection))
				}
			})
		}
	})
	if witnessed.Load() == 0 {
		t.Error("no pattern was found by its witnesses")
	}
}

func writtenBy(t *testing.T, r *Result) string {
	var out strings.Builder
	must(r.Write(t.Context(), &out, "", false))
	return out.String()
}

// spider returns a hub with that many limbs of two edges.
func spider(limbs int) graph.Graph {
	g := graph.Graph{Vertices: make([]graph.Vertex, 1+2*limbs)}
	for limb := range limbs {
		g.Edges = append(g.Edges, graph.Edge{To: 1 + 2*limb}, graph.Edge{From: 1 + 2*limb, To: 2 + 2*limb})
	}
	return g
}

// None of these could be finished by listing instances.
func TestHubsAndCliquesHaveTheirKnownPatterns(t *testing.T) {
	for name, c := range map[string]struct {
		g    graph.Graph
		want []int
	}{
		// The numbers of connected graphs by their edges.
		"a clique": {clique(40), []int{1, 1, 3, 5, 12, 30, 79, 227}},
		// A tree is some limbs and half limbs. Two halves, or one whole limb, are one path.
		"a hub within the masks": {spider(120), []int{1, 1, 2, 3, 3, 4, 4, 5}},
		"a hub beyond the masks": {spider(30_000), []int{1, 1, 2, 3, 3, 4, 4, 5}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			result := mineSet(t, []graph.Graph{c.g, c.g}, Options{Selection: Selection{Support: "2", MaxEdges: 8, Where: true}})
			var got []int
			for _, f := range result.Figures {
				got = append(got, f.Patterns)
			}
			if !slices.Equal(got, c.want) || result.Figures[7].Witnessed != 2*c.want[7] {
				t.Errorf("got the levels %+v, want %v patterns, in the end all witnessed", result.Figures, c.want)
			}
			found(t, result)
		})
	}
}

// In a large graph a pattern's instances come in several groups, which pass the bound
// only together.
func TestSharedGroupsAreDroppedTogether(t *testing.T) {
	t.Parallel()
	r := testkit.Rand(1)
	large := graph.Graph{Vertices: make([]graph.Vertex, 40_000)}
	for v := 1; v < len(large.Vertices); v++ {
		large.Vertices[v].Label = numbered(2)[r.IntN(40)/39]
		large.Edges = append(large.Edges, graph.Edge{From: v, To: max(0, v-1-r.IntN(3))}, graph.Edge{From: v, To: v - 1, Label: "x"})
	}
	in := Input{Graphs: testkit.Each([]graph.Graph{large, clique(4), large})}
	options := Options{Selection: Selection{Support: "2", MaxEdges: 4, Where: true}, MostInstances: math.MaxInt}
	want := must(mineText(t.Context(), in, options))
	for _, options.MostInstances = range []int{60_000, 150_000} {
		if must(mineText(t.Context(), in, options)) != want {
			t.Errorf("a bound of %d changes the bytes", options.MostInstances)
		}
	}
}

// Each try is stopped at its first chance, so only checkpoints inside one graph's work
// can bring the run to its end.
func TestWorkInOneGraphIsCheckpointed(t *testing.T) {
	t.Parallel()
	in := files(writeSet(t, []graph.Graph{clique(12), clique(12)}))
	options := Options{Selection: Selection{Support: "2", MaxEdges: 6, Where: true}}
	want := must(mineText(t.Context(), in, options))
	options.Resources = inMemory(Resources{Workers: 2, CheckpointEvery: time.Nanosecond})
	settling := 0
	for try := 0; ; try++ {
		r := newRun(options)
		r.Task = must(workspace.StartTask(t.Context(), in, options.Resources, Kind, "", &r.stored))
		if s := r.stored.Search; s != nil && s.Current != nil && s.Current.Slice != nil && s.Current.Slice.Settling.Searching {
			settling++
		}
		ctx, cancel := context.WithCancel(t.Context())
		r.Store = &stoppingStore{Store: r.Store, commits: 5, stop: cancel}
		result, err := r.finish(ctx, r.begin(ctx))
		got, err := text(t.Context(), result, err)
		if cancel(); err == nil {
			if got != want || settling < 3 {
				t.Errorf("after %d stops in the search for candidates, the output has %d bytes, want %d", settling, len(got), len(want))
			}
			return
		}
		if !errors.Is(err, context.Canceled) || try > 500 {
			t.Fatalf("try %d: %v", try, err)
		}
	}
}

// stoppingStore stops its job after some commits.
type stoppingStore struct {
	kv.Store
	commits int
	stop    func()
}

func (s *stoppingStore) Commit(ctx context.Context, state any) error {
	if s.commits--; s.commits == 0 {
		s.stop()
	}
	return s.Store.Commit(ctx, state)
}
