package pipeline

import (
	"context"
	"errors"
	"io"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/cmd/gravel-beam/internal/files"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/write/listing"
	"github.com/gravel/gravel/internal/write/report"
)

// Outcome describes the patterns that were found.
type Outcome struct {
	// Summary has no Levels.
	Summary gravel.Summary
	Totals  gravel.Totals
	// Parts is the number of parts, and Wanted what it would be without a floor.
	Parts, Wanted int
	// PartSupport is the support at which each part was mined.
	PartSupport int
	Warnings    []string
}

// receipt is the file by which write answers the launcher.
type receipt struct {
	Outcome Outcome
	Refusal refusal
	// TooHigh says that --top needs a lower support.
	TooHigh bool
}

type writeFn struct{ step }

// ProcessElement writes the patterns, and then the receipt. Each appears whole, and
// a second try gives it the same bytes.
func (f *writeFn) ProcessElement(ctx context.Context, _ int, next func(*record) bool, _ func(int, int)) error {
	var r receipt
	var err error
	r.Refusal, err = refuse(f.inScratch(ctx, "write", next, func(d *scratch) error { return f.write(ctx, d, &r) }))
	if err != nil {
		return err
	}
	return f.deliver(ctx, f.task.receipt(), func(w io.Writer) error { return msgpack.NewEncoder(w).Encode(r) })
}

func (f *writeFn) deliver(ctx context.Context, name string, write func(io.Writer) error) error {
	if err := f.task.checkWanted(ctx); err != nil {
		return err
	}
	return files.Write(ctx, name, write)
}

func (f *writeFn) write(ctx context.Context, d *scratch, r *receipt) error {
	p, all := &d.plan, &d.plan.Census
	if err := all.Refusal.err(); err != nil {
		return err
	}
	for first, err := range d.records(ctx, kindRefusal) {
		return errors.Join(err, refusal(first.Key).err())
	}
	l, err := f.list(ctx, d, &dataset.Set{Totals: all.Totals, Notes: all.Notes, Loaded: true})
	if err != nil {
		return err
	}
	if r.TooHigh = l.Filter.Cut == 0 && p.Support > p.Floor; r.TooHigh {
		return nil
	}
	o := &r.Outcome
	o.Parts, o.Wanted, o.PartSupport = p.Parts, p.Wanted, p.PartSupport
	o.Warnings = all.Notes.Warnings
	if err := l.Classify(ctx, string(f.task.Selection.Rank), func(warning string) { o.Warnings = append(o.Warnings, warning) }); err != nil {
		return err
	}
	run := l.Describe()
	run.DFSCode = f.task.Write.DFSCode
	o.Summary = gravel.Summary{
		Graphs: all.Graphs, Vertices: all.Vertices, Edges: all.Edges, Skipped: all.Notes.Skipped,
		Support: max(p.Support, l.Filter.Cut), Directed: run.Directed, Molecules: run.Molecules, Classes: run.Classes, Ranked: l.Rank != nil,
	}
	return f.deliver(ctx, f.task.patterns(), func(w io.Writer) error {
		s := f.task.Selection
		totals, err := report.WriteAs(ctx, w, f.task.Write.Format, l, run, report.Request{Inputs: f.task.Inputs, Top: s.Top, Limits: lattice.Limits{MaxVertices: s.MaxVertices, Shape: string(s.Shape)}, Ignore: f.ignore})
		o.Totals = gravel.Totals(totals)
		return err
	})
}

// list stores the frequent patterns, and selects those that were asked for.
func (f *writeFn) list(ctx context.Context, d *scratch, set *dataset.Set) (*listing.Listing, error) {
	p, s := &d.plan, f.task.Selection
	l := &listing.Listing{
		Store: d.Store, Budget: d.Budget, Set: set, Lists: p.Lists, Where: s.Where, Best: s.Best, MaxRing: lattice.MaxRing(s.WholeRings, s.MaxRing),
		Filter: results.Filter{Support: p.Support, MinEdges: s.MinEdges, MaxEdges: s.MaxEdges, Closed: s.Closed, Maximal: s.Maximal},
	}
	ranks, labels, err := d.rankLabels(ctx)
	if l.Labels = labels; err == nil {
		l.Levels, err = d.storeLevels(ctx, ranks, p.Lists, l.MaxRing)
	}
	if err == nil && s.Top > 0 {
		l.Filter.Cut, err = l.Filter.Kth(ctx, d.Store, l.Levels, s.Top)
	}
	if err != nil {
		return nil, err
	}
	return l, d.storeNames(ctx, set)
}
