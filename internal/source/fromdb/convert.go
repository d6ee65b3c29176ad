// Package fromdb writes a relational database as graphs, after DB2GraphGen.
//
// Each table is read once. A row becomes vertices at once, and its references
// become edges through lookups, one for each referenced key. A lookup holds the
// rows of its table by key, and the references that came before those rows.
// The order of the tables keeps the lookups small.
package fromdb

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/source/fromdb/database"
	"github.com/gravel/gravel/internal/write/graphs"
)

// The shares of the budget. A root's graph is built after the lookups are gone.
const (
	lookupShare = 35
	sorterShare = 20
	queueShare  = 10
	graphShare  = 55
	cacheShare  = 30
)

// Env is what a conversion may use.
type Env struct {
	Budget budget.Budget
	// Store takes what does not fit in memory.
	Store kv.Store
	// OnProgress, if set, gets a stage's name and finished share now and then.
	OnProgress func(stage string, done float64)
	// OnTable, if set, is called after each table.
	OnTable func(Step)

	// room, if set, replaces every share of the budget, so that tests spill.
	room int
}

func (e *Env) share(percent int) int {
	if e.room > 0 {
		return e.room
	}
	return e.Budget.Share(percent)
}

// meter returns a function to call for each of a stage's items.
func (e *Env) meter(stage string, items int) func() {
	done, shown := 0, time.Now()
	return func() {
		if done++; done%4096 == 0 && e.OnProgress != nil && time.Since(shown) > 100*time.Millisecond {
			e.OnProgress(stage, float64(done)/float64(max(items, done)))
			shown = time.Now()
		}
	}
}

// Step holds the figures of one table.
type Step struct {
	Table string `json:"table"`
	Rows  int    `json:"rows"`
	// LookupEntries and LookupBytes measure what is kept after the table, and
	// PeakLookupBytes the most that was kept while it was read.
	LookupEntries   int `json:"lookup_entries"`
	LookupBytes     int `json:"lookup_bytes"`
	PeakLookupBytes int `json:"peak_lookup_bytes"`
	// Spills counts the times that a lookup moved from memory to the store.
	Spills int `json:"spills"`
	// Dangling counts the table's references to missing rows. Only a [Summary]
	// has it.
	Dangling int     `json:"dangling"`
	Seconds  float64 `json:"seconds"`
}

// Summary says what a conversion wrote.
type Summary struct {
	Graphs, Vertices, Edges int
	Steps                   []Step
	// Notes says what was left out.
	Notes []string
}

// sink is where rows and their resolved references go.
type sink interface {
	// row takes a row and returns its number.
	row(t *table, fields []database.Value) (int, error)
	// address appends what link must know of the latest row to refer to it by k.
	address(b []byte, k *key) []byte
	link(r *reference, from int, address []byte) error
	finish(ctx context.Context) error
}

type converter struct {
	*Plan
	env     *Env
	sink    sink
	lookups *lookups
	tick    func()

	keyText, address []byte
}

// Write converts the database and closes w. A plan can be written once.
func (p *Plan) Write(ctx context.Context, w graphs.Writer, env Env) (Summary, error) {
	if err := p.findBins(ctx, &env); err != nil {
		return Summary{}, err
	}
	out := &output{w: w}
	c := &converter{Plan: p, env: &env, tick: env.meter("convert", p.rows())}
	if p.root != nil {
		c.sink = newRooted(p, &env, out)
	} else {
		c.sink = newWhole(p, &env, out)
	}
	c.lookups = newLookups(p, &env, c.sink)
	order := p.order()
	steps := make([]Step, len(order))
	for i, t := range order {
		var err error
		if steps[i], err = c.convert(ctx, t, i == len(order)-1); err != nil {
			return Summary{}, err
		}
	}
	if err := c.sink.finish(ctx); err != nil {
		return Summary{}, err
	}
	for i, t := range order {
		for _, r := range t.references {
			steps[i].Dangling += r.dangling
		}
	}
	return Summary{out.graphs, out.vertices, out.edges, steps, p.notes()}, w.Close()
}

func (c *converter) convert(ctx context.Context, t *table, last bool) (Step, error) {
	began, l := time.Now(), c.lookups
	l.peak, l.spills = l.bytes, 0
	err := c.db.Scan(ctx, t.Table, t.fields, t == c.root, func(fields []database.Value) error { return c.row(t, fields) })
	if err != nil {
		return Step{}, err
	}
	t.done = true
	if !c.naive {
		err = l.settle(ctx)
	}
	step := Step{Table: t.Name, Rows: t.rows, LookupEntries: l.entries, LookupBytes: l.bytes, PeakLookupBytes: l.peak, Spills: l.spills}
	if c.naive && last {
		err = l.settle(ctx)
	}
	if step.Seconds = time.Since(began).Seconds(); err == nil && c.env.OnTable != nil {
		c.env.OnTable(step)
	}
	return step, errors.Join(err, ctx.Err())
}

func (c *converter) row(t *table, fields []database.Value) error {
	c.tick()
	number, err := c.sink.row(t, fields)
	if err != nil {
		return err
	}
	for _, k := range t.keys {
		if !c.spellKey(fields, k.fields) {
			continue
		}
		c.address = c.sink.address(c.address[:0], k)
		if err := c.lookups.define(k, c.keyText, number, c.address); err != nil {
			return err
		}
	}
	for _, r := range t.references {
		if !c.spellKey(fields, r.fields) {
			continue
		}
		if err := c.lookups.refer(r, c.keyText, number); err != nil {
			return err
		}
	}
	return nil
}

// spellKey sets keyText, and reports false for a key with a null, which matches
// nothing.
func (c *converter) spellKey(row []database.Value, fields []int) bool {
	c.keyText = c.keyText[:0]
	for _, field := range fields {
		if row[field].Null {
			return false
		}
		c.keyText = wire.AppendText(c.keyText, row[field].Text)
	}
	return true
}

// output numbers and counts what is written. Its first error sticks.
type output struct {
	w                       graphs.Writer
	graphs, vertices, edges int
	// next is the number of the current graph's next vertex.
	next int
	err  error
}

func (o *output) keep(err error) {
	if o.err == nil {
		o.err = err
	}
}

func (o *output) begin(id, class string) {
	o.graphs, o.next = o.graphs+1, 0
	o.keep(o.w.Begin(id, class))
}

// vertex returns the new vertex's number, and its id.
func (o *output) vertex(label string) (int, string) {
	id := strconv.Itoa(o.next)
	o.vertices, o.next = o.vertices+1, o.next+1
	o.keep(o.w.Vertex(id, label))
	return o.next - 1, id
}

// value hangs a value on the row with the given id, and returns its number.
func (o *output) value(row, column, label string) int {
	number, id := o.vertex(label)
	o.edges++
	o.keep(o.w.Edge(row, id, column, true))
	return number
}

func (o *output) edge(from, to int, label string) {
	o.edges++
	o.keep(o.w.Edge(strconv.Itoa(from), strconv.Itoa(to), label, true))
}
