package gravel

import (
	"context"
	"errors"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/dataset"
	"github.com/gravel/gravel/internal/fault"
	"github.com/gravel/gravel/internal/postings"
	"github.com/gravel/gravel/internal/results"
	"github.com/gravel/gravel/store"
)

// Check reads the whole store in dir, verifying its checksums and that its parts
// agree with each other. It returns an [ErrDamaged] if they do not.
func Check(ctx context.Context, dir string) (err error) {
	s, err := store.Read(dir)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	var state anyState
	if _, err := s.State(&state); err != nil {
		return err
	}
	if err := s.Check(ctx); err != nil {
		return err
	}
	if err := checkSet(ctx, s, &state.Set); err != nil {
		return err
	}
	for _, l := range state.Search.finished() {
		if err := checkLevel(ctx, s, &state, l); err != nil {
			return err
		}
	}
	if nestedIndexState(dir, &state) != "" {
		return Check(ctx, nestedIndex(dir))
	}
	return nil
}

func inconsistent(s *store.Store, format string, args ...any) error {
	return fault.New(ErrDamaged, "the store %s is damaged: "+format+"; run the job again with --restart", append([]any{s.Dir()}, args...)...)
}

func checkSet(ctx context.Context, s *store.Store, set *dataset.Set) error {
	var block dataset.Block
	graphs, edges := 0, 0
	for n := range set.Blocks.Len() {
		if err := errors.Join(block.Read(s, set, n), ctx.Err()); err != nil {
			return err
		}
		for ; block.Next(); graphs++ {
			if edges += len(block.Graph.Edges); block.Graph.Number != graphs {
				return inconsistent(s, "graph %d stands where graph %d should", block.Graph.Number, graphs)
			}
		}
	}
	if graphs != set.Graphs || edges != set.Edges || set.IDs.Len != graphs || set.Classes.Len != graphs {
		return inconsistent(s, "it has %d graphs with %d edges, where the manifest lists %d with %d", graphs, edges, set.Graphs, set.Edges)
	}
	return nil
}

func checkLevel(ctx context.Context, s *store.Store, state *anyState, l level) error {
	if l.Results.Records.Entries != l.Figures.Patterns {
		return inconsistent(s, "level %d has %d patterns, where the manifest lists %d", l.Figures.Edges, l.Results.Records.Entries, l.Figures.Patterns)
	}
	var shape graph.Shape
	for r, err := range l.Results.Scan(s, 0) {
		if err = errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		if canon.Decode(r.Label, &shape); len(shape.Edges) != l.Figures.Edges || r.BestChild > r.Support {
			return inconsistent(s, "a pattern does not fit level %d", l.Figures.Edges)
		}
		if state.Search.Lists {
			if err := checkList(s, l.Results, r, state.Set.Graphs); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkList(s *store.Store, l results.Level, r *results.Record, graphs int) error {
	listed, last := 0, -1
	for number, err := range postings.Graphs(s, l.Lists[r.Slice], uint32(r.Number)) {
		if err != nil {
			return err
		}
		if number <= last || number >= graphs {
			return inconsistent(s, "a pattern's list of graphs has graph %d out of place", number)
		}
		listed, last = listed+1, number
	}
	if listed != r.Support {
		return inconsistent(s, "a pattern with support %d lists %d graphs", r.Support, listed)
	}
	return nil
}
