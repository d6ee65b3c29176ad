package gravel

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine"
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

func fixture(name string) string { return filepath.Join("testdata", "stores", name) }

func copyFixture(t *testing.T, name string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), name)
	must(0, os.CopyFS(dir, os.DirFS(fixture(name))))
	return dir
}

// writeMiningFixture stops a run in the middle of a level that has witnesses.
func writeMiningFixture(t *testing.T, dir string, selection Selection) {
	must(0, os.RemoveAll(dir))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := Options{Selection: selection, Resources: Resources{Store: dir, Workers: 1, CheckpointEvery: time.Hour}}.internal()
	options.MostInstances, options.OnProgress = 40, func(p job.Progress) {
		if p.Level == 5 {
			cancel()
			time.Sleep(time.Millisecond)
		}
	}
	if _, err := mine.Start(ctx, Input{Graphs: testkit.Each(miningFixtureSet())}.internal(), options); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
}

func TestCommittedMiningStoresResumeAndGrow(t *testing.T) {
	selection := Selection{Support: "2", MaxEdges: 7, Where: true}
	if *rewrite {
		writeMiningFixture(t, fixture("mine-v2"), selection)
	}
	for name, startsOver := range map[string]bool{"mine-v1": true, "mine-v2": false} {
		t.Run(name, func(t *testing.T) { resumeAndGrow(t, copyFixture(t, name), selection, startsOver) })
	}
}

func resumeAndGrow(t *testing.T, dir string, selection Selection, startsOver bool) {
	var notices []string
	options := Options{Resources: Resources{Store: dir, OnNotice: func(message string) { notices = append(notices, message) }}}
	must(0, Check(t.Context(), options.Store))
	var state mine.State
	must(0, must(workspace.ReadTask(options.Resources.internal(), mine.Kind, &state)).Space.Close(nil))
	if state.Search.Current == nil || state.Search.Current.Slice == nil {
		t.Fatal("the store was not stopped inside a level")
	}
	set := miningFixtureSet()
	fresh := func() string {
		return text(Mine(t.Context(), Input{Graphs: testkit.Each(set)}, Options{Selection: selection}))
	}
	if text(Resume(t.Context(), options)) != fresh() {
		t.Error("the resumed run differs from a fresh one")
	}
	if slices.Contains(notices, mine.OutdatedNotice) != startsOver || must(Inspect(dir)).Format != 2 {
		t.Errorf("the notices are %q, and the status %+v", notices, must(Inspect(dir)))
	}
	options.Where, set = true, append(set, set[1])
	if text(Append(t.Context(), Input{Graphs: testkit.Each(set[1:2])}, options)) != fresh() {
		t.Error("the appended run differs from a fresh one")
	}
}

// fixtureGraphs is the input of the stores of finished jobs, as a node and edge list.
const fixtureGraphs = `n 1 A
n 2 B
n 3 é
e 1 2 x
e 2 3 y
g path
x open

n 1 A
n 2 B
n 3 é
e 1 2 x
e 2 3 y
e 3 1 x
g ring
x closed

n 1 A
n 2 B
e 1 2 x
e 1 2 x
g pair
x open
`

func fromText(format, text string) Input {
	return Input{Paths: []string{"-"}, Stdin: strings.NewReader(text), ReadOptions: ReadOptions{Format: format}}
}

func TestCommittedFinishedStoresExportAndAnswer(t *testing.T) {
	if r := (Resources{Store: fixture("mine-finished-v2")}); *rewrite {
		must(0, os.RemoveAll(r.Store))
		text(Mine(t.Context(), fromText("nel", fixtureGraphs), Options{Selection: Selection{Support: "2"}, Resources: r}))
		must(BuildIndex(t.Context(), Input{}, IndexOptions{Resources: r}))
	}
	exportAndAnswer(t, copyFixture(t, "mine-finished-v1"))
	exportAndAnswer(t, copyFixture(t, "mine-finished-v2"))
}

func exportAndAnswer(t *testing.T, dir string) {
	options := Options{Selection: Selection{Where: true, Closed: true}, Resources: Resources{Store: dir}}
	must(0, Check(t.Context(), options.Store))
	if s := must(Inspect(options.Store)); s.State != Finished || s.Patterns != 3 || s.Index != "current" {
		t.Errorf("the status is %+v", s)
	}
	result := must(Export(t.Context(), options))
	defer result.Close()
	var got []string
	var patterns []*graph.Graph
	for p, err := range result.Patterns(t.Context()) {
		line := fmt.Sprint(must(p, err).Vertices, p.Edges, p.ClassSupports)
		for id, err := range p.Graphs {
			line += " " + must(id, err)
		}
		got, patterns = append(got, line), append(patterns, p.AsGraph())
	}
	want := []string{"[A B] [{0 1 x false}] [1 2] path ring pair", "[A B é] [{0 1 x false} {1 2 y false}] [1 1] path ring"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	var counts []int
	index := must(OpenIndex(options.Resources))
	defer index.Close()
	for answer, err := range index.Query(t.Context(), Graphs(patterns...), QueryOptions{}) {
		counts = append(counts, must(answer, err).Count)
	}
	if !slices.Equal(counts, []int{3, 2}) {
		t.Errorf("the store's index finds the patterns in %v graphs, want 3 and 2", counts)
	}
}

func TestCommittedFeaturesStoresAreReused(t *testing.T) {
	var loads int
	matrix := func(dir string) string {
		options := FeatureOptions{Counts: true, Resources: Resources{Store: dir, OnProgress: func(p Progress) {
			if p.Stage == "load" {
				loads++
			}
		}}}
		m := must(Features(t.Context(), fromText("gspan", "t # ab\nv 0 A\nv 1 B\ne 0 1 x\n"), fromText("nel", fixtureGraphs), options))
		var out strings.Builder
		must(0, errors.Join(m.WriteCSV(t.Context(), &out), m.Close()))
		return out.String()
	}
	if *rewrite {
		must(0, os.RemoveAll(fixture("features-v2")))
		matrix(fixture("features-v2"))
	}
	for _, name := range []string{"features-v1", "features-v2"} {
		dir := copyFixture(t, name)
		must(0, Check(t.Context(), dir))
		loads = 0
		if got := matrix(dir); got != "graph,ab\npath,1\nring,1\npair,2\n" || loads > 0 {
			t.Errorf("%s: after %d loads the matrix is %q", name, loads, got)
		}
	}
}

// The first release indexed "CN(=O)=O" and "CC[N+](=O)[O-]", and read the groups as two.
func TestAnOldIndexOfMoleculesKeepsItsReading(t *testing.T) {
	var notices string
	index := must(OpenIndex(Resources{Store: copyFixture(t, "index-molecules-v1"), OnNotice: func(message string) { notices += message }}))
	defer index.Close()
	var counts []int
	for _, spelling := range []string{"N(=O)=O", "[N+](=O)[O-]"} {
		for answer, err := range index.Query(t.Context(), must(index.SMILES(spelling)), QueryOptions{}) {
			counts = append(counts, must(answer, err).Count)
		}
	}
	if !slices.Equal(counts, []int{1, 1}) || !strings.Contains(notices, "an earlier release read the molecules") {
		t.Errorf("got the counts %v and the notices %q", counts, notices)
	}
}
