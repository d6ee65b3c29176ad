package index

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine"
	"github.com/gravel/gravel/store"
)

const (
	// Kind is the kind of store that Build makes.
	Kind = "index"

	usualFragmentEdges                = 8
	mostFragmentEdges                 = 24
	usualFragmentSupport mine.Support = "2%"
)

// State is stored in the manifest, under its field names.
type State struct {
	workspace.Head
	// Search mines the fragments, until the index is finished.
	Search   *mine.Search
	Settings Settings
	Index    Index
}

// Settings bounds the fragments.
type Settings struct {
	MaxEdges int
	Support  mine.Support
}

// Build indexes the input, or the graphs of the mining run that the store holds.
func Build(ctx context.Context, in workspace.Input, resources workspace.Resources, settings Settings) (_ *State, err error) {
	settings = Settings{cmp.Or(settings.MaxEdges, usualFragmentEdges), cmp.Or(settings.Support, usualFragmentSupport)}
	if err := settings.check(); err != nil {
		return nil, err
	}
	if resources.Store == "" {
		return nil, fault.New(fault.ErrOption, "--store is missing: name the folder to keep the index in")
	}
	// Any trouble with the store is left for opening it to find.
	if info, err := store.Inspect(resources.Store); err == nil && info.Kind == mine.Kind && !resources.Restart {
		return buildNested(ctx, in, resources, settings)
	}
	r := new(run)
	if r.Task, err = workspace.StartTask(ctx, in, resources, Kind, "", &r.state); err != nil {
		return nil, err
	}
	return r.finish(ctx, r.begin(ctx, settings))
}

// Resume finishes an interrupted build.
func Resume(ctx context.Context, resources workspace.Resources) (_ *State, err error) {
	r := new(run)
	if r.Task, err = workspace.ResumeTask(resources, Kind, &r.state); err != nil {
		return nil, err
	}
	r.announce()
	return r.finish(ctx, r.Reopen(ctx, &r.state.Head))
}

func (s Settings) check() error {
	if s.MaxEdges < 1 || s.MaxEdges > mostFragmentEdges {
		return fault.New(fault.ErrOption, "--max-edges %d is not possible for an index: give 1 to %d. Queries can be larger than its fragments", s.MaxEdges, mostFragmentEdges)
	}
	_, err := s.Support.Of(1)
	return err
}

// run is one call of Build or Resume.
type run struct {
	*workspace.Task
	state State
}

// begin checks the request against what the store holds, and records it.
func (r *run) begin(ctx context.Context, settings Settings) error {
	s := &r.state
	continued, err := r.Admit(&s.Head)
	if err != nil {
		return err
	}
	if s.Settings != settings {
		s.Settings, s.Search, s.Index, s.Finished = settings, nil, Index{}, false
	}
	if continued {
		r.announce()
	}
	return r.Record(ctx)
}

func (r *run) announce() {
	switch s := &r.state; {
	case s.Finished:
		r.Resources.Notify("the index is built already")
	case len(s.Index.Levels) > 0:
		r.Resources.Notify(fmt.Sprintf("resuming at level %d", len(s.Index.Levels)+1))
	default:
		r.Resources.Notify(fmt.Sprintf("resuming with %d graphs loaded", s.Set.Graphs))
	}
}

// finish runs the job, unless setting it up failed with err, and closes the store.
func (r *run) finish(ctx context.Context, err error) (*State, error) {
	built := r.state.Finished
	if err == nil && !built {
		err = r.Run(ctx, r.build)
	}
	if err = r.Close(err); err != nil {
		return nil, err
	}
	if !built {
		settle(ctx, r.Resources.Store)
	}
	return &r.state, nil
}

// settle saves a finished index once more from a freshly opened store. That
// drops Pebble's history of the build, which every query would otherwise replay.
// The index is whole without this, so a failure is ignored.
func settle(ctx context.Context, dir string) {
	if t, err := workspace.ResumeTask(workspace.Resources{Store: dir}, Kind, new(State)); err == nil {
		_ = t.Space.Close(t.Record(ctx))
	}
}

func (r *run) build(ctx context.Context) error {
	s := &r.state
	if err := r.Load(ctx, &s.Head); err != nil {
		return err
	}
	if s.Search.Outdated() {
		r.Resources.Notify(mine.OutdatedNotice)
		s.Search, s.Index.Levels = nil, s.Index.Levels[:1]
	}
	if err := s.buildFragments(ctx, r.Job); err != nil {
		return err
	}
	return r.Record(ctx)
}
