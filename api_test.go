package gravel

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/gravel/gravel/graph"
)

// longCalls returns the error of each call that runs a job over in.
func longCalls(ctx context.Context, in Input, r Resources) map[string]error {
	closed := func(result io.Closer, err error) error {
		if err != nil {
			return err
		}
		return result.Close()
	}
	under := func(name string) Resources {
		own := r
		own.Store = filepath.Join(r.Store, name)
		return own
	}
	_, indexErr := BuildIndex(ctx, in, IndexOptions{Resources: under("index")})
	_, eachErr := in.Each(ctx, r, func(*graph.Graph) error { return nil })
	return map[string]error{
		"Mine":       closed(Mine(ctx, in, Options{Selection: Selection{Support: "1"}, Resources: under("mine")})),
		"Compress":   closed(Compress(ctx, in, CompressOptions{Resources: under("compress")})),
		"Features":   closed(Features(ctx, Graphs(new(clique(2))), in, FeatureOptions{Resources: under("features")})),
		"BuildIndex": indexErr,
		"Each":       eachErr,
	}
}

func TestEveryJobGivesErrorsTheirKinds(t *testing.T) {
	own := errors.New("the program's own")
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	late, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer cancel()
	good := Graphs(new(clique(3)))
	for name, c := range map[string]struct {
		ctx    context.Context
		in     Input
		memory int64
		want   error
	}{
		"nothing wrong":      {t.Context(), good, 0, nil},
		"no input":           {t.Context(), Input{}, 0, ErrOption},
		"too little memory":  {t.Context(), good, 1, ErrOption},
		"a missing file":     {t.Context(), Files(filepath.Join(t.TempDir(), "absent")), 0, ErrInput},
		"a nil graph":        {t.Context(), Graphs(nil), 0, ErrInput},
		"a dangling edge":    {t.Context(), Graphs(&graph.Graph{Edges: []graph.Edge{{}}}), 0, ErrInput},
		"too large a graph":  {t.Context(), Graphs(&graph.Graph{Vertices: make([]graph.Vertex, 400_000)}), 64 << 20, ErrLimit},
		"a failing iterator": {t.Context(), Input{Graphs: func(yield func(*graph.Graph, error) bool) { yield(nil, own) }}, 0, own},
		"cancelled":          {cancelled, good, 0, context.Canceled},
		"too late":           {late, good, 0, context.DeadlineExceeded},
	} {
		for call, err := range longCalls(c.ctx, c.in, Resources{Store: t.TempDir(), Memory: c.memory}) {
			if !errors.Is(err, c.want) {
				t.Errorf("%s: %s gives %v, want %v", name, call, err, c.want)
			}
		}
	}
}

func TestClosingEarlyOrTwiceIsSafe(t *testing.T) {
	in, dir := Graphs(new(clique(4)), new(clique(4))), t.TempDir()
	result := must(Mine(t.Context(), in, Options{Selection: Selection{Support: "2", Where: true}, Resources: Resources{Store: dir}}))
	var kept []*graph.Pattern
	var last error
	for p, err := range result.Patterns(t.Context()) {
		if last = err; err == nil {
			if kept = append(kept, p); len(kept) == 3 {
				must(0, result.Close())
			}
		}
	}
	if len(kept) != 3 || len(kept[0].Edges) != 1 || len(kept[2].Edges) != 3 {
		t.Errorf("the kept patterns are %+v", kept)
	}
	failures := []error{last}
	for _, err := range kept[0].Graphs {
		failures = append(failures, err)
	}
	_, err := result.Write(t.Context(), io.Discard, WriteOptions{})
	failures = append(failures, err)

	must(BuildIndex(t.Context(), Input{}, IndexOptions{Resources: Resources{Store: dir}}))
	index := must(OpenIndex(Resources{Store: dir}))
	matrix := must(Features(t.Context(), in, in, FeatureOptions{}))
	compression := must(Compress(t.Context(), in, CompressOptions{}))
	for range 2 {
		must(0, errors.Join(result.Close(), index.Close(), matrix.Close(), compression.Close()))
	}
	for _, err := range index.Query(t.Context(), in, QueryOptions{}) {
		failures = append(failures, err)
	}
	for _, err := range compression.Reduced(t.Context()) {
		failures = append(failures, err)
	}
	for i, err := range append(failures, matrix.WriteCSV(t.Context(), io.Discard)) {
		if !errors.Is(err, fs.ErrClosed) {
			t.Errorf("read %d after Close gives %v", i, err)
		}
	}
}

func TestOnlyAFailureKeepsADefaultStore(t *testing.T) {
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	t.Setenv("HOME", t.TempDir())
	in := Files(writeSet(t, []graph.Graph{clique(4)}))
	for _, cause := range []error{io.ErrShortWrite, nil} {
		must(0, must(Mine(t.Context(), in, Options{Selection: Selection{Support: "1"}})).CloseWithError(cause))
		if left := must(os.ReadDir(filepath.Join(must(os.UserCacheDir()), "gravel"))); len(left) > 0 != (cause != nil) {
			t.Errorf("closing after %v leaves %v", cause, left)
		}
	}
}
