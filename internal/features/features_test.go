package features

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/store"
)

// tiny is a budget, below any that users can give, that cuts 100 patterns into slices.
var tiny = budget.Budget{Total: 24*budget.MiB + 12*budget.KiB, Workers: 2}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type state struct {
	Set   dataset.Set
	Table Table
}

func load(t *testing.T, patterns, set []graph.Graph) (*job.Job, Matrix) {
	st, err := store.Open(kv.Options{Dir: t.TempDir(), Kind: "test", Interval: time.Hour})
	must(t, err)
	t.Cleanup(func() { must(t, st.Close()) })
	s := &state{Table: Table{Counted: true}}
	j := &job.Job{Store: st, Budget: tiny, State: s}
	must(t, s.Set.Load(t.Context(), j, read.FromGraphs(testkit.Each(set), read.Options{}), dataset.Ignore{}))
	must(t, s.Table.Patterns.Load(t.Context(), j, read.FromGraphs(testkit.Each(patterns), read.Options{}), dataset.Ignore{}))
	return j, Matrix{Table: &s.Table, Store: st, Set: &s.Set, Budget: tiny}
}

func written(t *testing.T, write func(context.Context, io.Writer) error) string {
	var b strings.Builder
	must(t, write(t.Context(), &b))
	return b.String()
}

func randomCase(seed int) (patterns, set []graph.Graph, csv string) {
	r := testkit.Rand(seed)
	set, csv = testkit.RandomStyle(r).Set(r, 12), "graph"
	for p := range 100 {
		patterns, csv = append(patterns, testkit.Part(r, set[r.IntN(len(set))])), fmt.Sprint(csv, ",", p)
	}
	for i, g := range set {
		csv += fmt.Sprint("\n", i)
		for _, p := range patterns {
			csv += fmt.Sprint(",", testkit.Instances(p, g))
		}
	}
	return patterns, set, csv + "\n"
}

func TestSlicesJoinUpInEveryOutput(t *testing.T) {
	for seed := range 8 {
		patterns, set, want := randomCase(seed)
		j, m := load(t, patterns, set)
		must(t, m.Table.Fill(t.Context(), j, m.Set))
		if got := written(t, m.WriteCSV); got != want || len(m.Table.Slices) < 2 {
			t.Fatalf("seed %d: %d slices give\n%s\nwant\n%s", seed, len(m.Table.Slices), got, want)
		}
		listed := map[[2]string]int{}
		for line := range strings.Lines(written(t, func(ctx context.Context, w io.Writer) error { return m.WriteEmbeddings(ctx, w, 0) })) {
			var e struct {
				Graph, Pattern string
				Instances      int
			}
			must(t, json.Unmarshal([]byte(line), &e))
			listed[[2]string{e.Graph, e.Pattern}] += max(1, e.Instances)
		}
		for i, g := range set {
			for p, pattern := range patterns {
				if got, want := listed[[2]string{fmt.Sprint(i), fmt.Sprint(p)}], testkit.Instances(pattern, g); got != want {
					t.Fatalf("seed %d: pattern %d has %d embeddings in graph %d, want %d", seed, p, got, i, want)
				}
			}
		}
	}
}

func TestAnInterruptedTableGoesOnUnderAnyBudget(t *testing.T) {
	patterns, set, want := randomCase(1)
	for _, later := range []budget.Budget{tiny, {Total: budget.Least, Workers: 1}} {
		j, m := load(t, patterns, set)
		// A job that is told to stop commits after one more row.
		for range 3 {
			ctx, cancel := context.WithCancel(t.Context())
			stopping := &job.Job{Store: j.Store, Budget: tiny, State: j.State}
			err := stopping.Run(ctx, func(ctx context.Context) error {
				for cancel(); !stopping.Due(); {
					time.Sleep(time.Millisecond)
				}
				return m.Table.Fill(context.WithoutCancel(ctx), stopping, m.Set)
			})
			if !errors.Is(err, context.Canceled) {
				t.Fatalf("got %v", err)
			}
		}
		if done := m.Table.Slices[0].Graphs; done != 3 {
			t.Fatalf("%d rows are done, want 3", done)
		}
		j.Budget = later
		must(t, m.Table.Fill(t.Context(), j, m.Set))
		if got := written(t, m.WriteCSV); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestLIBSVMClasses(t *testing.T) {
	for _, c := range []struct{ classes, want, notice string }{
		{"-1,+1,,0.5", "-1\n+1\n0\n0.5\n", "1 of the graphs have no class"},
		{"tox,7,,NaN", "3\n1\n0\n2\n", `1 is "7", 2 is "NaN", 3 is "tox"`},
	} {
		var set []graph.Graph
		for class := range strings.SplitSeq(c.classes, ",") {
			set = append(set, graph.Graph{Class: class})
		}
		_, m := load(t, nil, set)
		var notice string
		got := written(t, func(ctx context.Context, w io.Writer) error {
			return m.WriteLIBSVM(ctx, w, func(message string) { notice += message })
		})
		if got != c.want || !strings.Contains(notice, c.notice) {
			t.Errorf("%s: got %q and the notice %q", c.classes, got, notice)
		}
	}
}
