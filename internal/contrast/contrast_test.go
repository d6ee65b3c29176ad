package contrast

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/match"
	"github.com/gravel/gravel/internal/read"
	smilesreader "github.com/gravel/gravel/internal/read/smiles"
)

var nullRuns = flag.Int("null-runs", 20, "runs with shuffled classes, for each test")

func TestMain(m *testing.M) { testkit.Main(m) }

func must[T any](value T, err error) T { return testkit.Must(value, err) }

func findings(t *testing.T, set []graph.Graph, s Settings) (all []*Finding) {
	t.Helper()
	r := must(Start(t.Context(), workspace.Input{Graphs: testkit.Each(set)}, workspace.Resources{}, s))
	defer r.Space.Close(nil)
	for f, err := range r.Findings(t.Context()) {
		all = append(all, must(f, err))
	}
	return all
}

func load(t *testing.T, path string, options read.Options) (set []graph.Graph) {
	must(workspace.Input{Paths: []string{path}, Options: options}.Each(t.Context(), workspace.Resources{}, func(g *graph.Graph) error {
		set = append(set, graph.Graph{Class: g.Class, Vertices: slices.Clone(g.Vertices), Edges: slices.Clone(g.Edges)})
		return nil
	}))
	return set
}

// subgraphs lists the graphs of each connected pattern, by growing every set of edges.
func subgraphs(set []graph.Graph, maxEdges int) map[string][]int {
	lists, keys := map[string][]int{}, map[string]string{}
	for number, g := range set {
		seen := map[uint64]bool{}
		var grow func(taken uint64, vertices []int, labels []string, edges []graph.Edge)
		grow = func(taken uint64, vertices []int, labels []string, edges []graph.Edge) {
			for i, e := range g.Edges {
				if seen[taken|1<<i] || len(edges) > 0 && !slices.Contains(vertices, e.From) && !slices.Contains(vertices, e.To) {
					continue
				}
				seen[taken|1<<i] = true
				vertices, labels := slices.Clone(vertices), slices.Clone(labels)
				for _, end := range []*int{&e.From, &e.To} {
					if !slices.Contains(vertices, *end) {
						vertices, labels = append(vertices, *end), append(labels, g.Vertices[*end].Label)
					}
					*end = slices.Index(vertices, *end)
				}
				edges := append(slices.Clone(edges), e)
				spelled := fmt.Sprintf("%q%v", labels, edges)
				if keys[spelled] == "" {
					keys[spelled] = testkit.Key(labels, edges)
				}
				if list := lists[keys[spelled]]; !slices.Contains(list, number) {
					lists[keys[spelled]] = append(list, number)
				}
				if len(edges) < maxEdges {
					grow(taken|1<<i, vertices, labels, edges)
				}
			}
		}
		grow(0, nil, nil, nil)
	}
	return lists
}

// checkPermutation compares with Westfall and Young's test done in full: every pattern, under
// every shuffle, in exact arithmetic. It returns how many patterns are significant.
func checkPermutation(t *testing.T, set []graph.Graph, s Settings) int {
	t.Helper()
	var all Counts
	count := func(list []int, inFocus func(graph int) bool) (c Counts) {
		for _, graph := range list {
			c.Focus += int(wire.Bit(inFocus(graph)))
		}
		return Counts{c.Focus, len(list) - c.Focus}
	}
	truly := func(graph int) bool { return set[graph].Class == s.Focus[0] }
	for graph := range set {
		all = all.plus(count([]int{graph}, truly))
	}
	known := map[Counts]float64{}
	p := func(c Counts) float64 {
		if known[c] == 0 {
			known[c] = rounded(exactTail(c, all))
		}
		return known[c]
	}
	lists, shuffles := subgraphs(set, cmp.Or(s.MaxEdges, 64)), must(newShuffler(must(budget.New(0, 1)), all, 1000, s.Seed))
	least := slices.Repeat([]float64{1}, 1000)
	for i := range least {
		for _, list := range lists {
			least[i] = min(least[i], p(count(list, func(graph int) bool { return shuffles.focus[graph*shuffles.words+i/64]>>(i%64)&1 == 1 })))
		}
	}
	want, got := map[string]string{}, map[string]string{}
	for key, list := range lists {
		with, better := count(list, truly), 1
		for _, q := range least {
			better += int(wire.Bit(q <= p(with)))
		}
		if adjusted := max(p(with), float64(better)/1001); adjusted <= s.alpha() {
			want[key] = fmt.Sprintf("%v %.6g %v", with, p(with), adjusted)
		}
	}
	s.All, s.Test = true, Permutation
	for _, f := range findings(t, set, s) {
		got[testkit.Key(f.Vertices, f.Edges)] = fmt.Sprintf("%v %.6g %v", Counts{f.FocusSupport, f.OtherSupport}, f.P, f.PAdjusted)
	}
	if !maps.Equal(got, want) {
		t.Fatalf("seed %d: got %v\nwant %v", s.Seed, got, want)
	}
	return len(want)
}

func TestPermutationEqualsAPlainReference(t *testing.T) {
	significant := 0
	for seed := range 25 {
		r := testkit.Rand(seed)
		style := testkit.RandomStyle(r)
		style.MaxEdges = min(style.MaxEdges, 6)
		set := style.Set(r, 4+r.IntN(50))
		for i := range set {
			if set[i].Class = "b"; i == 0 || i > 1 && len(set[i].Edges)+r.IntN(3) > style.MaxEdges-1 {
				set[i].Class = "a"
			}
		}
		significant += checkPermutation(t, set, Settings{Focus: []string{"a"}, Seed: int64(seed), MaxEdges: r.IntN(4), Alpha: []float64{0.05, 0.4}[seed%2]})
	}
	if significant < 20 {
		t.Errorf("only %d patterns were significant, which tests little", significant)
	}
}

func TestPermutationOnMUTAG(t *testing.T) {
	set := load(t, testkit.Shared(t, "data/MUTAG"), read.Options{})
	for _, focus := range []string{"1", "-1"} {
		significant := checkPermutation(t, set, Settings{Focus: []string{focus}, MaxEdges: 6})
		if t.Log(significant, "patterns for the class", focus); significant == 0 {
			t.Error("nothing is significant")
		}
	}
}

var sparse = testkit.Style{MaxVertices: 12, MaxEdges: 12, VertexLabels: []string{"A", "B", "C"}, EdgeLabels: []string{"x"}}

func classed(r *rand.Rand, focus, other int) []graph.Graph {
	set := sparse.Set(r, focus+other)
	for i := range set {
		set[i].Class = strconv.Itoa(int(wire.Bit(i < focus)))
	}
	return set
}

var planted = graph.Graph{
	Vertices: []graph.Vertex{{Label: "A"}, {Label: "B"}, {Label: "C"}, {Label: "C"}},
	Edges:    []graph.Edge{{From: 0, To: 1, Label: "x"}, {From: 1, To: 2, Label: "x"}, {From: 2, To: 3, Label: "x"}, {From: 3, To: 0, Label: "x"}, {From: 1, To: 3, Label: "x"}},
}

func plant(set []graph.Graph) {
	for i := range set {
		g := &set[i]
		for _, e := range planted.Edges {
			e.From, e.To = e.From+len(g.Vertices), e.To+len(g.Vertices)
			g.Edges = append(g.Edges, e)
		}
		g.Vertices = append(g.Vertices, planted.Vertices...)
	}
}

func TestPlantedPatternComesFirst(t *testing.T) {
	for test, times := range map[string]int{Permutation: 1, Holdout: 5} {
		set := classed(testkit.Rand(3), 40*times, 40*times)
		plant(set[:25*times])
		plant(set[75*times:])
		found := findings(t, set, Settings{Test: test})
		if len(found) == 0 || testkit.Instances(*found[0].AsGraph(), planted) == 0 {
			t.Fatalf("%s: got %v", test, found)
		}
		if f := found[0]; len(found) > 1 || f.FocusSupport < 25*times || f.OtherSupport > 6*times || f.NewlyCovered != f.FocusSupport {
			t.Errorf("%s: got %d findings, the first %+v", test, len(found), f)
		}
	}
}

func TestChanceIsSeldomReported(t *testing.T) {
	for _, test := range []string{Permutation, Holdout} {
		reported := 0
		for seed := range *nullRuns {
			set := classed(testkit.Rand(seed), 60, 120)
			reported += min(1, len(findings(t, set, Settings{Test: test, Seed: int64(seed), MaxEdges: 4})))
		}
		// That is two standard deviations above 5%.
		if t.Log(test, reported, "of", *nullRuns); float64(reported) > 0.05*float64(*nullRuns)+0.44*math.Sqrt(float64(*nullRuns)) {
			t.Errorf("%s reports too often", test)
		}
	}
}

func TestOneAnswerWhateverTheResourcesAndInterruptions(t *testing.T) {
	in := workspace.Input{Paths: []string{filepath.Join(testkit.Root(), "examples/screen.csv")}, Options: read.Options{Class: "toxic"}}
	text := func(r *Result) string {
		defer r.Space.Close(nil)
		var out strings.Builder
		r.Where = true
		must(0, r.Write(t.Context(), &out, "jsonl", false))
		return out.String()
	}
	for _, s := range []Settings{{Test: Holdout}, {Test: Holdout, All: true, OpenRings: true, MaxEdges: 6}, {Test: Permutation, Seed: 5, MaxEdges: 9}} {
		want := text(must(Start(t.Context(), in, workspace.Resources{}, s)))
		resources := workspace.Resources{Store: t.TempDir(), AdjustBudget: func(b *budget.Budget) { *b = budget.Tiny(400*budget.KiB, 3) }}
		for stops := 0; ; stops += 2 {
			ctx, cancel := context.WithCancel(t.Context())
			calls := 0
			resources.OnProgress = func(job.Progress) {
				if calls++; calls > stops {
					cancel()
				}
			}
			r, err := Start(ctx, in, resources, s)
			if cancel(); errors.Is(err, context.Canceled) {
				continue
			}
			if got := text(must(r, err)); got != want || want == "" || stops < 4 {
				t.Errorf("%+v after %d stops: got %s\nwant %s", s, stops, got, want)
			}
			break
		}
	}
}

func TestHIV(t *testing.T) {
	path := testkit.Shared(t, "data/hiv.csv.gz")
	var train, unseen []graph.Graph
	for i, g := range load(t, path, read.Options{Class: "HIV_active"}) {
		if i%5 == 0 {
			unseen = append(unseen, g)
		} else {
			train = append(train, g)
		}
	}
	found, searcher := findings(t, train, Settings{WholeRings: true}), match.NewSearcher(t.Context())
	holds := func(f *Finding, g *graph.Graph) bool { return searcher.Instance(f.AsGraph(), g, true) != nil }
	for smiles, name := range map[string]string{"Cc1cn(C2CC(N=[N+]=[N-])C(CO)O2)c(=O)[nH]c1=O": "AZT", "OS(=O)(=O)c1cc2cc(cc(O)c2c(N)c1N=Nc1cccc(c1)S(O)(=O)=O)S(O)(=O)=O": "a sulfonated dye"} {
		molecule := must(smilesreader.Parse(smiles, read.Options{}, false))
		if !slices.ContainsFunc(found[:10], func(f *Finding) bool { return len(f.Edges) > 9 && holds(f, molecule) }) {
			t.Errorf("none of the first ten is part of %s", name)
		}
	}
	var predicted Counts
	active := 0
	slicer := match.NewSlicer(budget.GiB, 1, func(tree *match.Tree) error {
		walker := tree.NewWalker(t.Context(), false)
		for i := range unseen {
			isActive := int(wire.Bit(unseen[i].Class == "1"))
			if active += isActive; len(must(walker.Match(&unseen[i])).Patterns) > 0 {
				predicted = predicted.plus(Counts{isActive, 1 - isActive})
			}
		}
		return nil
	})
	slicer.WholeRings = true
	for _, f := range found {
		must(0, slicer.Add(f.AsGraph()))
	}
	must(0, slicer.Flush())
	if f1 := 2 * float64(predicted.Focus) / float64(active+predicted.total()); !(f1 >= 0.35) {
		t.Errorf("F1 is %v", f1)
	}
}
