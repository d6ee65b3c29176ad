package fromdb

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/write/graphs"
)

// A model is a random database that works out its own graphs by nested loops.
// Every table has a tag and the columns c0 to c3, in which 0 is null.
type model struct {
	rows []*modelRow
	keys map[int][]modelKey
}

type modelRow struct {
	table, tag int
	cells      [4]int
}

type modelKey struct {
	parent           int
	columns, targets []int
}

func randomModel(r *rand.Rand) (m model, script string) {
	m.keys = map[int][]modelKey{}
	tables := 1 + r.IntN(4)
	names := func(columns []int) string {
		return "c" + strings.ReplaceAll(strings.Trim(fmt.Sprint(columns), "[]"), " ", ",c")
	}
	for t := range tables {
		script += fmt.Sprintf("CREATE TABLE t%d (tag INTEGER PRIMARY KEY, c0 INT, c1 INT, c2 INT, c3 INT", t)
		for first := range r.IntN(3) {
			n := 1 + r.IntN(2)
			k := modelKey{r.IntN(tables), []int{first, first + 1}[:n], r.Perm(4)[:n]}
			m.keys[t] = append(m.keys[t], k)
			script += fmt.Sprintf(", FOREIGN KEY (%s) REFERENCES t%d (%s)", names(k.columns), k.parent, names(k.targets))
		}
		script += ");\n"
		for tag := range 1 + r.IntN(12) {
			row := &modelRow{t, tag, [4]int{r.IntN(5), r.IntN(5), r.IntN(5), r.IntN(5)}}
			m.rows = append(m.rows, row)
			script += fmt.Sprintf("INSERT INTO t%d VALUES (%d, nullif(%d, 0), nullif(%d, 0), nullif(%d, 0), nullif(%d, 0));\n", t, tag, row.cells[0], row.cells[1], row.cells[2], row.cells[3])
		}
	}
	return m, script
}

func (m model) parent(row *modelRow, k modelKey) (parent *modelRow, dangling bool) {
	if slices.ContainsFunc(k.columns, func(c int) bool { return row.cells[c] == 0 }) {
		return nil, false
	}
	for _, other := range m.rows {
		matches := other.table == k.parent
		for i, c := range k.columns {
			matches = matches && row.cells[c] == other.cells[k.targets[i]]
		}
		if matches {
			return other, false
		}
	}
	return nil, true
}

func (m model) origin(table, column int) (modelKey, bool) {
	for _, k := range m.keys[table] {
		if slices.Contains(k.columns, column) {
			return k, true
		}
	}
	return modelKey{}, false
}

func (m model) name(row *modelRow) string {
	name := fmt.Sprintf("t%d(tag=%d", row.table, row.tag)
	for c, cell := range row.cells {
		if _, foreign := m.origin(row.table, c); cell != 0 && !foreign {
			name += fmt.Sprintf(" c%d=%d", c, cell)
		}
	}
	return name + ")"
}

func (m model) keyValue(row *modelRow, column, loans int, in map[*modelRow]bool) string {
	k, foreign := m.origin(row.table, column)
	if !foreign {
		return fmt.Sprintf("%s.c%d", m.name(row), column)
	}
	if lender, _ := m.parent(row, k); in[lender] && loans > 0 {
		return m.keyValue(lender, k.targets[slices.Index(k.columns, column)], loans-1, in)
	}
	return m.name(row)
}

func (m model) lines(in map[*modelRow]bool, byValue bool, loans int) (lines []string, dangling int) {
	for row := range in {
		lines = append(lines, m.name(row))
		for _, k := range m.keys[row.table] {
			parent, dangles := m.parent(row, k)
			if dangles {
				dangling++
			}
			if !in[parent] {
				continue
			}
			var names []string
			for i, c := range k.columns {
				if names = append(names, fmt.Sprint("c", c)); byValue {
					lines = append(lines, m.name(row)+" -"+names[i]+"-> "+m.keyValue(parent, k.targets[i], loans, in))
				}
			}
			if !byValue {
				lines = append(lines, m.name(row)+" -"+strings.Join(names, ",")+"-> "+m.name(parent))
			}
		}
	}
	slices.Sort(lines)
	return lines, dangling
}

// walk tries every way that goes down to referring rows, then up to referred ones.
func (m model) walk(row *modelRow, steps int, down bool, in map[*modelRow]bool) {
	if in[row] = true; steps == 0 {
		return
	}
	for _, other := range m.rows {
		for _, k := range m.keys[other.table] {
			switch parent, _ := m.parent(other, k); {
			case other == row && parent != nil:
				m.walk(parent, steps-1, false, in)
			case parent == row && down:
				m.walk(other, steps-1, true, in)
			}
		}
	}
}

func TestRandomDatabasesMatchNestedLoops(t *testing.T) {
	env, spills := newEnv(t), 0
	for seed := range 150 {
		r := testkit.Rand(seed)
		m, script := randomModel(r)
		db := open(t, SQLite(t, "BEGIN;"+script+"COMMIT").URL)
		for _, root := range []string{"", "t0"} {
			o := Options{Model: []string{"entity-entity", "entity-attribute"}[r.IntN(2)], Order: []string{"weight", "naive"}[r.IntN(2)], Root: root, Depth: r.IntN(4)}
			env.room = []int{0, 150, 600}[r.IntN(3)]
			plan, err := NewPlan(t.Context(), db, o)
			must(t, err)
			got, err := tryConvert(t, db, o, env)
			must(t, err)
			sets, gotDangling := []map[*modelRow]bool{{}}, 0
			for _, row := range m.rows {
				if sets[0][row] = true; row.table == 0 {
					sets = append(sets, map[*modelRow]bool{})
					m.walk(row, o.Depth, true, sets[len(sets)-1])
				}
			}
			for _, step := range got.Steps {
				gotDangling, spills = gotDangling+step.Dangling, spills+step.Spills
			}
			if _, dangling := m.lines(sets[0], false, 0); root == "" && dangling != gotDangling {
				t.Errorf("%d dangling references, want %d", gotDangling, dangling)
			}
			sets = map[string][]map[*modelRow]bool{"": sets[:1], "t0": sets[1:]}[root]
			if len(got.graphs) != len(sets) {
				t.Fatalf("%d graphs, want %d", len(got.graphs), len(sets))
			}
			for i, in := range sets {
				want, _ := m.lines(in, plan.byValue, plan.longestLoan())
				if wantLines(t, got.graphs[i], want...); t.Failed() {
					t.Fatalf("seed %d, %+v, room %d, graph %d of\n%s", seed, o, env.room, i, script)
				}
			}
		}
	}
	if spills < 100 {
		t.Errorf("only %d lookups went to the store", spills)
	}
}

func TestOutputDoesNotDependOnMemory(t *testing.T) {
	env := newEnv(t)
	for seed := range 30 {
		r := testkit.Rand(seed)
		_, script := randomModel(r)
		db := open(t, SQLite(t, "BEGIN;"+script+"COMMIT").URL)
		o := Options{Model: []string{"entity-entity", "entity-attribute"}[seed%2], Root: []string{"", "", "t0"}[seed%3], Depth: 2}
		var texts [2]strings.Builder
		for i, room := range []int{0, 200} {
			env.room = room
			plan, err := NewPlan(t.Context(), db, o)
			must(t, err)
			_, err = plan.Write(t.Context(), graphs.NewGSpan(&texts[i]), env)
			must(t, err)
		}
		if texts[0].String() != texts[1].String() {
			t.Fatalf("seed %d, %+v: ample memory gave\n%s\nand little gave\n%s", seed, o, &texts[0], &texts[1])
		}
	}
}
