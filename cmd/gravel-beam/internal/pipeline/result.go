package pipeline

import (
	"context"
	"errors"
	"io"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/cmd/gravel-beam/internal/files"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/internal/write/listing"
	"github.com/gravel/gravel/internal/write/patterns"
	"github.com/gravel/gravel/internal/write/report"
)

// Result is a finished run. End it with Close.
type Result struct {
	Outcome

	setting setting
	space   *workspace.Workspace
	listing listing.Listing
	request report.Request
}

// assemble stores the frequent patterns in the launcher, and selects those that were asked for.
func (l *launcher) assemble(ctx context.Context, in *input, a *agreement) (_ *Result, err error) {
	p, s, all := &l.Plan, l.Selection, &in.census
	r := &Result{setting: l.setting, request: report.Request{Top: s.Top, Limits: lattice.Limits{MaxVertices: s.MaxVertices, Shape: string(s.Shape)}, Ignore: l.ignore}}
	for _, file := range l.inputs {
		r.request.Inputs = append(r.request.Inputs, file.Name)
	}
	if r.space, err = openStore(); err != nil {
		return nil, err
	}
	r.Outcome = Outcome{
		Parts: p.Parts, Wanted: p.Wanted, PartSupport: p.PartSupport, Warnings: all.Notes.Warnings,
		Stripes: len(in.names), Rounds: len(a.rounds), Candidates: len(a.supports),
	}
	if r.listing, err = (&assembler{l, a, r.space.Store}).list(ctx, in); err == nil {
		err = r.listing.Classify(ctx, string(s.Rank), func(warning string) { r.Warnings = append(r.Warnings, warning) })
	}
	if err != nil {
		return nil, errors.Join(err, r.space.Close(nil))
	}
	run := r.listing.Describe()
	r.Summary = gravel.Summary{
		Graphs: all.Graphs, Vertices: all.Vertices, Edges: all.Edges, Skipped: all.Notes.Skipped,
		Support: max(p.Support, r.listing.Filter.Cut), Directed: run.Directed, Molecules: run.Molecules, Classes: run.Classes, Ranked: r.listing.Rank != nil,
	}
	return r, nil
}

func (b *assembler) list(ctx context.Context, in *input) (l listing.Listing, err error) {
	p, s := &b.Plan, b.Selection
	l = listing.Listing{
		Store: b.store, Budget: b.budget, Lists: p.Lists, Where: s.Where, Best: s.Best, MaxRing: lattice.MaxRing(s.WholeRings, s.MaxRing),
		Filter: results.Filter{Support: p.Support, MinEdges: s.MinEdges, MaxEdges: s.MaxEdges, Closed: s.Closed, Maximal: s.Maximal},
	}
	if l.Set, err = b.set(ctx, in); err != nil {
		return l, err
	}
	ranks, labels, err := b.rankLabels(ctx)
	if l.Labels = labels; err == nil {
		l.Levels, err = b.storeLevels(ctx, ranks, l.MaxRing)
	}
	if err == nil && s.Top > 0 {
		l.Filter.Cut, err = l.Filter.Kth(ctx, b.store, l.Levels, s.Top)
	}
	return l, err
}

// set returns as much of the set as the output shows. A report draws some graphs, and may choose any.
func (b *assembler) set(ctx context.Context, in *input) (*dataset.Set, error) {
	set := &dataset.Set{Totals: in.census.Totals, Notes: in.census.Notes, Loaded: true}
	switch {
	case !b.Plan.Lists:
		return set, nil
	case b.Write.Format != patterns.HTML:
		return set, b.storeNames(ctx, in, set)
	}
	local, err := fetch(ctx, b.store, b.inputs)
	if err != nil {
		return nil, err
	}
	return b.load(ctx, b.store, read.FromFiles(local, b.Read), b.ignore)
}

// Write writes the patterns.
func (r *Result) Write(ctx context.Context, w io.Writer) (gravel.Totals, error) {
	run := r.listing.Describe()
	run.DFSCode = r.setting.Write.DFSCode
	totals, err := report.WriteAs(ctx, w, r.setting.Write.Format, &r.listing, run, r.request)
	return gravel.Totals(totals), err
}

// CloseWithError releases the result. Unless the caller has failed to use it, it removes the run's folder.
func (r *Result) CloseWithError(cause error) error {
	if cause == nil {
		files.RemoveFolder(context.Background(), r.setting.Folder)
	}
	return r.space.Close(nil)
}
