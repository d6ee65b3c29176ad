package mine

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/job/workspace"
)

// crashInput spans several blocks at every stage, so that checkpoints fall inside
// loading and inside levels.
func crashInput(t *testing.T) Input {
	style := testkit.Style{MaxVertices: 7, MaxEdges: 9, VertexLabels: []string{"carbon", "nitrogen"}, EdgeLabels: []string{"a long label for an edge"}, Directed: 0.2, Loops: true}
	return files(writeSet(t, style.Set(testkit.Rand(1), 2000)))
}

// text returns the bytes that a call's patterns are written as.
func text(ctx context.Context, result *Result, err error) (string, error) {
	if err != nil {
		return "", err
	}
	var out bytes.Buffer
	_, err = result.Write(ctx, &out, "", false)
	return out.String(), errors.Join(err, result.Space.Close(nil))
}

func mineText(ctx context.Context, in Input, options Options) (string, error) {
	result, err := Start(ctx, in, options)
	return text(ctx, result, err)
}

func TestMaxDiskStopsWithPartialResults(t *testing.T) {
	t.Parallel()
	in := files(writeSet(t, []graph.Graph{clique(9), clique(9)}))
	options := Options{MostInstances: math.MaxInt, Selection: Selection{Support: "2", MaxEdges: 7}, Resources: Resources{Store: t.TempDir(), MaxDisk: 250 << 10}}
	if _, err := Start(t.Context(), in, options); !errors.Is(err, fault.ErrDiskFull) {
		t.Fatalf("got %v, want a full disk", err)
	}
	var state State
	info := must(workspace.Inspect(options.Store, &state))
	if state.Finished || info.Running || info.Bytes > options.MaxDisk || len(state.Search.Levels) < 3 {
		t.Fatalf("the store is %+v, with %d levels", info, len(state.Search.Levels))
	}
	partial := must(Export(t.Context(), Options{Resources: options.Resources}))
	if partial.Space.Close(nil); !partial.Partial {
		t.Error("the export is not marked as partial")
	}
	options.MaxDisk = 0
	result := must(Resume(t.Context(), options))
	if result.Space.Close(nil); len(result.Figures) != 7 || result.Figures[6].Patterns != 79 {
		t.Errorf("the resumed run has levels %+v", result.Figures)
	}
}

// Any changed byte is either reported or harmless.
func TestDamageNeverYieldsAWrongAnswer(t *testing.T) {
	t.Parallel()
	r := testkit.Rand(1)
	set := testkit.Style{MaxVertices: 6, MaxEdges: 7, VertexLabels: numbered(2), EdgeLabels: numbered(1)}.Set(r, 30)
	options := Options{Selection: Selection{Support: "3", MaxEdges: 3, Where: true}, Resources: Resources{Store: t.TempDir()}}
	want := must(mineText(t.Context(), files(writeSet(t, set)), options))
	must(0, Check(t.Context(), options.Store))
	reported := 0
	for _, path := range append(must(filepath.Glob(filepath.Join(options.Store, "checkpoint-*", "*"))), filepath.Join(options.Store, "manifest")) {
		whole := must(os.ReadFile(path))
		for try := range min(len(whole), seeds(10)) {
			damaged := bytes.Clone(whole)
			if at := r.IntN(len(whole)); try == 0 {
				damaged = damaged[:at]
			} else {
				damaged[at] ^= 1 << r.IntN(8)
			}
			must(0, os.WriteFile(path, damaged, 0o666))
			checkErr := Check(t.Context(), options.Store)
			result, err := Export(t.Context(), options)
			got, err := text(t.Context(), result, err)
			if err == nil && got != want || err != nil && checkErr == nil || checkErr != nil && !errors.Is(checkErr, fault.ErrDamaged) {
				t.Fatalf("%s, try %d: check says %v, export says %v", path, try, checkErr, err)
			}
			if checkErr != nil {
				reported++
			}
		}
		must(0, os.WriteFile(path, whole, 0o666))
	}
	if reported == 0 {
		t.Error("no damage was reported")
	}
}

func TestOutputDoesNotDependOnResourcesOrOrder(t *testing.T) {
	t.Parallel()
	r := testkit.Rand(3)
	set := testkit.Style{MaxVertices: 8, MaxEdges: 10, VertexLabels: numbered(300)[297:], EdgeLabels: numbered(2), Directed: 0.2}.Set(r, 400)
	selection := Selection{Support: "3"}
	want := must(mineText(t.Context(), Input{Graphs: testkit.Each(set)}, Options{Selection: selection}))
	for _, workers := range []int{1, 2, 7} {
		t.Run(fmt.Sprint(workers), func(t *testing.T) {
			r.Shuffle(len(set), func(i, j int) { set[i], set[j] = testkit.Shuffle(r, set[j]), set[i] })
			options := Options{Selection: selection, Resources: squeezed(int64(workers)<<17, workers), Prune: "repository"}
			if got := must(mineText(t.Context(), Input{Graphs: testkit.Each(set)}, options)); got != want {
				t.Errorf("the output has %d bytes, want %d", len(got), len(want))
			}
		})
	}
}

// A default store leaves out what its own job does not need, and may yet be named
// by a later command.
func TestDefaultStoreCanBeTakenOver(t *testing.T) {
	t.Parallel()
	in := files(writeSet(t, []graph.Graph{clique(6), clique(5)}))
	options := Options{Selection: Selection{Support: "2", MaxEdges: 4}}
	ctx, cancel := context.WithCancel(t.Context())
	options.OnLevel = func(l Figures) {
		if l.Edges == 3 {
			cancel()
		}
	}
	r := newRun(options)
	r.Task = must(workspace.StartTask(ctx, in, options.Resources, Kind, t.Name(), &r.stored))
	options.Store = filepath.Join(t.TempDir(), "moved")
	must(0, r.begin(ctx))
	if err := r.Run(ctx, r.mine); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want a cancellation", err)
	}
	must(0, r.Store.Sync(t.Context()))
	must(0, os.CopyFS(options.Store, os.DirFS(r.Store.Dir())))
	must(0, r.Space.Close(nil))

	options.MaxEdges, options.OnLevel = 6, nil
	if must(mineText(t.Context(), in, options)) != must(mineText(t.Context(), in, Options{Selection: options.Selection})) {
		t.Error("the output differs from a fresh run's")
	}
}
