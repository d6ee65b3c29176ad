package fromdb

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/source/fromdb/database"
	"github.com/gravel/gravel/store"
)

// recorder spells graphs as sorted lines. It names a row by its table and values,
// so where those differ, equal lines mean isomorphic graphs.
type recorder struct {
	tables []string
	ids    []string
	graphs [][]string

	labels []string
	// owner holds each vertex's row, and column the edge that a value hangs on.
	owner  []int
	column []string
	values map[int][]string
	edges  []recordedEdge
}

type recordedEdge struct {
	from, to int
	label    string
}

func (r *recorder) Begin(id, _ string) error {
	err := r.Close()
	r.ids, r.values = append(r.ids, id), map[int][]string{}
	return err
}

func (r *recorder) Vertex(id, label string) error {
	if id != strconv.Itoa(len(r.labels)) {
		return fmt.Errorf("vertex %d has the id %s", len(r.labels), id)
	}
	r.labels, r.owner, r.column = append(r.labels, label), append(r.owner, len(r.labels)), append(r.column, "")
	return nil
}

func (r *recorder) Edge(fromID, toID, label string, directed bool) error {
	from, _ := strconv.Atoi(fromID)
	to, _ := strconv.Atoi(toID)
	switch {
	case !directed || max(from, to) >= len(r.labels):
		return fmt.Errorf("edge %d-%d is undirected, or early", from, to)
	case r.owner[to] == to && !slices.Contains(r.tables, r.labels[to]):
		r.owner[to], r.column[to], r.values[from] = from, "."+label, append(r.values[from], label+"="+r.labels[to])
	default:
		r.edges = append(r.edges, recordedEdge{from, to, label})
	}
	return nil
}

func (r *recorder) name(v int) string {
	return r.labels[r.owner[v]] + "(" + strings.Join(r.values[r.owner[v]], " ") + ")" + r.column[v]
}

func (r *recorder) Close() error {
	if len(r.graphs) == len(r.ids) {
		return nil
	}
	var lines []string
	for v, owner := range r.owner {
		if v == owner {
			lines = append(lines, r.name(v))
		}
	}
	for _, e := range r.edges {
		lines = append(lines, r.name(e.from)+" -"+e.label+"-> "+r.name(e.to))
	}
	slices.Sort(lines)
	*r = recorder{tables: r.tables, ids: r.ids, graphs: append(r.graphs, lines)}
	return nil
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func tryOpen(tb testing.TB, url string) (*database.DB, error) {
	tb.Helper()
	address, err := database.ParseAddress(url)
	must(tb, err)
	db, err := database.Open(tb.Context(), address)
	if err == nil {
		tb.Cleanup(db.Close)
	}
	return db, err
}

func open(tb testing.TB, url string) *database.DB {
	tb.Helper()
	db, err := tryOpen(tb, url)
	must(tb, err)
	return db
}

func newEnv(tb testing.TB) Env {
	tb.Helper()
	scratch, err := store.Open(kv.Options{Dir: tb.TempDir(), Scratch: true})
	must(tb, err)
	tb.Cleanup(func() { must(tb, scratch.Erase()) })
	return Env{Budget: budget.Budget{Total: budget.Least, Workers: 1}, Store: scratch}
}

type result struct {
	Summary
	*recorder
}

func tryConvert(tb testing.TB, db *database.DB, o Options, env Env) (result, error) {
	r := result{recorder: &recorder{tables: namesOf(db.Tables, tableName)}}
	plan, err := NewPlan(tb.Context(), db, o)
	if err == nil {
		r.Summary, err = plan.Write(tb.Context(), r.recorder, env)
	}
	return r, err
}

func convert(tb testing.TB, url string, o Options) result {
	tb.Helper()
	r, err := tryConvert(tb, open(tb, url), o, newEnv(tb))
	must(tb, err)
	return r
}

func wantLines(tb testing.TB, got []string, want ...string) {
	tb.Helper()
	if !slices.Equal(got, want) {
		tb.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func wantError(tb testing.TB, err error, text string) {
	tb.Helper()
	if err == nil || !strings.Contains(err.Error(), text) || strings.Contains(err.Error(), "s3cr") {
		tb.Errorf("got %v, want %q and no password", err, text)
	}
}
