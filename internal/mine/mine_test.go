package mine

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

// found closes a result and returns its patterns' keys, with their graphs.
func found(t *testing.T, result *Result) map[string][]int {
	t.Helper()
	defer result.Space.Close(nil)
	patterns := map[string][]int{}
	for p, err := range result.Patterns(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		key := testkit.Key(p.Vertices, p.Edges)
		if patterns[key] != nil {
			t.Fatalf("pattern %s comes twice", key)
		}
		for id, err := range p.Graphs {
			patterns[key] = append(patterns[key], must(strconv.Atoi(must(id, err))))
		}
		if len(patterns[key]) != p.Support {
			t.Fatalf("pattern %s has support %d but lists %v", key, p.Support, patterns[key])
		}
	}
	return patterns
}

// expected applies a selection to the brute-force miner's patterns.
func expected(set []graph.Graph, s Selection) map[string][]int {
	var all map[string]*testkit.Found
	if s.WholeRings {
		all = wholePatterns(set, cmp.Or(s.MaxRing, 8))
	} else {
		all = testkit.Reference(set)
	}
	support := must(s.Floor(len(set)))
	fits := func(f *testkit.Found) bool {
		degrees := make([]int, len(f.Vertices))
		for _, e := range f.Edges {
			degrees[e.From]++
			degrees[e.To]++
		}
		tree := len(f.Edges) < len(f.Vertices)
		shaped := s.Shape == "" || tree && (s.Shape == "tree" || slices.Max(degrees) <= 2)
		return len(f.Graphs) >= support && (s.MaxEdges == 0 || len(f.Edges) <= s.MaxEdges) && (s.MaxVertices == 0 || len(f.Vertices) <= s.MaxVertices) && shaped
	}
	want := map[string][]int{}
	var supports []int
	for key, f := range all {
		keep := fits(f) && len(f.Edges) >= s.MinEdges
		for child := range f.Children {
			if fits(all[child]) && (s.Maximal || s.Closed && len(all[child].Graphs) == len(f.Graphs)) {
				keep = false
			}
		}
		if keep {
			want[key], supports = f.Graphs, append(supports, len(f.Graphs))
		}
	}
	if slices.Sort(supports); s.Top > 0 && s.Top < len(supports) {
		maps.DeleteFunc(want, func(_ string, graphs []int) bool { return len(graphs) < supports[len(supports)-s.Top] })
	}
	return want
}

func assertSame(t *testing.T, got, want map[string][]int) {
	t.Helper()
	for key, graphs := range want {
		if !slices.Equal(got[key], graphs) {
			t.Fatalf("pattern %s is in graphs %v, want %v", key, got[key], graphs)
		}
	}
	if len(got) != len(want) {
		t.Fatalf("got %d patterns, want %d", len(got), len(want))
	}
}

func TestMineAgreesWithBruteForce(t *testing.T) {
	for seed := range seeds(200) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := testkit.Rand(seed)
			set := testkit.RandomStyle(r).Set(r, 2+r.IntN(8))
			options := Options{
				Selection: Selection{Support: Support(strconv.Itoa(1 + r.IntN(3))), Where: true},
				Resources: Resources{Workers: 1 + r.IntN(4)},
				Prune:     []string{"canonical", "repository"}[r.IntN(2)],
			}
			result := must(Start(t.Context(), Input{Graphs: testkit.Each(set)}, options))
			assertSame(t, found(t, result), expected(set, options.Selection))
		})
	}
}

func TestCondensedResultsAgreeWithBruteForce(t *testing.T) {
	for seed := range seeds(150) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := testkit.Rand(seed)
			set := testkit.RandomStyle(r).Set(r, 3+r.IntN(8))
			s := Selection{Support: Support(strconv.Itoa(1 + r.IntN(3))), Where: true, MinEdges: r.IntN(3), Closed: seed%3 == 0, Maximal: seed%3 == 1}
			if r.IntN(2) == 0 {
				s.MaxEdges = 2 + r.IntN(3)
			}
			if seed%3 == 2 || r.IntN(3) == 0 {
				if s.Top = 1 + r.IntN(30); !s.Maximal && r.IntN(3) > 0 {
					s.Support = ""
				}
			}
			if r.IntN(3) == 0 {
				s.MaxVertices, s.Shape = r.IntN(5), []string{"", "tree", "path"}[r.IntN(3)]
			}
			result := must(Start(t.Context(), Input{Graphs: testkit.Each(set)}, Options{Selection: s, MostInstances: r.IntN(3)}))
			assertSame(t, found(t, result), expected(set, s))
		})
	}
}
