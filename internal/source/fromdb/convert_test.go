package fromdb

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/testkit"
)

// fill inserts a row of expressions for each i from 1 to n.
func fill(table string, n int, row string) string {
	return fmt.Sprintf("WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d) INSERT INTO %s SELECT %s FROM n;", n, table, row)
}

// TestWeightOrder is the example of section 7.4.2.4 of the DB-FSG thesis.
func TestWeightOrder(t *testing.T) {
	d := SQLite(t, `
		CREATE TABLE R1 (id INTEGER PRIMARY KEY, r3 REFERENCES R3);
		CREATE TABLE R2 (id INTEGER PRIMARY KEY, r1 REFERENCES R1, r3 REFERENCES R3);
		CREATE TABLE R3 (id INTEGER PRIMARY KEY, r2 REFERENCES R2);`+
		fill("R1", 10_000, "i, 1 + i % 9000")+fill("R2", 8000, "i, i, i")+fill("R3", 9000, "i, 1 + i % 8000"))
	steps := func(order string) (lines []string) {
		for _, s := range convert(t, d.URL, Options{Order: order}).Steps {
			lines = append(lines, fmt.Sprint(s.Table, " ", s.LookupEntries))
		}
		return lines
	}
	// The thesis has 26,000 after R2, as it keeps R3's resolved references.
	wantLines(t, steps("weight"), "R3 18000", "R2 17000", "R1 0")
	wantLines(t, steps("naive"), "R1 20000", "R2 44000", "R3 62000")
}

const shop = `
	CREATE TABLE buyer (id INTEGER PRIMARY KEY, name TEXT, "a,b.c" TEXT);
	CREATE TABLE bill (id INTEGER PRIMARY KEY, buyer REFERENCES buyer, name TEXT);
	INSERT INTO buyer VALUES (1, 'x', 'odd'); INSERT INTO bill VALUES (5, 1, 'p'), (6, 1, 'q'), (7, 9, 'r');`

func TestChoosingTablesAndColumns(t *testing.T) {
	url := SQLite(t, shop+"DELETE FROM bill WHERE id > 5").URL
	for _, c := range []struct {
		options Options
		want    []string
	}{
		{Options{Tables: []string{"BILL"}}, []string{"bill(id=5 buyer=1 name=p)"}},
		{Options{Exclude: []string{"buyer"}, NoKeys: true}, []string{"bill(name=p)"}},
		{Options{Exclude: []string{"buyer.a,b.c", "*.name, bill.buyer"}}, []string{"bill(id=5)", "buyer(id=1)"}},
		{Options{Exclude: []string{"buyer.a,b.c"}, NoKeys: true}, []string{"bill(name=p)", "bill(name=p) -buyer-> buyer(name=x)", "buyer(name=x)"}},
		{Options{Exclude: []string{"buyer.a,b.c", "*.name"}, Model: "entity-attribute"}, []string{"bill(id=5)", "bill(id=5) -buyer-> buyer(id=1).id", "buyer(id=1)"}},
	} {
		wantLines(t, convert(t, url, c.options).graphs[0], c.want...)
	}
	for want, o := range map[string]Options{
		`no table "bills": choose from bill, buyer`:       {Tables: []string{"buyer,bills"}},
		`bill has no column "sum": choose from id, buyer`: {Exclude: []string{"bill.sum"}},
		"leaves no table":         {Exclude: []string{"bill,buyer"}},
		"--root bill is left out": {Root: "bill", Tables: []string{"buyer"}},
	} {
		if _, err := NewPlan(t.Context(), open(t, url), o); !errors.Is(err, fault.ErrOption) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestRootsDoNotFanOutThroughSharedRows(t *testing.T) {
	got := convert(t, SQLite(t, shop).URL, Options{Root: "bill", Depth: 1 << 40, NoKeys: true, Exclude: []string{"buyer.a,b.c"}})
	wantLines(t, got.ids, "5", "6", "7")
	wantLines(t, got.graphs[1], "bill(name=q)", "bill(name=q) -buyer-> buyer(name=x)", "buyer(name=x)")
	wantLines(t, got.Notes, "warning: bill.buyer: 1 dangling reference to buyer left out")
}

func TestLargeRoots(t *testing.T) {
	d := SQLite(t, shop+fill("bill", 10_000, "i + 10, 1, NULL"))
	if got := convert(t, d.URL, Options{Root: "buyer", Depth: 1, NoKeys: true}); got.Vertices != 3+10_002+2 {
		t.Errorf("%d vertices", got.Vertices)
	}
	d = SQLite(t, shop+fill("bill", 200, "i + 20000, 1, hex(zeroblob(50000))"))
	if _, err := tryConvert(t, open(t, d.URL), Options{Root: "buyer", Depth: 1}, newEnv(t)); !errors.Is(err, fault.ErrLimit) {
		t.Errorf("a graph over the budget gave %v", err)
	}
}

func TestBins(t *testing.T) {
	d := SQLite(t, "CREATE TABLE a (id INTEGER PRIMARY KEY, even REAL, skewed INT, few INT, day DATE);"+
		fill("a", 90, "i, i - 45.5, iif(i < 71, 0, i), i % 3, date('1969-11-30', i || ' days')")+"INSERT INTO a (id, even) VALUES (100, 'n/a')")
	counts := map[string]int{}
	for _, row := range convert(t, d.URL, Options{Bins: 3}).graphs[0] {
		for _, value := range strings.Fields(strings.TrimSuffix(row, ")"))[1:] {
			counts[value]++
		}
	}
	var got []string
	for value, n := range counts {
		got = append(got, fmt.Sprint(value, " ", n))
	}
	slices.Sort(got)
	wantLines(t, got, "day=1969-12-01..1969-12-30 30", "day=1969-12-31..1970-01-29 30", "day=1970-01-30..1970-02-28 30",
		"even=-14.5..14.5 30", "even=-44.5..-15.5 30", "even=15.5..44.5 30", "even=n/a 1",
		"few=0 30", "few=1 30", "few=2 30", "skewed=0 70", "skewed=71..80 10", "skewed=81..90 10")
}

func TestCancelling(t *testing.T) {
	db := open(t, SQLite(t, shop).URL)
	plan, err := NewPlan(t.Context(), db, Options{})
	must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	env := newEnv(t)
	env.OnTable = func(Step) { cancel() }
	if _, err := plan.Write(ctx, new(recorder), env); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestSchemaDrawing(t *testing.T) {
	plan, err := NewPlan(t.Context(), open(t, SQLite(t, `CREATE TABLE "a""\" (id INTEGER PRIMARY KEY, "<up>" REFERENCES "a""\")`).URL), Options{})
	must(t, err)
	var text strings.Builder
	must(t, plan.WriteSchema(&text))
	if _, err := exec.LookPath("dot"); err != nil {
		testkit.MissingTool(t, "Graphviz")
	}
	dot := exec.CommandContext(t.Context(), "dot", "-Tsvg")
	dot.Stdin = strings.NewReader(text.String())
	svg, err := dot.Output()
	if must(t, err); !strings.Contains(string(svg), `>a&quot;\</text>`) || !strings.Contains(string(svg), ">&lt;up&gt;</text>") {
		t.Errorf("the names are not drawn as they are:\n%s", svg)
	}
}
