package compress_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

// stopAt returns resources whose context is cancelled when a stage begins for
// which stop says yes. The job then pauses after its next unit of work.
func stopAt(t *testing.T, r gravel.Resources, stop func(gravel.Progress) bool) (context.Context, gravel.Resources) {
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(cancel)
	r.OnProgress = func(p gravel.Progress) {
		if ctx.Err() == nil && stop(p) {
			cancel()
			time.Sleep(time.Millisecond) // The job hears of it on another goroutine.
		}
	}
	return ctx, r
}

func TestResultIsTheSameHoweverItIsRun(t *testing.T) {
	style := testkit.Style{MaxVertices: 30, MaxEdges: 50, VertexLabels: []string{"A", "B", "C"}, EdgeLabels: []string{"x"}, Directed: 0.5, Loops: true, Hubs: true}
	set := style.Set(testkit.Rand(1), 330) // two pages
	for i := range set {
		set[i].Class = []string{"", "", "", "negative"}[i%4]
	}
	searches := []gravel.BeamSearch{
		{MaxEdges: 2, Iterations: 2, HubLimit: 8},
		{MaxEdges: 2, Metric: "mdl", Threshold: 0.2, Beam: 2, Best: 1},
		{MaxEdges: 2, Metric: "count", Overlap: true},
	}
	if testing.Short() {
		searches = searches[:1]
	}
	for i, search := range searches {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			want := transcript(t, runWith(t, inMemory(set...), gravel.CompressOptions{BeamSearch: search, Resources: gravel.Resources{Workers: 1}}))
			loaded := func(p gravel.Progress) bool { return p.Stage != "load" }
			ctx, r := stopAt(t, gravel.Resources{Store: t.TempDir(), Memory: 64 << 20, Workers: 3}, loaded)
			c, err := gravel.Compress(ctx, inMemory(set...), gravel.CompressOptions{BeamSearch: search, Resources: r})
			stops := 0
			for ; errors.Is(err, context.Canceled); stops++ {
				r.Workers = 1 + stops%3
				ctx, r = stopAt(t, r, loaded)
				c, err = gravel.ResumeCompress(ctx, gravel.CompressOptions{Resources: r})
			}
			if err != nil {
				t.Fatal(err)
			}
			defer c.Close()
			if stops < 5 || transcript(t, c) != want {
				t.Errorf("after %d stops the best are %+v", stops, c.Substructures)
			}
		})
	}
}

func TestStoreOfTheFirstFormatResumes(t *testing.T) {
	stored := filepath.Join(testkit.Root(), "testdata", "stores", "compress-v1")
	pair := sketch("P Q R", "0-1:p 1-2:q")
	set := []graph.Graph{join(append(copies(4, fiveEdges()), copies(3, pair)...)...), join(fiveEdges(), pair)}
	search := gravel.BeamSearch{Iterations: 2}
	dir, notice := t.TempDir(), ""
	if err := os.CopyFS(dir, os.DirFS(stored)); err != nil {
		t.Fatal(err)
	}
	c, err := gravel.ResumeCompress(t.Context(), gravel.CompressOptions{Resources: gravel.Resources{Store: dir, OnNotice: func(message string) { notice = message }}})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	wantBest(t, c, fiveEdges(), 5)
	if got, want := transcript(t, c), transcript(t, run(t, inMemory(set...), search)); got != want || notice != "resuming at iteration 2, level 2" {
		t.Errorf("after %q the result is\n%s\nwant\n%s", notice, got, want)
	}
}
