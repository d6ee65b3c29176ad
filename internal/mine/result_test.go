package mine

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/write/patterns"
)

var patternFormats = strings.Split(patterns.Names(), ", ")

func writtenAs(t *testing.T, r *Result, format string) string {
	t.Helper()
	var out strings.Builder
	if _, err := r.Write(t.Context(), &out, format, true); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func mineSet(t *testing.T, set []graph.Graph, options Options) *Result {
	t.Helper()
	result := must(Start(t.Context(), Input{Graphs: testkit.Each(set)}, options))
	t.Cleanup(func() { _ = result.Space.Close(nil) })
	return result
}

// classified returns random graphs in classes a and b, and some in none.
func classified(seed, n int, style testkit.Style) []graph.Graph {
	set := style.Set(testkit.Rand(seed), n)
	for i := range set {
		set[i].Class = []string{"b", "a", "", "a"}[i%4]
	}
	return set
}

func TestClassSupportsAndRanksAgreeWithBruteForce(t *testing.T) {
	for seed := range seeds(30) {
		set := classified(seed, 12, testkit.RandomStyle(testkit.Rand(seed)))
		all := testkit.Reference(set)
		result := mineSet(t, set, Options{Selection: Selection{Support: "2", Rank: "chi2"}})
		var last graph.Pattern
		for p, err := range result.Patterns(t.Context()) {
			in := map[string]float64{}
			for _, number := range all[testkit.Key(must(p, err).Vertices, p.Edges)].Graphs {
				in[set[number].Class]++
			}
			a, b, chi2 := in["a"], in["b"], 0.0
			if cross := a*(3-b) - b*(6-a); cross != 0 {
				chi2 = 9 * cross * cross / (6 * 3 * (a + b) * (9 - a - b))
			}
			if !slices.Equal(p.ClassSupports, []int{int(a), int(b)}) || max(p.Score-chi2, chi2-p.Score) > 1e-7 {
				t.Fatalf("seed %d: %+v, want supports %v and score %v", seed, p, in, chi2)
			}
			if p.ID > 0 && cmp.Or(cmp.Compare(last.Score, p.Score), len(p.Edges)-len(last.Edges), last.Support-p.Support) < 0 {
				t.Fatalf("seed %d: %+v comes after %+v", seed, p, last)
			}
			last = *p
		}
		if want := len(expected(set, Selection{Support: "2"})); want > 0 && last.ID+1 != want {
			t.Fatalf("seed %d: %d patterns, want %d", seed, last.ID+1, want)
		}
	}
}

func TestWrittenBytesDoNotDependOnResources(t *testing.T) {
	set := classified(1, 200, testkit.Style{MaxVertices: 6, MaxEdges: 8, VertexLabels: []string{"A", "B"}, EdgeLabels: []string{"x"}, Directed: 0.5})
	for i := range set {
		// Long ids make the batches of the common patterns outgrow their buffers.
		set[i].ID = strings.Repeat("g", 2000) + strconv.Itoa(i)
	}
	for _, rank := range []string{"", "info-gain"} {
		result := mineSet(t, set, Options{Selection: Selection{Support: "1", MaxEdges: 5, Where: true, Rank: rank}})
		var serial strings.Builder
		run := patterns.Run{Where: true, DFSCode: true, Classes: result.Describe().Classes, Statistic: rank}
		if err := must(patterns.Choose("jsonl", "")).Write(&serial, run, result.Patterns(t.Context())); err != nil {
			t.Fatal(err)
		}
		if got := writtenAs(t, result, "jsonl"); got != serial.String() || len(got) < 4*patterns.BufferSize {
			t.Fatalf("Write gives %d bytes, and Patterns %d", len(got), serial.Len())
		}
		for _, format := range patternFormats {
			result.Budget = budget.Budget{Total: budget.Least, Workers: 1}
			want := writtenAs(t, result, format)
			if result.Budget = (budget.Budget{Total: budget.GiB, Workers: 5}); writtenAs(t, result, format) != want {
				t.Errorf("%s ranked by %q depends on the workers", format, rank)
			}
		}
	}
}

type failingWriter struct{ room int }

func (w *failingWriter) Write(p []byte) (int, error) {
	if w.room -= len(p); w.room < 0 {
		return 0, io.ErrShortWrite
	}
	return len(p), nil
}

func TestWriteStopsOnFailure(t *testing.T) {
	set := classified(1, 100, testkit.Style{MaxVertices: 6, MaxEdges: 8, VertexLabels: []string{"A", "B"}, EdgeLabels: []string{"x"}, Directed: 0.5})
	result := mineSet(t, set, Options{Selection: Selection{Support: "1", Rank: "chi2"}, Resources: Resources{Workers: 4}})
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, format := range patternFormats {
		if _, err := result.Write(t.Context(), &failingWriter{5000}, format, false); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("%s on a full disk gives %v", format, err)
		}
		if _, err := result.Write(cancelled, io.Discard, format, false); !errors.Is(err, context.Canceled) {
			t.Errorf("%s after a cancellation gives %v", format, err)
		}
	}
	// Leaving the loop early ends the ranking quietly.
	for p, err := range result.Patterns(t.Context()) {
		must(p, err)
		break
	}
}

func TestPartialResultsAreMarkedInEveryFormat(t *testing.T) {
	set := classified(1, 8, testkit.RandomStyle(testkit.Rand(1)))
	whole := mineSet(t, set, Options{Selection: Selection{Support: "1"}})
	marked := func(r *Result, format string) bool {
		return bytes.Contains(bytes.ToLower([]byte(writtenAs(t, r, format))), []byte("partial"))
	}
	unfinished := *whole
	unfinished.Partial = true
	task := must(workspace.StartTask(t.Context(), Input{Graphs: testkit.Each(set)}, Resources{}, Kind, "", new(State)))
	unloaded := must(newResult(t.Context(), task, new(State), Options{Selection: Selection{Where: true}}, nil))
	defer unloaded.Space.Close(nil)
	for _, format := range patternFormats {
		if got := []bool{marked(whole, format), marked(&unfinished, format), marked(unloaded, format)}; !slices.Equal(got, []bool{false, true, true}) {
			t.Errorf("%s marks a whole, an unfinished and an unloaded run so: %v", format, got)
		}
	}
}

func TestRankingNeedsAFewClasses(t *testing.T) {
	set := make([]graph.Graph, 1500)
	for i := range set {
		set[i] = graph.Graph{Class: fmt.Sprint(float64(i) / 7), Vertices: make([]graph.Vertex, 2), Edges: []graph.Edge{{To: 1}}}
	}
	var notices string
	result := mineSet(t, set, Options{Selection: Selection{Support: "2"}, Resources: Resources{OnNotice: func(text string) { notices += text }}})
	if got := writtenAs(t, result, "jsonl"); !strings.Contains(got, `"support":1500`) || strings.Contains(got, "classes") || !strings.Contains(notices, "1000 different classes") {
		t.Errorf("1500 classes give %q and the notices %q", got, notices)
	}
	for graphs, want := range map[int]error{1500: fault.ErrLimit, 1: fault.ErrOption} {
		if _, err := Start(t.Context(), Input{Graphs: testkit.Each(set[:graphs])}, Options{Selection: Selection{Support: "1", Rank: "chi2"}}); !errors.Is(err, want) {
			t.Errorf("ranking by %d classes gives %v", graphs, err)
		}
	}
}
