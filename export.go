package gravel

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/gravel/gravel/internal/fault"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/search"
	"github.com/gravel/gravel/internal/workspace"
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
	if err = cmp.Or(selection.check(), state.covers(selection, options.Store)); err == nil {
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
	s, err := store.Read(r.Store)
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
func (state *mineState) covers(s Selection, dir string) error {
	if state.Search == nil {
		return nil
	}
	support, err := s.floor(state.Set.Graphs)
	switch {
	case err != nil:
		return err
	case support < state.Search.Support && s.Top == 0:
		return fault.New(ErrMismatch, "the run in %s has support %d, above the %d asked for: run gravel mine with this --store and the lower --support", dir, state.Search.Support, support)
	case state.Finished && !state.Search.Reaches(s.MaxEdges):
		return fault.New(ErrMismatch, "the run in %s stopped at %d edges: run gravel mine with this --store and the larger --max-edges", dir, len(state.Search.Finished()))
	}
	return nil
}

// Status says what a store holds and how far its job is, as of its last checkpoint.
type Status struct {
	// Kind is the command that made the store: "mine", "index", "compress" or
	// "features".
	Kind string `json:"kind"`
	// State is "running", "interrupted" or "finished".
	State string `json:"state"`
	// Format is the version of the stored bytes.
	Format int `json:"format"`
	// Saved is the time of the last checkpoint, and Bytes the store's size.
	Saved time.Time `json:"saved,omitzero"`
	Bytes int64     `json:"bytes"`

	Inputs []string `json:"inputs"`
	// Loaded says that the counts of graphs, vertices and edges are final.
	Loaded   bool `json:"loaded"`
	Graphs   int  `json:"graphs"`
	Vertices int  `json:"vertices"`
	Edges    int  `json:"edges"`

	// Support is a number of graphs. Patterns counts those of the finished Levels.
	Support  int     `json:"support,omitempty"`
	Patterns int     `json:"patterns"`
	Levels   []Level `json:"levels"`
	// Index is "current", "stale" or "unfinished" if a mining store has an index.
	Index string `json:"index,omitempty"`
	// Progress is the running job's latest report.
	Progress *Progress `json:"progress,omitempty"`
}

// anyState is the fields that the states of all kinds of store share.
type anyState struct {
	workspace.Head
	Search *search.State
	Next   *anyState
}

// Inspect describes the store in dir, also while a job runs in it.
func Inspect(dir string) (Status, error) {
	info, state, err := inspectState(dir)
	if err != nil {
		return Status{}, err
	}
	s := Status{
		Kind: info.Kind, State: "interrupted", Format: info.Format, Saved: info.Saved, Bytes: info.Bytes, Inputs: []string{}, Levels: []Level{},
		Loaded: state.Set.Loaded, Graphs: state.Set.Graphs, Vertices: state.Set.Vertices, Edges: state.Set.Edges,
	}
	s.Index = nestedIndexState(dir, &state)
	if progress := new(Progress); info.Progress(progress) {
		s.Progress = progress
	}
	if state.Finished && (state.Next == nil || state.Next.Rejected) {
		s.State, s.Progress = "finished", nil
	} else if info.Running {
		s.State = "running"
	}
	for _, file := range state.Origin.Files {
		s.Inputs = append(s.Inputs, file.Name)
	}
	for _, l := range state.Search.Finished() {
		s.Support, s.Patterns, s.Levels = state.Search.Support, s.Patterns+l.Figures.Patterns, append(s.Levels, describeLevel(l))
	}
	return s, nil
}
