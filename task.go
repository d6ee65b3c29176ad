package gravel

import (
	"context"
	"errors"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/store"
)

// task is a job in its workspace: what Mine and the other long calls share.
type task struct {
	*job.Job
	space     *workspace.Workspace
	resources Resources
	// continued says that the store held a state.
	continued bool
}

// startTask opens the store for a job of the given kind over in, and reads its
// state, if any. The settings tell the job's default store from others'.
func startTask(ctx context.Context, in Input, ignore dataset.Ignore, r Resources, kind, settings string, state any) (*task, error) {
	if _, err := r.budget(); err != nil {
		return nil, err
	}
	w, err := workspace.New(ctx, in.withIgnore(ignore))
	if err != nil {
		return nil, err
	}
	return openTask(w, r, kind, settings, state)
}

// resumeTask opens a store that must hold a job of the given kind.
func resumeTask(r Resources, kind string, state any) (*task, error) {
	if r.Restart || r.Store == "" {
		return nil, fault.New(ErrOption, "resuming needs a store, and cannot restart it")
	}
	info, err := store.Inspect(r.Store)
	if err != nil {
		return nil, err
	}
	if info.Kind == "" && !info.Running {
		return nil, fault.New(ErrMismatch, "the store %s holds no run to resume: run the first command again", r.Store)
	}
	return openTask(new(workspace.Workspace), r, kind, "", state)
}

func openTask(w *workspace.Workspace, r Resources, kind, settings string, state any) (*task, error) {
	options := kv.Options{Dir: r.Store, Kind: kind, Restart: r.Restart, MaxDisk: r.MaxDisk, Interval: r.CheckpointEvery}
	if r.adjustStore != nil {
		r.adjustStore(&options)
	}
	t := &task{space: w, resources: r}
	b, err := r.budget()
	if err == nil {
		err = w.Open(settings, options)
	}
	if err == nil {
		t.Job = &job.Job{Store: w.Store, Budget: b, State: state}
		if r.OnProgress != nil {
			t.OnProgress = func(p job.Progress) { r.OnProgress(Progress(p)) }
		}
		t.continued, err = w.Store.State(state)
	}
	if err != nil {
		return nil, errors.Join(err, w.Close(err))
	}
	return t, nil
}

// record commits the state, and in a store that the user keeps makes it durable.
func (t *task) record(ctx context.Context) error {
	if err := t.Commit(ctx); err != nil || t.space.Temporary {
		return err
	}
	return t.Store.Sync(ctx)
}

// admit checks the input against the one that the store holds, if any, and reports
// whether there is earlier work to continue.
func (t *task) admit(head *workspace.Head) (continued bool, err error) {
	if continued = t.continued && !head.Rejected; continued {
		if err := t.space.Match(head.Origin); err != nil {
			return false, err
		}
	}
	head.Origin, head.Rejected = t.space.Origin, false
	return continued, nil
}

// reopen finds a resumed job's input again, if it is still needed.
func (t *task) reopen(ctx context.Context, head *workspace.Head) error {
	if head.Rejected {
		return fault.New(ErrMismatch, "the input of the store %s was bad: mend it, and run the first command again", t.Store.Dir())
	}
	if head.Set.Loaded {
		return nil
	}
	return t.space.Reopen(ctx, head.Origin)
}

// load brings the input into the set, and passes on the warnings about it.
func (t *task) load(ctx context.Context, head *workspace.Head) error {
	set := &head.Set
	if !set.Loaded {
		t.Begin(job.Progress{Stage: "load"})
	}
	if err := set.Load(ctx, t.Job, t.space.Source, head.Origin.Ignore); errors.Is(err, ErrInput) {
		*set, head.Rejected = dataset.Set{}, true
		return errors.Join(err, t.record(ctx))
	} else if err != nil {
		return err
	}
	for _, warning := range set.Notes.Warnings {
		t.resources.warn(warning)
	}
	return t.Budget.CheckGraph("the largest graph in the store", set.LargestCost)
}
