package mine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/vfs"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/job"
)

func appendText(ctx context.Context, in Input, options Options) (string, error) {
	result, err := Append(ctx, in, options)
	return text(ctx, result, err)
}

// inMemory spares a test the syncs of a kept store.
func inMemory(r Resources) Resources {
	disk := vfs.NewMem()
	r.Store, r.AdjustStore = "/store", func(o *kv.Options) { o.Simulated = disk }
	return r
}

func TestAppendingGivesTheBytesOfOneRun(t *testing.T) {
	var updates, afresh atomic.Int64
	t.Run("splits", func(t *testing.T) {
		for seed := range seeds(30) {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				r := testkit.Rand(seed)
				style := testkit.RandomStyle(r)
				set := style.Set(r, 20+r.IntN(40))
				selection := Selection{Support: []Support{"3", "5", "10%", "15%"}[r.IntN(4)], Where: true, Closed: seed%4 == 0, Maximal: seed%4 == 1}
				if seed%7 == 0 {
					selection.MaxVertices, selection.Shape = 4, []string{"", "tree"}[seed%2]
				}
				if r.IntN(3) == 0 {
					selection.MaxEdges = 2 + r.IntN(3)
				}
				options := Options{Selection: selection, MostInstances: seed % 5, Resources: inMemory(squeezed(int64(1+seed%3*50)<<16, 2))}
				must(mineText(t.Context(), Input{Graphs: testkit.Each(set)}, options))
				options.OnNotice = func(message string) {
					if strings.Contains(message, "afresh") {
						afresh.Add(1)
					}
				}
				for round := range 4 {
					if round == 2 { // New labels, which sort before and among the old ones.
						style.VertexLabels, style.EdgeLabels = []string{"0", "A", "AA"}, []string{"w", "x"}
					}
					added := style.Set(r, 1+r.IntN(12))
					set = append(set, added...)
					got := must(appendText(t.Context(), Input{Graphs: testkit.Each(added)}, options))
					if want := must(mineText(t.Context(), Input{Graphs: testkit.Each(set)}, Options{Selection: selection})); got != want {
						t.Fatalf("round %d gives\n%s\nwant\n%s", round, got, want)
					}
					updates.Add(1)
				}
			})
		}
	})
	if afresh.Load() > updates.Load()/4 {
		t.Errorf("%d of %d appends mined afresh", afresh.Load(), updates.Load())
	}
}

// Mined at a support of one, the added clique would never finish.
func TestAFewAddedGraphsAreNotMinedOnTheirOwn(t *testing.T) {
	t.Parallel()
	labelled := clique(30)
	for v, label := range numbered(30) {
		labelled.Vertices[v].Label = label
	}
	r := testkit.Rand(1)
	set := testkit.Style{MaxVertices: 8, MaxEdges: 9, VertexLabels: numbered(30), EdgeLabels: []string{""}}.Set(r, 2000)
	options := Options{Selection: Selection{Support: "6"}, Resources: inMemory(Resources{})}
	must(mineText(t.Context(), Input{Graphs: testkit.Each(set)}, options))
	options.OnNotice = func(message string) { t.Error(message) }
	added := []graph.Graph{labelled}
	got := must(appendText(t.Context(), Input{Graphs: testkit.Each(added)}, options))
	if want := must(mineText(t.Context(), Input{Graphs: testkit.Each(slices.Concat(set, added))}, Options{Selection: options.Selection})); got != want {
		t.Error("the output differs from one run's")
	}
}

// The clique leaves every pattern with witnesses. That must not make its rare children look promising.
func TestOneDenseOldGraphDoesNotSpoilAnAppend(t *testing.T) {
	t.Parallel()
	dense := clique(24)
	for v := range dense.Vertices {
		dense.Vertices[v].Label = numbered(4)[v%4]
	}
	paths := make([]graph.Graph, 4)
	for i := range paths {
		paths[i].Vertices = []graph.Vertex{dense.Vertices[i], dense.Vertices[i+1], dense.Vertices[i+2]}
		paths[i].Edges = []graph.Edge{{From: 0, To: 1}, {From: 1, To: 2}}
	}
	set, added := append(slices.Repeat(paths, 20), dense), []graph.Graph{dense}
	options := Options{Selection: Selection{Support: "10", MaxEdges: 9}, MostInstances: 2, Resources: inMemory(Resources{})}
	must(mineText(t.Context(), Input{Graphs: testkit.Each(set)}, options))
	for range 2 {
		largest := 0
		options.OnProgress = func(p job.Progress) { largest = max(largest, p.Level) }
		set = append(set, added...)
		got := must(appendText(t.Context(), Input{Graphs: testkit.Each(added)}, options))
		if want := must(mineText(t.Context(), Input{Graphs: testkit.Each(set)}, Options{Selection: options.Selection})); got != want {
			t.Error("the output differs from one run's")
		}
		if largest != 2 {
			t.Errorf("the search went to %d edges, and the largest pattern has 2", largest)
		}
	}
}

func TestInterruptedAppendKeepsTheOldResultsAndContinues(t *testing.T) {
	t.Parallel()
	r := testkit.Rand(2)
	set := testkit.Style{MaxVertices: 6, MaxEdges: 8, VertexLabels: numbered(2), EdgeLabels: numbered(1)}.Set(r, 120)
	old, added := writeSet(t, set[:100]), writeSet(t, set[100:])
	options := Options{Selection: Selection{Support: "10%", Where: true}, Resources: Resources{Store: t.TempDir(), CheckpointEvery: time.Nanosecond}}
	before := must(mineText(t.Context(), files(old), options))
	want := must(mineText(t.Context(), files(old, added), Options{Selection: options.Selection}))
	for level := range 4 {
		ctx, cancel := context.WithCancel(t.Context())
		options.OnProgress = func(p job.Progress) {
			if p.Level >= level {
				cancel()
			}
		}
		_, err := appendText(ctx, files(added), options)
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Fatalf("got %v, want a cancellation", err)
		}
		result, err := Export(t.Context(), options)
		if got := must(text(t.Context(), result, err)); got != before {
			t.Fatal("an unfinished append changed the results")
		}
	}
	options.OnProgress = nil
	result, err := Resume(t.Context(), options)
	if must(text(t.Context(), result, err)) != want || must(appendText(t.Context(), files(added), options)) != want {
		t.Error("the output differs from one run's")
	}
	if err := Check(t.Context(), options.Store); err != nil {
		t.Error(err)
	}
}
