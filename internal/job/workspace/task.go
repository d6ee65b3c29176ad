package workspace

import (
	"context"
	"errors"
	"time"

	"github.com/gravel/gravel/internal/read/format"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/store"
)

// Task is a job in its workspace: what all long calls share.
type Task struct {
	*job.Job
	Space     *Workspace
	Resources Resources
	// continued says that the store held a state.
	continued bool
}

// StartTask opens the store for a job of the given kind over in, and reads its
// state, if any. The settings tell the job's default store from others'.
func StartTask(ctx context.Context, in Input, r Resources, kind, settings string, state any) (*Task, error) {
	if _, err := r.Budget(); err != nil {
		return nil, err
	}
	w, err := New(ctx, in)
	if err != nil {
		return nil, err
	}
	return OpenTask(w, r, kind, settings, state)
}

// ResumeTask opens a store that must hold a job of the given kind.
func ResumeTask(r Resources, kind string, state any) (*Task, error) {
	if r.Restart || r.Store == "" {
		return nil, fault.New(fault.ErrOption, "resuming needs a store, and cannot restart it")
	}
	info, err := store.Inspect(r.Store)
	if err != nil {
		return nil, err
	}
	if info.Kind == "" && !info.Running {
		return nil, fault.New(fault.ErrMismatch, "the store %s holds no run to resume: run the first command again", r.Store)
	}
	return OpenTask(new(Workspace), r, kind, "", state)
}

// OpenTask is StartTask for an input that has been found.
func OpenTask(w *Workspace, r Resources, kind, settings string, state any) (*Task, error) {
	options := kv.Options{Dir: r.Store, Kind: kind, Restart: r.Restart, MaxDisk: r.MaxDisk, Interval: r.CheckpointEvery}
	if r.AdjustStore != nil {
		r.AdjustStore(&options)
	}
	t := &Task{Space: w, Resources: r}
	b, err := r.Budget()
	if err == nil {
		err = w.Open(settings, options)
	}
	if err == nil {
		t.Job = &job.Job{Store: w.Store, Budget: b, State: state, OnProgress: r.OnProgress, Deadline: r.Deadline}
		t.continued, err = w.Store.State(state)
	}
	if err != nil {
		return nil, errors.Join(err, w.Close(err))
	}
	return t, nil
}

// Record commits the state, and in a store that the user keeps makes it durable.
func (t *Task) Record(ctx context.Context) error {
	if err := t.Commit(ctx); err != nil || t.Space.Temporary {
		return err
	}
	return t.Store.Sync(ctx)
}

// Admit checks the input against the one that the store holds, if any, and reports
// whether there is earlier work to continue.
func (t *Task) Admit(head *Head) (continued bool, err error) {
	if continued = t.continued && !head.Rejected; continued {
		if err := t.Space.Match(head.Origin); err != nil {
			return false, err
		}
	}
	head.Origin, head.Rejected = t.Space.Origin, false
	return continued, nil
}

// Reopen finds a resumed job's input again, if it is still needed.
func (t *Task) Reopen(ctx context.Context, head *Head) error {
	if head.Rejected {
		return fault.New(fault.ErrMismatch, "the input of the store %s was bad: mend it, and run the first command again", t.Store.Dir())
	}
	if head.Set.Loaded {
		return nil
	}
	return t.Space.Reopen(ctx, head.Origin)
}

// Load brings the input into the set, and passes on the warnings about it.
func (t *Task) Load(ctx context.Context, head *Head) error {
	set := &head.Set
	if !set.Loaded {
		t.Begin(job.Progress{Stage: "load"})
	}
	if err := set.Load(ctx, t.Job, t.Space.Source, head.Origin.Ignore); errors.Is(err, fault.ErrInput) {
		*set, head.Rejected = dataset.Set{}, true
		return errors.Join(err, t.Record(ctx))
	} else if err != nil {
		return err
	}
	for _, warning := range set.Notes.Warnings {
		t.Resources.Warn(warning)
	}
	WarnIfOutdated(t.Resources, head)
	return t.Budget.CheckGraph("the largest graph in the store", set.LargestCost)
}

// WarnIfOutdated says so if today's release would read a store's molecules otherwise.
func WarnIfOutdated(r Resources, head *Head) {
	if head.Set.Notes.Outdated() && !head.Origin.Options.BondsAsWritten {
		r.Warn(format.OutdatedWarning)
	}
}

// ReadTask opens the last checkpoint of a store of the given kind for reading.
func ReadTask(r Resources, kind string, state any) (*Task, error) {
	b, err := r.Budget()
	if err != nil {
		return nil, err
	}
	if r.Store == "" {
		return nil, fault.New(fault.ErrOption, "no store is given: name the folder of a run")
	}
	s, err := store.Open(kv.Options{Dir: r.Store, ReadOnly: true})
	if err != nil {
		return nil, err
	}
	if s.Kind() != kind {
		err = fault.New(fault.ErrMismatch, "the store %s was made by gravel %s, not by gravel %s", r.Store, s.Kind(), kind)
	} else {
		_, err = s.State(state)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return &Task{Job: &job.Job{Store: s, Budget: b}, Space: &Workspace{Store: s}, Resources: r}, nil
}

// Close ends the workspace, and returns the error that ended the job with its own.
func (t *Task) Close(cause error) error { return errors.Join(cause, t.Space.Close(cause)) }

// Head is how the state of every kind of job begins. Its fields are stored among
// those of the state that embeds it.
type Head struct {
	Origin Origin
	Set    dataset.Set
	// Finished says that the results are complete for the last request.
	Finished bool
	// Rejected says that the input was bad, so a mended one may take its place.
	Rejected bool
}

// Inspect reads the state of a store's last checkpoint, also while a job runs in it.
func Inspect(dir string, state any) (kv.Info, error) {
	info, err := store.Inspect(dir)
	if err != nil {
		return info, err
	}
	return info, info.State(state)
}

// Resources is the root package's type, which documents it.
type Resources struct {
	Memory          int64
	Workers         int
	Store           string
	Restart         bool
	MaxDisk         int64
	Deadline        time.Time
	CheckpointEvery time.Duration
	OnProgress      func(job.Progress)
	OnNotice        func(message string)
	// These let tests swap the file system and shrink the buffers.
	AdjustStore  func(*kv.Options)
	AdjustBudget func(*budget.Budget)
}

// Budget checks the limits.
func (r Resources) Budget() (budget.Budget, error) {
	if r.MaxDisk < 0 || r.CheckpointEvery < 0 {
		return budget.Budget{}, fault.New(fault.ErrOption, "--max-disk and --checkpoint-every cannot be negative")
	}
	b, err := budget.New(r.Memory, r.Workers)
	if r.AdjustBudget != nil {
		r.AdjustBudget(&b)
	}
	return b, err
}

// Notify passes a remark on to the user.
func (r Resources) Notify(message string) {
	if r.OnNotice != nil {
		r.OnNotice(message)
	}
}

// Warn passes a warning on to the user.
func (r Resources) Warn(warning string) { r.Notify("warning: " + warning) }
