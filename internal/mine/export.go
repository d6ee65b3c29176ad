package mine

import (
	"context"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/job/workspace"
)

// Export reads the results in a store without changing it.
func Export(ctx context.Context, options Options) (*Result, error) {
	var state State
	t, err := workspace.ReadTask(options.Resources, Kind, &state)
	if err != nil {
		return nil, err
	}
	selection := options.over(state.Request)
	var result *Result
	if err = selection.check(); err == nil {
		err = state.covers(t.Store.Dir(), selection)
	}
	if err == nil {
		result, err = newResult(ctx, t, &state, selection)
	}
	if err != nil {
		return nil, t.Close(err)
	}
	return result, nil
}

// covers refuses a selection that asks for patterns which the run did not look for.
func (state *State) covers(dir string, s Selection) error {
	if state.Search == nil {
		return nil
	}
	support, err := s.Floor(state.Set.Graphs)
	switch {
	case err != nil:
		return err
	case support < state.Search.Support && (s.Top == 0 || s.Maximal):
		return fault.New(fault.ErrMismatch, "the run in %s has support %d, above the %d asked for: run gravel mine with this --store and the lower --support", dir, state.Search.Support, support)
	case state.Finished && !state.Search.Reaches(s.MaxEdges):
		return fault.New(fault.ErrMismatch, "the run in %s stopped at %d edges: run gravel mine with this --store and the larger --max-edges", dir, len(state.Search.Finished()))
	}
	return nil
}
