package gravel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/search"
	"github.com/gravel/gravel/internal/write/listing"
)

// Mine finds every connected pattern that enough graphs of the input hold.
// Calling it again after a crash or a cancellation continues the run. Close the
// result when done with it.
//
// With a Store that holds an earlier run over the same graphs, a higher support
// or a lower size limit is answered from the stored results, a higher size limit
// goes on from the stored level, and a lower support reuses the loaded graphs.
func Mine(ctx context.Context, in Input, options Options) (*Result, error) {
	ignore, err := options.IgnoreLabels.ignored()
	if err := cmp.Or(err, options.Selection.check(), options.check()); err != nil {
		return nil, err
	}
	settings := fmt.Sprint(options.Selection, options.CountInstances)
	r := newMineRun(options)
	if r.task, err = startTask(ctx, in, ignore, options.Resources, mineKind, settings, &r.stored); err != nil {
		return nil, err
	}
	return r.finish(ctx, r.begin(ctx))
}

// Resume finishes the interrupted run in options.Store. It mines what that run
// asked for, and of options.Selection heeds only Where.
func Resume(ctx context.Context, options Options) (*Result, error) {
	r := newMineRun(options)
	err := options.check()
	if err == nil {
		r.task, err = resumeTask(options.Resources, mineKind, &r.stored)
	}
	if err != nil {
		return nil, err
	}
	if r.stored.appending() {
		r.state = r.stored.Next
	} else {
		r.stored.Next = nil
	}
	r.options.Selection = r.state.Request
	r.options.Where = r.options.Where || options.Where
	r.announce()
	return r.finish(ctx, r.reopen(ctx, &r.state.Head))
}

// mineRun is one call of Mine, Append or Resume.
type mineRun struct {
	*task
	options Options
	stored  mineState
	// state is what the call works on: stored, or for an append stored.Next.
	state *mineState
	// loadTime waits to be charged to the first level.
	loadTime float64
}

func newMineRun(options Options) *mineRun {
	r := &mineRun{options: options}
	r.state = &r.stored
	return r
}

// begin checks the request against what the store holds, and records it.
func (r *mineRun) begin(ctx context.Context) error {
	if r.stored.appending() {
		return r.space.Mismatch("an append is unfinished, which gravel resume completes")
	}
	r.stored.Next = nil
	if continued, err := r.admit(&r.state.Head); err != nil {
		return err
	} else if continued {
		r.announce()
	}
	r.state.Request, r.state.Finished = r.options.Selection, false
	return r.record(ctx)
}

func (r *mineRun) announce() {
	switch s := r.state.Search; {
	case r.state.Finished:
		r.options.notify("reusing the stored run")
	case s != nil && s.Seeding == nil:
		r.options.notify(fmt.Sprintf("resuming at level %d", len(s.Levels)+1))
	default:
		r.options.notify(fmt.Sprintf("resuming with %d graphs loaded", r.state.Set.Graphs))
	}
}

// finish runs the job, unless setting it up failed with err.
func (r *mineRun) finish(ctx context.Context, err error) (*Result, error) {
	if err == nil {
		err = r.Run(ctx, r.run)
	}
	var result *Result
	if err == nil {
		result, err = newResult(ctx, r.task, r.state, r.options.Selection)
	}
	if err != nil {
		return nil, errors.Join(err, r.space.Close(err))
	}
	return result, nil
}

func (r *mineRun) run(ctx context.Context) error {
	began := time.Now()
	if err := r.load(ctx, &r.state.Head); err != nil {
		return err
	}
	if r.options.Rank != "" && r.state.Set.Classified == 0 {
		return listing.TooFewClasses(0)
	}
	r.loadTime = time.Since(began).Seconds()
	floor, err := r.options.floor(r.state.Set.Graphs)
	if err != nil {
		return err
	}
	if r.stored.Next == nil {
		err = r.search(ctx, floor)
	} else if err = r.searchAppended(ctx, floor); err == nil {
		r.adoptNext()
	}
	if err != nil {
		return err
	}
	r.state.Finished = true
	return r.record(ctx)
}

// search makes the results complete for the request, down to the given support.
func (r *mineRun) search(ctx context.Context, floor int) error {
	if r.options.Top > 0 && !r.options.Maximal {
		return r.searchTop(ctx, floor)
	}
	return r.miner(floor).mine(ctx)
}

// miner returns a miner whose results will be complete down to support. It goes
// on with the stored search if that can serve.
func (r *mineRun) miner(support int) *miner {
	o, s := r.options, r.state.Search
	lists := o.Where || r.state.Set.Classified > 0
	if s == nil || s.Support > support || lists && !s.Lists || !s.CanReach(o.MaxEdges) {
		r.state.Search = r.newSearch(support, lists || !r.space.Temporary)
	} else if !s.Reaches(o.MaxEdges) {
		s.Support = support
	}
	return r.minerOf(r.state.Search)
}

func (r *mineRun) newSearch(support int, lists bool) *search.State {
	s := search.New(&r.state.Set, support, lists)
	s.Setup, r.loadTime = search.Seconds{Load: r.loadTime, Total: r.loadTime}, 0
	if s.Counts = !r.space.Temporary; r.space.Temporary {
		s.Final = r.options.MaxEdges
	}
	return s
}

func (r *mineRun) minerOf(s *search.State) *miner {
	o := r.options
	return &miner{onLevel: o.OnLevel, Run: search.Run{
		Job: r.Job, State: s, Set: &r.state.Set,
		MaxEdges: o.MaxEdges, CountInstances: o.CountInstances, Repository: o.Prune == PruneRepository,
	}}
}

// searchTop finds the best-supported patterns. It tries ever lower supports until
// there are enough, and raises the support again as soon as the levels show where
// the cut lies.
func (r *mineRun) searchTop(ctx context.Context, floor int) error {
	o := r.options
	cut := func(ctx context.Context, _ int) (int, error) {
		return o.filter(r.state.Search.Support).Kth(ctx, r.Store, r.state.Search.Results(), o.Top)
	}
	support := max(floor, r.state.Set.Graphs*3/5)
	if r.state.Search != nil {
		support = max(floor, r.state.Search.Support)
	}
	for {
		m := r.miner(support)
		m.threshold, m.onLevel = cut, nil
		if err := m.mine(ctx); err != nil {
			return err
		}
		if kth, err := cut(ctx, 0); err != nil {
			return err
		} else if kth > 0 || support == floor {
			m.onLevel = o.OnLevel
			return m.mine(ctx) // only reports the levels
		}
		support = max(floor, min(support-1, support*3/4))
	}
}

func (s Selection) filter(support int) results.Filter {
	return results.Filter{Support: support, MinEdges: s.MinEdges, MaxEdges: s.MaxEdges, Closed: s.Closed, Maximal: s.Maximal}
}
