// Package job is what every long computation runs in: a store, a budget,
// checkpoints, a clean stop, and progress.
package job

import (
	"context"
	"errors"
	"iter"
	"slices"
	"sync"
	"time"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
)

// After a cancellation the stages get pauseGrace to reach a commit, and the
// disk gets syncGrace to save it. Otherwise the last checkpoint stands.
const (
	pauseGrace = 300 * time.Millisecond
	syncGrace  = 700 * time.Millisecond
)

// Job is one run of a computation over a store.
type Job struct {
	Store  kv.Store
	Budget budget.Budget
	// State points to the value that Commit records.
	State any
	// OnProgress, if set, is called now and then, never concurrently.
	OnProgress func(Progress)
	// Deadline, if set, is when the job stops as if it were cancelled.
	Deadline time.Time

	// stop is the context of Run, which ends before that of the work.
	stop     context.Context
	reporter reporter
}

// ErrTimeLimit is how a job ends at its deadline.
var ErrTimeLimit = fault.New(fault.ErrStopped, "stopped at --time-limit")

// Run calls work, and if that is cancelled, stopped or runs out of disk, saves the last
// commit so that the job can be continued. The context that work gets ends a
// moment after ctx does.
func (j *Job) Run(ctx context.Context, work func(context.Context) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	stop, halt := context.WithCancel(ctx)
	defer halt()
	grace := syncGrace
	if !j.Deadline.IsZero() {
		// Saving may take a tenth of the time, lest a slow disk keep every run from getting further.
		grace = max(grace, time.Until(j.Deadline)/10)
		defer time.AfterFunc(time.Until(j.Deadline), halt).Stop()
		if time.Until(j.Deadline) <= 0 {
			halt()
		}
	}
	delayed, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	j.stop = stop
	defer func() { j.stop = ctx }()
	defer context.AfterFunc(stop, func() { time.AfterFunc(pauseGrace, cancel) })()
	err := work(delayed)
	switch {
	case errors.Is(err, fault.ErrDiskFull), errors.Is(err, fault.ErrStopped):
		// If even this fails, the checkpoint before it is still whole.
		_ = j.Store.Sync(ctx)
	case errors.Is(err, context.Canceled) && ctx.Err() != nil:
		j.saveWithin(context.WithoutCancel(ctx), syncGrace)
		return ctx.Err()
	case errors.Is(err, context.Canceled) && stop.Err() != nil:
		j.saveWithin(ctx, grace)
		return ErrTimeLimit
	}
	return err
}

func (j *Job) saveWithin(ctx context.Context, grace time.Duration) {
	brief, cancel := context.WithTimeout(ctx, grace)
	defer cancel()
	_ = j.Store.Sync(brief)
}

func (j *Job) stopping() bool { return j.stop != nil && j.stop.Err() != nil }

// Due reports whether a stage should pause and commit.
func (j *Job) Due() bool { return j.stopping() || j.Store.Due() }

// Commit records the state as the point to continue from. See
// [kv.Store.Commit] for what that frees.
func (j *Job) Commit(ctx context.Context) error {
	if err := j.Store.Commit(ctx, j.State); err != nil {
		return err
	}
	if j.stopping() {
		return context.Canceled
	}
	return nil
}

// Sweep is a pass over numbered blocks on all workers, which can be continued.
type Sweep struct {
	// Pending points into the job's state, at the blocks still to do.
	Pending *[]parallel.Range
	Total   int
	Workers int
	// Work handles a stretch of consecutive blocks.
	Work func(ctx context.Context, worker, first int, blocks iter.Seq[int]) error
	// Save puts into the state what the workers hold in memory. They are idle.
	Save func() error
}

// Sweep runs s to its end, pausing for a commit whenever one is due.
func (j *Job) Sweep(ctx context.Context, s Sweep) error {
	for {
		rest, err := parallel.Sweep(ctx, *s.Pending, s.Workers, func(left int) bool {
			j.Advance(1 - float64(left)/float64(s.Total))
			return j.Due()
		}, s.Work)
		if *s.Pending = rest; err != nil || len(rest) == 0 {
			return err
		}
		if s.Save != nil {
			if err := s.Save(); err != nil {
				return err
			}
		}
		if err := j.Commit(ctx); err != nil {
			return err
		}
	}
}

// All returns the ranges of a sweep that has not begun.
func All(blocks int) []parallel.Range { return []parallel.Range{{To: blocks}} }

// Parts collects the runs that the stretches of a sweep write, in the order of
// the blocks that they came from. It can be part of a job's state.
type Parts struct {
	Blocks kv.Blocks
	Firsts []int

	mu sync.Mutex
}

// Finish completes the run of the stretch that began at block first.
func (p *Parts) Finish(first int, w kv.Writer) error {
	run, err := w.Finish()
	if run.Entries > 0 {
		p.mu.Lock()
		defer p.mu.Unlock()
		at, _ := slices.BinarySearch(p.Firsts, first)
		p.Blocks, p.Firsts = slices.Insert(p.Blocks, at, run), slices.Insert(p.Firsts, at, first)
	}
	return err
}
