package mine

import (
	"context"
	"errors"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine/postings"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/store"
)

// Check verifies a store of any kind: the fields that it reads are common to all.
func Check(ctx context.Context, dir string) (err error) {
	s, err := store.Open(kv.Options{Dir: dir, ReadOnly: true})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	var state State
	if _, err := s.State(&state); err != nil {
		return err
	}
	if err := s.Check(ctx); err != nil {
		return err
	}
	if err := state.Set.Check(ctx, s); err != nil {
		return err
	}
	if err := state.Search.check(ctx, s, state.Set.Graphs); err != nil {
		return err
	}
	if workspace.NestedIndexState(dir, &state.Head) != "" {
		return Check(ctx, workspace.NestedIndex(dir))
	}
	return nil
}

// check reads the finished levels of a search over that many graphs, and verifies
// that their parts agree. The state may be nil.
func (s *Search) check(ctx context.Context, st kv.Store, graphs int) error {
	for _, l := range s.Finished() {
		if err := s.checkLevel(ctx, st, l, graphs); err != nil {
			return err
		}
	}
	return nil
}

func (s *Search) checkLevel(ctx context.Context, st kv.Store, l Level, graphs int) error {
	// Patterns with open rings have no records.
	if l.Results.Records.Entries != l.Figures.Patterns && s.MaxRing == 0 {
		return fault.Damaged(st.Dir(), "level %d has %d patterns, where the manifest lists %d", l.Figures.Edges, l.Results.Records.Entries, l.Figures.Patterns)
	}
	var shape graph.Shape
	for r, err := range l.Results.Scan(st, 0) {
		if err = errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		if canon.Decode(r.Label, &shape); len(shape.Edges) != l.Figures.Edges || r.BestChild > r.Support {
			return fault.Damaged(st.Dir(), "a pattern does not fit level %d", l.Figures.Edges)
		}
		if s.Lists && !s.Images {
			if err := checkList(st, l.Results, r, graphs); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkList(s kv.Store, l results.Level, r *results.Record, graphs int) error {
	listed, last := 0, -1
	for number, err := range postings.Graphs(s, l.Lists[r.Slice], uint32(r.Number)) {
		if err != nil {
			return err
		}
		if number <= last || number >= graphs {
			return fault.Damaged(s.Dir(), "a pattern's list of graphs has graph %d out of place", number)
		}
		listed, last = listed+1, number
	}
	if listed != r.Support {
		return fault.Damaged(s.Dir(), "a pattern with support %d lists %d graphs", r.Support, listed)
	}
	return nil
}
