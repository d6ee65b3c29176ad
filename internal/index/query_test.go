package index_test

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

func must[T any](value T, err error) T { return testkit.Must(value, err) }

func TestMain(m *testing.M) { testkit.Main(m) }

// seeds returns how many random cases a property test should try.
func seeds(n int) int {
	if testing.Short() {
		return max(2, n/10)
	}
	return n
}

func openedIndex(t *testing.T, dir string) *gravel.Index {
	t.Helper()
	ix := must(gravel.OpenIndex(gravel.Resources{Store: dir, Workers: 3}))
	t.Cleanup(func() { ix.Close() })
	return ix
}

func builtIndex(t *testing.T, in gravel.Input, options gravel.IndexOptions) *gravel.Index {
	t.Helper()
	options.Store = t.TempDir()
	must(gravel.BuildIndex(t.Context(), in, options))
	return openedIndex(t, options.Store)
}

// answersOf returns the numbers of the graphs found for each query.
func answersOf(ctx context.Context, ix *gravel.Index, queries gravel.Input, options gravel.QueryOptions) (all [][]int) {
	for answer, err := range ix.Query(ctx, queries, options) {
		graphs := []int{}
		for id, err := range must(answer, err).Graphs() {
			graphs = append(graphs, must(strconv.Atoi(must(id, err))))
		}
		all = append(all, graphs)
	}
	return all
}

func plainScan(queries, set []graph.Graph) (all [][]int) {
	for _, query := range queries {
		graphs := []int{}
		for number, g := range set {
			if testkit.Instances(query, g) > 0 {
				graphs = append(graphs, number)
			}
		}
		all = append(all, graphs)
	}
	return all
}

func TestQueriesAgreeWithAPlainScan(t *testing.T) {
	kept, spared := 0, 0
	for seed := range seeds(30) {
		r := testkit.Rand(seed)
		style := testkit.RandomStyle(r)
		set := style.Set(r, 1+r.IntN(60))
		queries := []graph.Graph{{Vertices: []graph.Vertex{{Label: "unknown"}}}, {Vertices: []graph.Vertex{{Label: "A"}}}}
		for range []int{3, 40}[seed%2] {
			queries = append(queries, testkit.Part(r, set[r.IntN(len(set))]), style.Graph(r))
		}
		ix := builtIndex(t, gravel.Input{Graphs: testkit.Each(set)}, gravel.IndexOptions{MaxEdges: 1 + r.IntN(8), Support: "20%"})
		in, want, limit := gravel.Input{Graphs: testkit.Each(queries)}, plainScan(queries, set), 1+r.IntN(4)
		if got := answersOf(t.Context(), ix, in, gravel.QueryOptions{Timed: seed%3 == 0}); !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
		limited, candidates := answersOf(t.Context(), ix, in, gravel.QueryOptions{Limit: limit}), answersOf(t.Context(), ix, in, gravel.QueryOptions{Candidates: true})
		for q, graphs := range want {
			if !slices.Equal(limited[q], graphs[:min(limit, len(graphs))]) {
				t.Fatalf("seed %d: the first %d of %v are not %v", seed, limit, graphs, limited[q])
			}
			if slices.ContainsFunc(graphs, func(g int) bool { return !slices.Contains(candidates[q], g) }) {
				t.Fatalf("seed %d: the candidates %v lack some of %v", seed, candidates[q], graphs)
			}
			spared += len(set) - len(candidates[q])
		}
		for _, l := range ix.Summary.Levels[1:] {
			kept += l.Kept
		}
	}
	if kept == 0 || spared == 0 {
		t.Errorf("%d larger fragments ruled out %d graphs, so the test says little", kept, spared)
	}
}

// chainOf returns a path with a vertex for each letter.
func chainOf(letters string) graph.Graph {
	var g graph.Graph
	for v, letter := range []rune(letters) {
		if g.Vertices = append(g.Vertices, graph.Vertex{Label: string(letter)}); v > 0 {
			g.Edges = append(g.Edges, graph.Edge{From: v - 1, To: v})
		}
	}
	return g
}

func TestOnlyDiscriminativeFragmentsAreKept(t *testing.T) {
	// Every graph with A-B and B-C has A-B-C. Only half with X-Y and Y-Z have X-Y-Z.
	set := slices.Repeat([]graph.Graph{chainOf("ABC"), chainOf("XYZ"), chainOf("XY.YZ")}, 2)
	set = append(set, chainOf("QR"))
	ix := builtIndex(t, gravel.Input{Graphs: testkit.Each(set)}, gravel.IndexOptions{MaxEdges: 2})
	// Y-.-Y, X-Y-. and .-Y-Z follow from their edges too.
	if got := ix.Summary.Levels; len(got) != 2 || got[0].Kept != 6 || got[1].Frequent != 5 || got[1].Kept != 1 {
		t.Errorf("got the levels %+v", got)
	}
	queries := gravel.Input{Graphs: testkit.Each([]graph.Graph{chainOf("XYZ"), chainOf("RQ")})}
	if got := answersOf(t.Context(), ix, queries, gravel.QueryOptions{Candidates: true}); fmt.Sprint(got) != "[[1 4] [6]]" {
		t.Errorf("got the candidates %v", got)
	}
}

// Dense graphs cost little while their fragments are few.
func TestOnlyTooManyFragmentsMakeThemSmall(t *testing.T) {
	for labels, want := range map[string][2]int{"A": {8, 8}, "A B C D E F": {2, 5}} {
		style := testkit.Style{MaxVertices: 60, MaxEdges: 900, VertexLabels: strings.Fields(labels), EdgeLabels: []string{""}}
		ix := builtIndex(t, gravel.Input{Graphs: testkit.Each(style.Set(testkit.Rand(1), 10))}, gravel.IndexOptions{})
		if sizes := len(ix.Summary.Levels); sizes < want[0] || sizes > want[1] {
			t.Errorf("with the labels %s, fragments of up to %d edges were mined", labels, sizes)
		}
	}
}

func TestAnInterruptedBuildGivesTheSameIndex(t *testing.T) {
	in := gravel.Files(filepath.Join(testkit.Root(), "examples", "molecules.lg"))
	whole := builtIndex(t, in, gravel.IndexOptions{MaxEdges: 4})
	options := gravel.IndexOptions{MaxEdges: 4, Resources: gravel.Resources{Store: t.TempDir(), CheckpointEvery: time.Nanosecond}}
	stopped := map[string]bool{}
	for finished := false; !finished; {
		ctx, cancel := context.WithCancel(t.Context())
		options.OnProgress = func(p gravel.Progress) {
			if stage := fmt.Sprint(p.Stage, p.Level); !stopped[stage] && ctx.Err() == nil {
				stopped[stage] = true
				cancel()
				time.Sleep(time.Millisecond)
			}
		}
		var err error
		if len(stopped)%2 == 0 {
			_, err = gravel.BuildIndex(ctx, in, options)
		} else {
			_, err = gravel.ResumeIndex(ctx, options)
		}
		if cancel(); err != nil && !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		if finished = err == nil; len(stopped) == 2 {
			if _, err := gravel.OpenIndex(options.Resources); !errors.Is(err, gravel.ErrMismatch) {
				t.Errorf("opening an unfinished index gives %v", err)
			}
		}
	}
	ix := openedIndex(t, options.Store)
	if !reflect.DeepEqual(ix.Summary, whole.Summary) || len(stopped) < 8 {
		t.Errorf("after stops at %v: got %+v, want %+v", stopped, ix.Summary, whole.Summary)
	}
}

func TestConcurrentQueries(t *testing.T) {
	set, queries := storedIndexCase()
	dir, want := t.TempDir(), plainScan(queries, set)
	must(gravel.BuildIndex(t.Context(), gravel.Input{Graphs: testkit.Each(set)}, gravel.IndexOptions{Resources: gravel.Resources{Store: dir}}))
	var running sync.WaitGroup
	for _, ix := range slices.Repeat([]*gravel.Index{openedIndex(t, dir), openedIndex(t, dir)}, 2) {
		running.Go(func() {
			if got := answersOf(t.Context(), ix, gravel.Input{Graphs: testkit.Each(queries)}, gravel.QueryOptions{}); !reflect.DeepEqual(got, want) {
				t.Errorf("got %v, want %v", got, want)
			}
		})
	}
	running.Wait()
}

// storedIndexCase returns the graphs of testdata/stores/index-v1, and queries. It
// must go on returning the same graphs, so it uses no random numbers.
func storedIndexCase() (set, queries []graph.Graph) {
	for n := range 48 {
		g := chainOf(strings.NewReplacer("0", "A", "1", "B", "2", "é").Replace(strconv.FormatInt(int64(100+7*n), 3)))
		g.Edges = append(g.Edges, graph.Edge{From: n % 5, To: n % 3, Label: "x y", Directed: n%2 == 0})
		set = append(set, g)
		queries = append(queries, testkit.Part(testkit.Rand(n), g))
	}
	return set, append(queries, set...)
}

func TestAStoredIndexStillAnswers(t *testing.T) {
	set, queries := storedIndexCase()
	stored, dir := filepath.Join(testkit.Root(), "testdata", "stores", "index-v1"), t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS(stored)))
	must(0, gravel.Check(t.Context(), dir))
	ix, in := openedIndex(t, dir), gravel.Input{Graphs: testkit.Each(queries)}
	if got, want := answersOf(t.Context(), ix, in, gravel.QueryOptions{}), plainScan(queries, set); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if levels := ix.Summary.Levels; len(levels) != 3 || levels[1].Kept == 0 || levels[2].Kept == 0 {
		t.Errorf("got the levels %+v", levels)
	}
}

func TestHIVQueries(t *testing.T) {
	if testing.Short() {
		t.Skip("indexes 41,127 molecules")
	}
	file := must(os.Open(testkit.Shared(t, "expected/hiv-queries.csv")))
	defer file.Close()
	want := must(csv.NewReader(file).ReadAll())[1:]
	ix := builtIndex(t, gravel.Files(testkit.Shared(t, "data/hiv.lg.gz")), gravel.IndexOptions{MaxEdges: 4})
	var got [][]string
	for q, graphs := range answersOf(t.Context(), ix, gravel.Files(testkit.Shared(t, "data/hiv-queries.lg")), gravel.QueryOptions{}) {
		sum := 0
		for _, g := range graphs {
			sum += g
		}
		got = append(got, strings.Fields(fmt.Sprint(q, len(graphs), sum)))
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
