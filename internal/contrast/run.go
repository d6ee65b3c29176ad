// Package contrast finds the patterns that set one class of graphs apart from the rest.
//
// It mines that class alone, and matches the candidates from that in all graphs. It then
// tests those, and chooses a few that differ. docs/contrast.md has the reasons for each step.
package contrast

import (
	"context"
	"fmt"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/features"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/read"
)

// Kind is the kind of store that a contrast makes.
const Kind = "contrast"

// State is stored in the manifest, under its field names.
type State struct {
	workspace.Head
	Settings Settings
	Work
}

// Work is what depends on the settings.
type Work struct {
	// Shuffles is set for a permutation test.
	Shuffles *Shuffles
	// Mining is the search of the focus, and Candidates has its patterns.
	Mining
	Candidates features.Table
	Outcome    Outcome
}

// Outcome is the end of the work.
type Outcome struct {
	// Findings is keyed by rank, which also numbers the Lists of their graphs.
	Findings, Lists kv.Run
	Tested          int
	// Covered counts the graphs that hold any finding.
	Covered Counts
}

type run struct {
	*workspace.Task
	State
	groups *groups
	// A finding is in at least leastFocus graphs of the focus, and at most mostOther others.
	leastFocus, mostOther int
}

// Start contrasts the classes of the input, or continues or reuses the run in the store.
func Start(ctx context.Context, in workspace.Input, resources workspace.Resources, settings Settings) (result *Result, err error) {
	if err := settings.check(); err != nil {
		return nil, err
	}
	r := new(run)
	if r.Task, err = workspace.StartTask(ctx, in, resources, Kind, settings.key(), &r.State); err != nil {
		return nil, err
	}
	continued, err := r.Admit(&r.Head)
	if err != nil {
		return nil, r.Close(err)
	}
	if !continued || r.Settings.key() != settings.key() {
		r.Settings, r.Work, r.Finished = settings, Work{}, false
	} else {
		r.announce()
	}
	return r.finish(ctx, r.Record(ctx))
}

// Resume finishes an interrupted run.
func Resume(ctx context.Context, resources workspace.Resources) (result *Result, err error) {
	r := new(run)
	if r.Task, err = workspace.ResumeTask(resources, Kind, &r.State); err != nil {
		return nil, err
	}
	r.announce()
	return r.finish(ctx, r.Reopen(ctx, &r.Head))
}

func (r *run) announce() {
	if r.Finished {
		r.Resources.Notify("reusing the stored run")
	} else {
		r.Resources.Notify(fmt.Sprintf("resuming with %d graphs loaded", r.Set.Graphs))
	}
}

// finish runs the job, unless setting it up failed with err.
func (r *run) finish(ctx context.Context, err error) (*Result, error) {
	if err == nil {
		err = r.Run(ctx, r.contrast)
	}
	if err != nil {
		return nil, r.Close(err)
	}
	return &Result{Space: r.Space, Summary: r.summary(), run: r}, nil
}

func (r *run) contrast(ctx context.Context) (err error) {
	source := r.Space.Source
	r.Space.Source = func(ctx context.Context, env read.Env, emit func(read.Batch) error) error {
		env.Formulas = true
		return source(ctx, env, emit)
	}
	if err := r.Load(ctx, &r.Head); err != nil {
		return err
	}
	if r.groups, err = newGroups(ctx, r.Task, &r.Head, r.Settings); err != nil {
		return err
	}
	if r.leastFocus, r.mostOther, err = r.Settings.bounds(r.groups.all.Focus, r.groups.all.Other); err != nil || r.Finished {
		return err
	}
	if r.groups.test == Permutation {
		err = r.permute(ctx)
	}
	if err == nil {
		err = r.search(ctx)
	}
	if err == nil {
		err = r.match(ctx)
	}
	if err != nil {
		return err
	}
	r.Begin(job.Progress{Stage: "choose"})
	c := chooser{run: r}
	chosen, err := c.choose(ctx)
	if err == nil {
		err = c.record(ctx, chosen)
	}
	if err != nil {
		return err
	}
	r.Finished = true
	return r.Record(ctx)
}
