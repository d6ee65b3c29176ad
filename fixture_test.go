package gravel

import (
	"context"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/testkit"
)

var rewrite = flag.Bool("update", false, "write the stores in testdata anew; only for a format that is not released")

// miningFixtureSet is the graphs in the committed mining stores. They must stay as
// they are, and so do not come from the random generators.
func miningFixtureSet() (set []graph.Graph) {
	for n := range 6 {
		g := clique([]int{3, 4, 8}[n/2])
		g.Edges[0].Directed, g.Vertices[0].Label = true, []string{"A", "b é"}[n%2]
		g.Edges = append(g.Edges, graph.Edge{From: n % 2, To: 0, Label: "x"})
		set = append(set, g)
	}
	return set
}

func copyFixture(t *testing.T, name string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), name)
	must(0, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "stores", name))))
	return dir
}

// writeMiningFixture stops a run in the middle of a level.
func writeMiningFixture(t *testing.T, selection Selection) {
	dir := filepath.Join("testdata", "stores", "mine-v1")
	must(0, os.RemoveAll(dir))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Mine(ctx, Input{Graphs: testkit.Each(miningFixtureSet())}, Options{Selection: selection, Resources: Resources{
		Store: dir, Workers: 1, CheckpointEvery: time.Hour,
		OnProgress: func(p Progress) {
			if p.Level == 6 {
				cancel()
			}
		},
	}})
	if !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
}

func TestCommittedMiningStoreResumesAndGrows(t *testing.T) {
	selection := Selection{Support: "2", MaxEdges: 7, Where: true}
	if *rewrite {
		writeMiningFixture(t, selection)
	}
	options := Options{Resources: Resources{Store: copyFixture(t, "mine-v1")}}
	must(0, Check(t.Context(), options.Store))
	var state mineState
	must(0, must(readTask(options.Resources, mineKind, &state)).space.Close(nil))
	if state.Search.Current == nil || state.Search.Current.Slice == nil {
		t.Fatal("the store was not stopped inside a level")
	}
	set := miningFixtureSet()
	fresh := func() string {
		return must(mineText(t.Context(), Input{Graphs: testkit.Each(set)}, Options{Selection: selection}))
	}
	result, err := Resume(t.Context(), options)
	if must(text(t.Context(), result, err)) != fresh() {
		t.Error("the resumed run differs from a fresh one")
	}
	options.Where, set = true, append(set, set[1])
	if must(appendText(t.Context(), Input{Graphs: testkit.Each(set[1:2])}, options)) != fresh() {
		t.Error("the appended run differs from a fresh one")
	}
}
