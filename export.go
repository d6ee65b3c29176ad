package gravel

import (
	"cmp"
	"context"
	"errors"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/store"
)

// Export returns the results in options.Store without changing it, also while a
// run is writing to it. An unfinished run gives the levels that it has finished.
//
// What options.Selection leaves unset is as the run asked for it, except Where.
// The support may be higher than the run's, and the size limit lower.
func Export(ctx context.Context, options Options) (*Result, error) {
	var state mineState
	t, err := readTask(options.Resources, mineKind, &state)
	if err != nil {
		return nil, err
	}
	selection := options.over(state.Request)
	var result *Result
	if err = selection.check(); err == nil {
		err = state.covers(ctx, t.Store, selection)
	}
	if err == nil {
		result, err = newResult(ctx, t, &state, selection)
	}
	if err != nil {
		return nil, errors.Join(err, t.space.Close(err))
	}
	return result, nil
}

// readTask opens the last checkpoint of a store of the given kind for reading.
func readTask(r Resources, kind string, state any) (*task, error) {
	b, err := r.budget()
	if err != nil {
		return nil, err
	}
	if r.Store == "" {
		return nil, fault.New(ErrOption, "no store is given: name the folder of a run")
	}
	s, err := store.Open(kv.Options{Dir: r.Store, ReadOnly: true})
	if err != nil {
		return nil, err
	}
	if s.Kind() != kind {
		err = fault.New(ErrMismatch, "the store %s was made by gravel %s, not by gravel %s", r.Store, s.Kind(), kind)
	} else {
		_, err = s.State(state)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return &task{Job: &job.Job{Store: s, Budget: b}, space: &workspace.Workspace{Store: s}, resources: r}, nil
}

// over fills in what s leaves unset from the selection of a stored run.
func (s Selection) over(stored Selection) Selection {
	if s.Support == "" {
		s.Support, s.Top = stored.Support, cmp.Or(s.Top, stored.Top)
	}
	if !s.Closed && !s.Maximal {
		s.Closed, s.Maximal = stored.Closed, stored.Maximal
	}
	if s.Rank == "" {
		s.Rank, s.Best = stored.Rank, cmp.Or(s.Best, stored.Best)
	}
	s.MinEdges, s.MaxEdges = cmp.Or(s.MinEdges, stored.MinEdges), cmp.Or(s.MaxEdges, stored.MaxEdges)
	return s
}

// covers refuses a selection that asks for patterns which the run did not look for.
func (state *mineState) covers(ctx context.Context, stored kv.Store, s Selection) error {
	if state.Search == nil {
		return nil
	}
	dir := stored.Dir()
	support, err := s.floor(state.Set.Graphs)
	switch {
	case err != nil:
		return err
	case support < state.Search.Support && (s.Top == 0 || s.Maximal):
		return fault.New(ErrMismatch, "the run in %s has support %d, above the %d asked for: run gravel mine with this --store and the lower --support", dir, state.Search.Support, support)
	case state.Finished && !state.Search.Reaches(s.MaxEdges):
		return fault.New(ErrMismatch, "the run in %s stopped at %d edges: run gravel mine with this --store and the larger --max-edges", dir, len(state.Search.Finished()))
	case support < state.Search.Support && state.Search.Reaches(s.MaxEdges):
		// The top patterns are all there only if the cut lies within the run.
		cut, err := s.filter(state.Search.Support).Kth(ctx, stored, state.Search.Results(), s.Top)
		if err == nil && cut == 0 {
			err = fault.New(ErrMismatch, "the run in %s has fewer than %d such patterns, down to its support of %d: run gravel mine with this --store and these flags", dir, s.Top, state.Search.Support)
		}
		return err
	}
	return nil
}
