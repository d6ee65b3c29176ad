package features

import (
	"context"
	"fmt"
	"slices"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/workspace"
)

// Kind is the kind of store that Run makes.
const Kind = "features"

// State is stored in the manifest, under its field names.
type State struct {
	workspace.Head
	// Patterns is the origin of the table's patterns.
	Patterns workspace.Origin
	Table    Table
}

// Run matches the patterns in the graphs of in. Close the task when done with the matrix.
func Run(ctx context.Context, patterns, in workspace.Input, resources workspace.Resources, counts, wholeRings bool) (Matrix, *workspace.Task, error) {
	if slices.Contains(patterns.Paths, "-") && slices.Contains(in.Paths, "-") && patterns.Stdin == nil && in.Stdin == nil {
		return Matrix{}, nil, fault.New(fault.ErrOption, "the patterns and the graphs cannot both come from standard input: put one of them in a file")
	}
	given, err := workspace.OpenPatterns(ctx, patterns, in.Options)
	if err != nil {
		return Matrix{}, nil, err
	}
	defer given.Close(nil)
	given.WholeRings, in.Options.Charges = given.WholeRings || wholeRings, in.Options.Charges || given.Charges
	var state State
	t, err := workspace.StartTask(ctx, in, resources, Kind, fmt.Sprint(counts, patterns.Paths), &state)
	if err != nil {
		return Matrix{}, nil, err
	}
	if err := t.Run(ctx, func(ctx context.Context) error { return state.run(ctx, t, given, counts) }); err != nil {
		return Matrix{}, nil, t.Close(err)
	}
	return Matrix{Table: &state.Table, Store: t.Store, Set: &state.Set, Budget: t.Budget}, t, nil
}

func (s *State) run(ctx context.Context, t *workspace.Task, given *workspace.Patterns, counts bool) error {
	if _, err := t.Admit(&s.Head); err != nil {
		return err
	}
	s.Finished = false
	if err := t.Load(ctx, &s.Head); err != nil {
		return err
	}
	if s.Patterns.Difference(given.Origin) != "" || s.Table.Counted != counts || s.Table.WholeRings != given.WholeRings {
		s.Patterns, s.Table = given.Origin, Table{Counted: counts, WholeRings: given.WholeRings}
	}
	t.Begin(job.Progress{Stage: "patterns"})
	if err := s.Table.Patterns.Load(ctx, t.Job, given.Against(&s.Set), s.Origin.Ignore); err != nil {
		return err
	}
	workspace.WarnOfPatterns(t.Resources, s.Table.Patterns.Totals, s.Table.Patterns.Notes, t.Store, &s.Set)
	t.Begin(job.Progress{Stage: "match"})
	if err := s.Table.Fill(ctx, t.Job, &s.Set); err != nil {
		return err
	}
	s.Finished = true
	return t.Record(ctx)
}
