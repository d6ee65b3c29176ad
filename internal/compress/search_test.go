package compress_test

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

func wantValue(t *testing.T, sub gravel.Substructure, want, within float64) {
	t.Helper()
	if math.Abs(sub.Value-want) > within {
		t.Errorf("the value of %v is %v, want %v", sub.Vertices, sub.Value, want)
	}
}

func TestDMDLGivesTheSlidesValues(t *testing.T) {
	fork, chain := sketch("A B C", "0>1:ab 0>2:ac"), sketch("D E F", "0>1:de 1>2:ef")
	rest := sketch("G H I J K L", "0>1:p 1>2:q 2>3:r 3>4:s 4>5:t")
	c := run(t, inMemory(join(fork, fork, chain, chain, rest)), gravel.BeamSearch{})
	if size := c.Summary.Vertices + c.Summary.Edges; size != 31 {
		t.Fatalf("the graph's size is %d", size)
	}
	wantValue(t, wantBest(t, c, fork, 2), 1.1481, 5e-5)
	wantValue(t, c.Substructures[1], 1.1071, 5e-5)
}

func TestSubduesSamples(t *testing.T) {
	house := sketch("object object triangle square", "0>1:on 0>2:shape 1>3:shape")
	sample := gravel.Files(testkit.Shared(t, "data/subdue/sample.g"))
	wantValue(t, wantBest(t, run(t, sample, gravel.BeamSearch{}), house, 4), 39.0/(6+15), 1e-9)
	// Subdue 5.2.2 prints this value.
	wantValue(t, wantBest(t, run(t, sample, gravel.BeamSearch{Metric: "mdl"}), house, 4), 1.86819, 5e-6)

	c := run(t, gravel.Files(testkit.Shared(t, "data/subdue/house.g")), gravel.BeamSearch{Metric: "setcover", Iterations: -1})
	if best := wantBest(t, c, house, 4); best.Support != 4 || best.NegativeSupport != 0 || best.Value != 1 || c.Summary.Iterations != 1 {
		t.Errorf("the best is %+v after %d iterations", best, c.Summary.Iterations)
	}
}

func TestPlantedSubstructureIsBest(t *testing.T) {
	knot := sketch("v0 v1 v2 v3", "0>1:e0 0>1:e0 1>2:e1 2>0:e2 2>3:e3")
	for seed, planted := range []graph.Graph{fiveEdges(), knot} {
		for _, metric := range []string{"dmdl", "mdl"} {
			g := amidNoise(testkit.Rand(seed), 1000, copies(60, planted)...)
			wantBest(t, run(t, inMemory(g), gravel.BeamSearch{Metric: gravel.Metric(metric)}), planted, 60)
		}
	}
}

func TestThresholdFindsChangedCopies(t *testing.T) {
	// Between them, the copies change each vertex and each edge.
	var changed []graph.Graph
	for i := range 44 {
		g := fiveEdges()
		if at := i % 11; at < 6 {
			g.Vertices[at].Label = fmt.Sprint("other", i)
		} else {
			g.Edges[at-6].Label = fmt.Sprint("other", i)
		}
		changed = append(changed, g)
	}
	mixed := inMemory(amidNoise(testkit.Rand(1), 1000, append(copies(30, fiveEdges()), changed...)...))
	wantBest(t, run(t, mixed, gravel.BeamSearch{MinEdges: 5}), fiveEdges(), 30)
	wantBest(t, run(t, mixed, gravel.BeamSearch{MinEdges: 5, MaxEdges: 5, Threshold: 0.09}), fiveEdges(), 30)
	for _, metric := range []string{"dmdl", "mdl"} {
		c := run(t, mixed, gravel.BeamSearch{Threshold: 0.1, Metric: gravel.Metric(metric)})
		edits := 0
		for _, in := range collect(t, c.Instances(t.Context(), wantBest(t, c, fiveEdges(), 74))) {
			edits += in.Edits
		}
		if edits != len(changed) {
			t.Errorf("the instances need %d edits, want %d", edits, len(changed))
		}
	}
	// No copy is exact here, and no two are alike.
	wantBest(t, run(t, inMemory(join(changed...)), gravel.BeamSearch{Threshold: 0.1}), fiveEdges(), 44)
}

func TestThresholdAllowsEachKindOfEdit(t *testing.T) {
	const labels = "A B C D"
	ring := sketch(labels, "0>1:x 1>2:y 2>0:z 2>3:w")
	for name, test := range map[string]struct {
		copy  graph.Graph
		edits int
	}{
		"reversed":       {sketch(labels, "1>0:x 1>2:y 2>0:z 2>3:w"), 1},
		"undirected":     {sketch(labels, "0>1:x 1-2:y 2>0:z 2>3:w"), 1},
		"missing edge":   {sketch(labels, "0>1:x 1>2:y 2>3:w"), 1},
		"missing vertex": {sketch("A B C", "0>1:x 1>2:y 2>0:z"), 2},
		"two labels":     {sketch("A B Q D", "0>1:q 1>2:y 2>0:z 2>3:w"), 2},
	} {
		t.Run(name, func(t *testing.T) {
			in := inMemory(append(copies(5, ring), test.copy)...)
			for allowed, threshold := range []float64{0.1, 0.125, 0.25} {
				for _, overlap := range []bool{false, true} {
					c := run(t, in, gravel.BeamSearch{Threshold: threshold, MinEdges: 4, MaxEdges: 4, Overlap: overlap, Best: 9})
					at := slices.IndexFunc(c.Substructures, func(sub gravel.Substructure) bool { return testkit.GraphKey(asGraph(sub)) == testkit.GraphKey(ring) })
					if found := at >= 0 && c.Substructures[at].Support == 6; found != (allowed >= test.edits) {
						t.Errorf("with %d edits allowed and overlap %v, found is %v", allowed, overlap, found)
					}
				}
			}
		})
	}
}

func classed(class string, g graph.Graph) graph.Graph {
	g.Class = class
	return g
}

func TestNegativeExamplesCount(t *testing.T) {
	common, mark := sketch("A B C", "0>1:x 1>2:x"), sketch("P Q", "0>1:y")
	set := append(copies(4, classed("yes", join(common, common, mark))), copies(4, classed("no", join(common, common)))...)
	wantBest(t, run(t, inMemory(set...), gravel.BeamSearch{}), common, 16)
	for metric, value := range map[string]float64{"dmdl": 92.0 / (3 + 44), "count": 4, "setcover": 1, "mdl": 0} {
		best := wantBest(t, run(t, inMemory(set...), gravel.BeamSearch{Metric: gravel.Metric(metric), Positive: "yes"}), mark, 4)
		if metric != "mdl" {
			wantValue(t, best, value, 1e-9)
		}
	}
	_, err := gravel.Compress(t.Context(), inMemory(set...), gravel.CompressOptions{BeamSearch: gravel.BeamSearch{Positive: "maybe"}})
	if !errors.Is(err, gravel.ErrOption) {
		t.Errorf("an unknown class gives %v", err)
	}
}

func TestSetCoverSetsCoveredExamplesAside(t *testing.T) {
	first, second := sketch("A B", "0>1:x"), sketch("C D", "0>1:x")
	set := slices.Concat(copies(3, first), copies(1, second), copies(2, classed("negative", sketch("E F", "0>1:x"))))
	c := run(t, inMemory(set...), gravel.BeamSearch{Metric: "setcover", Iterations: -1, Best: 1})
	if len(c.Substructures) != 2 || testkit.GraphKey(asGraph(c.Substructures[1])) != testkit.GraphKey(second) {
		t.Fatalf("the rules are %+v", c.Substructures)
	}
	wantValue(t, wantBest(t, c, first, 3), 5.0/6, 1e-9)
	wantValue(t, c.Substructures[1], 1, 0)
}

func TestTiesExtendTheBeamAndTheBest(t *testing.T) {
	// The edges tie, and only the last by label leads anywhere.
	g := join(slices.Concat(copies(2, sketch("A B", "0>1:x")), copies(2, sketch("X Y Z", "0>1:x 1>2:x")))...)
	if c := run(t, inMemory(g), gravel.BeamSearch{Beam: 1, Best: 1}); len(c.Substructures[0].Edges) != 1 {
		t.Errorf("without ties the best is %+v", c.Substructures[0])
	}
	if c := run(t, inMemory(g), gravel.BeamSearch{Beam: 1, Best: 2, Ties: true}); len(c.Substructures[0].Edges) != 2 || len(c.Substructures) != 4 {
		t.Errorf("with ties the best are %+v", c.Substructures)
	}
}

func TestNamesAvoidTheInputsLabels(t *testing.T) {
	g := join(copies(4, sketch("SUB_1 A B", "0>1:SUB_3 1>2:x"))...)
	var names []string
	for _, sub := range run(t, inMemory(g), gravel.BeamSearch{MaxEdges: 1, Best: 1, Iterations: -1}).Substructures {
		names = append(names, sub.Name)
	}
	if !slices.Equal(names, []string{"SUB_2", "SUB_4"}) {
		t.Errorf("the names are %q", names)
	}
}

func star(leaves int) graph.Graph {
	g := sketch("hub", "")
	for leaf := range leaves {
		g.Vertices, g.Edges = append(g.Vertices, graph.Vertex{Label: "leaf"}), append(g.Edges, graph.Edge{From: leaf + 1, Label: "of", Directed: true})
	}
	return g
}

func TestHubsStayWithinASmallStore(t *testing.T) {
	leaves := 100_000
	if testing.Short() {
		leaves = 2000
	}
	bounded := func(search gravel.BeamSearch, parts ...graph.Graph) *gravel.Compression {
		return runWith(t, inMemory(join(parts...)), gravel.CompressOptions{BeamSearch: search, Resources: gravel.Resources{MaxDisk: 64 << 20}})
	}
	planted := copies(9, fiveEdges())
	wantBest(t, bounded(gravel.BeamSearch{}, append(planted, star(leaves))...), fiveEdges(), 9)
	wantBest(t, bounded(gravel.BeamSearch{Overlap: true}, star(leaves)), star(1), leaves)
	for _, threshold := range []float64{0, 0.1} {
		c := bounded(gravel.BeamSearch{HubLimit: 6, Threshold: threshold}, star(leaves/2), star(leaves/2))
		if wantBest(t, c, star(6), 2); !c.Summary.Crowded {
			t.Error("the summary does not say that the hub limit applied")
		}
	}
}

func TestOverlapAtAHubDoesNotTakeAnIterationForEachLeaf(t *testing.T) {
	for asked, want := range map[int]int{-1: 8, 12: 12} {
		c := run(t, inMemory(star(50)), gravel.BeamSearch{Overlap: true, MaxEdges: 1, Iterations: asked})
		if c.Summary.Iterations != want {
			t.Errorf("asked for %d iterations, it took %d, want %d", asked, c.Summary.Iterations, want)
		}
	}
}

func TestOverlapListsTheClosestMatchOfEachVertexSet(t *testing.T) {
	// The exact copies also match the other way round, with two edits.
	exact, changed := sketch("B A", "1-0:x"), sketch("A B", "0-1:y")
	c := run(t, inMemory(exact, exact, changed), gravel.BeamSearch{Overlap: true, Threshold: 0.7})
	want := []gravel.Instance{
		{Graph: "0", Vertices: []string{"1", "0"}}, {Graph: "1", Vertices: []string{"1", "0"}}, {Graph: "2", Vertices: []string{"0", "1"}, Edits: 1},
	}
	best := wantBest(t, c, exact, 3)
	if got := collect(t, c.Instances(t.Context(), best)); !reflect.DeepEqual(got, want) {
		t.Errorf("the instances are %+v, want %+v", got, want)
	}
	wantValue(t, best, 9.0/(4+3), 1e-9)
}
