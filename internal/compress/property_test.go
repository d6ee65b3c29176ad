package compress_test

import (
	"fmt"
	"maps"
	"math/bits"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

// eachForest runs a check on seeded random forests.
func eachForest(t *testing.T, check func(t *testing.T, seed int, set []graph.Graph)) {
	seeds := 60
	if testing.Short() {
		seeds = 10
	}
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := testkit.Rand(seed)
			check(t, seed, testkit.RandomStyle(r).Set(r, 1+r.IntN(8)))
		})
	}
}

// occurrence is a graph's number and a set of its vertices.
type occurrence struct {
	graph    int
	vertices uint64
}

// bruteForce lists where each connected shape of up to maxEdges occurs.
func bruteForce(set []graph.Graph, maxEdges int) map[string]map[occurrence]bool {
	all := map[string]map[occurrence]bool{}
	for number, g := range set {
		for subset := uint(1); subset < 1<<len(g.Edges); subset++ {
			if bits.OnesCount(subset) > maxEdges {
				continue
			}
			if part, vertices, connected := subgraph(g, subset); connected {
				key := testkit.GraphKey(part)
				if all[key] == nil {
					all[key] = map[occurrence]bool{}
				}
				all[key][occurrence{number, vertices}] = true
			}
		}
	}
	return all
}

func subgraph(g graph.Graph, subset uint) (part graph.Graph, vertices uint64, connected bool) {
	vertices = 1 << g.Edges[bits.TrailingZeros(subset)].From
	for range g.Edges {
		for i, e := range g.Edges {
			if ends := uint64(1)<<e.From | 1<<e.To; subset>>i&1 == 1 && vertices&ends != 0 {
				vertices, subset, part.Edges = vertices|ends, subset&^(1<<i), append(part.Edges, e)
			}
		}
	}
	for v, vertex := range g.Vertices {
		if vertices>>v&1 == 1 {
			part.Vertices = append(part.Vertices, vertex)
		}
	}
	for i, e := range part.Edges {
		part.Edges[i].From, part.Edges[i].To = bits.OnesCount64(vertices&(1<<e.From-1)), bits.OnesCount64(vertices&(1<<e.To-1))
	}
	return part, vertices, subset == 0
}

// occurrences checks that each listed instance has the substructure's labels and
// edges at the listed positions, and returns them.
func occurrences(t *testing.T, c *gravel.Compression, sub gravel.Substructure, set []graph.Graph) (all []occurrence) {
	t.Helper()
	for _, in := range collect(t, c.Instances(t.Context(), sub)) {
		var o occurrence
		o.graph, _ = strconv.Atoi(in.Graph)
		at, free := make([]int, len(in.Vertices)), slices.Clone(set[o.graph].Edges)
		for i, id := range in.Vertices {
			if at[i], _ = strconv.Atoi(id); set[o.graph].Vertices[at[i]].Label != sub.Vertices[i] {
				t.Fatalf("%+v has a wrong label for %+v", in, sub)
			}
			o.vertices |= 1 << at[i]
		}
		for _, e := range sub.Edges {
			e.From, e.To = at[e.From], at[e.To]
			back := graph.Edge{From: e.To, To: e.From, Label: e.Label}
			i := slices.IndexFunc(free, func(have graph.Edge) bool { return have == e || !e.Directed && have == back })
			if i < 0 {
				t.Fatalf("%+v lacks an edge of %+v", in, sub)
			}
			free = slices.Delete(free, i, i+1)
		}
		all = append(all, o)
	}
	if len(all) != sub.Instances {
		t.Fatalf("%d instances are listed for %+v", len(all), sub)
	}
	return all
}

var unbounded = gravel.BeamSearch{Beam: 1000, Best: 1000, MaxEdges: 4, HubLimit: 1000}

func TestOverlapCountsEveryVertexSet(t *testing.T) {
	eachForest(t, func(t *testing.T, _ int, set []graph.Graph) {
		search, want := unbounded, bruteForce(set, unbounded.MaxEdges)
		search.Overlap = true
		c := run(t, inMemory(set...), search)
		for _, sub := range c.Substructures {
			key, got := testkit.GraphKey(asGraph(sub)), map[occurrence]bool{}
			for _, o := range occurrences(t, c, sub, set) {
				got[o] = true
			}
			if len(got) != sub.Instances || !maps.Equal(got, want[key]) {
				t.Errorf("%+v is at %v, want %v", sub, got, want[key])
			}
			delete(want, key)
		}
		for key, places := range want {
			if len(places) > 1 {
				t.Errorf("%s is missing, with %d instances", key, len(places))
			}
		}
	})
}

func TestCountedInstancesAreDisjointAndMaximal(t *testing.T) {
	eachForest(t, func(t *testing.T, _ int, set []graph.Graph) {
		c, want := run(t, inMemory(set...), unbounded), bruteForce(set, unbounded.MaxEdges)
		for _, sub := range c.Substructures {
			key, used := testkit.GraphKey(asGraph(sub)), map[int]uint64{}
			for _, o := range occurrences(t, c, sub, set) {
				if used[o.graph]&o.vertices != 0 {
					t.Errorf("instances of %+v overlap", sub)
				}
				used[o.graph] |= o.vertices
			}
			for o := range want[key] {
				if used[o.graph]&o.vertices == 0 || sub.Support != len(used) {
					t.Errorf("%+v leaves %v out, or is not in %d graphs", sub, o, len(used))
				}
			}
			delete(want, key)
		}
		for key, places := range want {
			graphs := map[int]bool{}
			for o := range places {
				graphs[o.graph] = true
			}
			if len(graphs) > 1 {
				t.Errorf("%s is missing, though it is in %d graphs", key, len(graphs))
			}
		}
	})
}

// A long list of the best makes the search tally every candidate.
func TestBoundsChangeNothing(t *testing.T) {
	eachForest(t, func(t *testing.T, seed int, _ []graph.Graph) {
		style := testkit.Style{MaxVertices: 20, MaxEdges: 40, VertexLabels: []string{"A", "B", "C"}, EdgeLabels: []string{"x", "y"}, Directed: 0.5, Loops: true, Hubs: seed%2 == 0}
		set := style.Set(testkit.Rand(seed), 12)
		set[0].Class = []string{"", "negative"}[seed/6%2]
		search := gravel.BeamSearch{Metric: []gravel.Metric{"dmdl", "count", "setcover"}[seed%3], Overlap: seed%5 == 0, HubLimit: 4 + seed, MaxEdges: 4}
		few := run(t, inMemory(set...), search).Substructures
		search.Best = 1000
		if all := run(t, inMemory(set...), search).Substructures; !reflect.DeepEqual(few, all[:len(few)]) {
			t.Errorf("the best are %+v, want %+v", few, all[:len(few)])
		}
	})
}

func TestPuttingInstancesBackRestoresTheGraphs(t *testing.T) {
	eachForest(t, func(t *testing.T, seed int, set []graph.Graph) {
		search := gravel.BeamSearch{Iterations: -1, Metric: []gravel.Metric{"dmdl", "mdl", "count", "setcover"}[seed%4], Overlap: seed%3 == 0, MaxEdges: seed % 5}
		c := run(t, inMemory(set...), search)
		named := map[string]graph.Graph{}
		for _, sub := range c.Substructures {
			if sub.Name != "" {
				named[sub.Name] = asGraph(sub)
			}
		}
		after := reduced(t, c)
		if len(after) != len(set) {
			t.Fatalf("%d graphs became %d", len(set), len(after))
		}
		for i, g := range after {
			got, want := map[string]int{}, map[string]int{}
			countLabels(g, named, got)
			if countLabels(set[i], nil, want); !maps.Equal(got, want) {
				t.Errorf("graph %d comes back with %v, want %v", i, got, want)
			}
		}
	})
}

// countLabels counts a graph's labels with the named substructures put back.
func countLabels(g graph.Graph, named map[string]graph.Graph, counts map[string]int) {
	for _, v := range g.Vertices {
		if part, ok := named[v.Label]; ok {
			countLabels(part, named, counts)
		} else {
			counts["vertex "+v.Label]++
		}
	}
	for _, e := range g.Edges {
		counts[fmt.Sprint("edge ", e.Label, e.Directed)]++
	}
}

func TestOutsideEdgesAreReattached(t *testing.T) {
	g := sketch("A B A B C", "0>1:x 2>3:x 1>2:link 4>0:in 3-4:out 1>0:back")
	c := run(t, inMemory(g), gravel.BeamSearch{})
	want := sketch("SUB_1 SUB_1 C", "0>1:link 2>0:in 1-2:out 0>0:back")
	if got := reduced(t, c)[0]; testkit.GraphKey(got) != testkit.GraphKey(want) || got.Vertices[2].ID != "4" {
		t.Errorf("the reduced graph is %v", got)
	}
}

func TestLaterInstancesAreListedByInputIDs(t *testing.T) {
	part := sketch("A B C", "0>1:x 1>2:y")
	c := run(t, inMemory(join(part, part)), gravel.BeamSearch{MaxEdges: 1, Best: 1, Iterations: 2})
	var got [][]string
	for _, in := range collect(t, c.Instances(t.Context(), c.Substructures[1])) {
		got = append(got, slices.Sorted(slices.Values(in.Vertices)))
	}
	if want := [][]string{{"0", "1", "2"}, {"3", "4", "5"}}; !reflect.DeepEqual(got, want) {
		t.Errorf("the instances are %v, want %v", got, want)
	}
}

func TestInstancesCanBeListedAmidTheReducedGraphs(t *testing.T) {
	var set []graph.Graph
	for i := range 4000 { // several pages
		set = append(set, join(copies(1+i%2, fiveEdges())...))
	}
	c := run(t, inMemory(set...), gravel.BeamSearch{MaxEdges: 1})
	want, n := reduced(t, c), 0
	for g, err := range c.Reduced(t.Context()) {
		if err != nil || g.ID != want[n].ID || !slices.Equal(g.Vertices, want[n].Vertices) {
			t.Fatalf("got %v and %v, want %v", g, err, want[n])
		}
		if n++; n == 1 {
			collect(t, c.Instances(t.Context(), c.Substructures[0]))
		}
	}
}
