package mine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine/images"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/write/listing"
)

// Start mines the input, or continues or reuses the run in the store.
func Start(ctx context.Context, in workspace.Input, options Options) (*Result, error) {
	var err error
	in.Ignore, err = dataset.ParseIgnore(options.IgnoreLabels)
	if err := cmp.Or(err, options.Check(), options.check()); err != nil {
		return nil, err
	}
	if options.byImages() && format.IsName(in.Options.Class) {
		return nil, refuseWithImages("--class")
	}
	settings := fmt.Sprint(options.Selection, options.CountInstances)
	r := newRun(options)
	if r.Task, err = workspace.StartTask(ctx, in, options.Resources, Kind, settings, &r.stored); err != nil {
		return nil, err
	}
	return r.finish(ctx, r.begin(ctx))
}

// Resume finishes an interrupted run.
func Resume(ctx context.Context, options Options) (*Result, error) {
	r := newRun(options)
	err := options.check()
	if err == nil {
		r.Task, err = workspace.ResumeTask(options.Resources, Kind, &r.stored)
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
	r.options.Where = r.options.Where || options.Where && !r.options.LowerBounds
	r.announce()
	return r.finish(ctx, r.Reopen(ctx, &r.state.Head))
}

// run is one call of Start, Append or Resume.
type run struct {
	*workspace.Task
	options Options
	stored  State
	// state is what the call works on: stored, or for an append stored.Next.
	state *State
	// loadTime waits to be charged to the first level.
	loadTime float64
	network  *images.Network
}

func newRun(options Options) *run {
	r := &run{options: options}
	r.state = &r.stored
	return r
}

// begin checks the request against what the store holds, and records it.
func (r *run) begin(ctx context.Context) error {
	if r.stored.appending() {
		return r.Space.Mismatch("an append is unfinished, which gravel resume completes")
	}
	r.stored.Next = nil
	switch continued, err := r.Admit(&r.state.Head); {
	case err != nil:
		return err
	case continued && r.state.Request.byImages() == r.options.byImages():
		r.announce()
	case continued && r.state.Finished || r.state.Search == nil:
		// Each kind of support has the graphs in a form of its own.
		r.stored = State{Head: workspace.Head{Origin: r.Space.Origin}}
	case continued:
		return r.Space.Mismatch("--support-by differs from the unfinished run's")
	}
	r.state.Request, r.state.Finished = r.options.Selection, false
	return r.Record(ctx)
}

func (r *run) announce() {
	switch s := r.state.Search; {
	case r.state.Finished:
		r.options.Notify("reusing the stored run")
	case s != nil && s.Seeding == nil && !s.Outdated():
		r.options.Notify(fmt.Sprintf("resuming at level %d", len(s.Levels)+1))
	default:
		r.options.Notify(fmt.Sprintf("resuming with %d graphs loaded", r.state.Set.Graphs))
	}
}

// finish runs the job, unless setting it up failed with err.
func (r *run) finish(ctx context.Context, err error) (*Result, error) {
	if err == nil {
		err = r.Run(ctx, r.mine)
	}
	return r.result(ctx, err)
}

// result returns what the job found, unless it ended with err.
func (r *run) result(ctx context.Context, err error) (*Result, error) {
	var result *Result
	if errors.Is(err, fault.ErrStopped) && r.stored.Next == nil {
		result, err = r.stoppedResult(ctx, err)
	} else if err == nil {
		result, err = newResult(ctx, r.Task, r.state, r.options, nil)
	}
	if err != nil {
		return nil, r.Close(err)
	}
	return result, nil
}

func (r *run) mine(ctx context.Context) error {
	began := time.Now()
	if r.options.byImages() {
		if err := r.loadNetwork(ctx); err != nil {
			return err
		}
	}
	if err := r.Load(ctx, &r.state.Head); err != nil {
		return err
	}
	if r.options.Rank != "" && r.state.Set.Classified == 0 {
		return listing.TooFewClasses(0)
	}
	r.loadTime = time.Since(began).Seconds()
	floor, err := r.options.Floor(r.state.population())
	if err != nil {
		return err
	}
	if r.state.Set.Graphs == 1 && r.state.Network == nil && (floor > 1 || r.options.Support != "1") {
		r.options.Warn("support counts graphs, and there is only one: --support-by images finds what recurs inside it")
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
	return r.Record(ctx)
}

// search makes the results complete for the request, down to the given support.
func (r *run) search(ctx context.Context, floor int) error {
	if r.options.Top > 0 && !r.options.Maximal {
		return r.searchTop(ctx, floor)
	}
	m := r.miner(floor)
	if r.options.MaxPatterns > 0 && r.options.Top == 0 {
		m.Admit = r.options.countPatterns(m, floor)
	} else if m.Part = r.options.Part; m.Part != nil {
		m.Admit = m.Part.admit(m)
	}
	return r.mineWith(ctx, m)
}

// mineWith runs a miner until its search answers the request.
func (r *run) mineWith(ctx context.Context, m *Miner) error {
	err := m.mine(ctx)
	if errors.Is(err, errPrunedToLimit) {
		r.options.Notify(fmt.Sprintf("patterns reach --max-edges %d, where all count as closed, so the search starts over without pruning", m.MaxEdges))
		r.state.Search = r.newSearch(m.Census.Support, m.Lists)
		m.Search = r.state.Search
		m.Exhaustive = true
		err = m.mine(ctx)
	}
	if err != nil || !m.needsRelating(r.options.Selection) {
		return err
	}
	return m.relate(ctx)
}

// miner returns a miner whose results will be complete down to support. It goes
// on with the stored search if that can serve.
func (r *run) miner(support int) *Miner {
	o, s := r.options, r.state.Search
	lists := o.Where || r.state.Set.Classified > 0
	if s == nil || s.Support > support || s.LowerBounds != o.LowerBounds || s.LowerBounds && s.Support != support || lists && !s.Lists || !s.CanReach(o.MaxEdges) || !s.serves(o.Selection) {
		if s.Outdated() && !s.Reaches(o.MaxEdges) {
			o.Notify(OutdatedNotice)
		}
		r.state.Search = r.newSearch(support, lists || !r.Space.Temporary)
	} else if !s.Reaches(o.MaxEdges) {
		s.Support = support
	}
	return r.minerOf(r.state.Search)
}

// serves reports whether the search suits a selection. Wider limits do once it
// is finished, if it has kept the counts that tell which patterns are closed.
func (s *Search) serves(asked Selection) bool {
	return s.holds(asked) && (s.Limits == asked.limits() || asked.limits().Within(s.Limits) && s.Counts && s.Reaches(asked.MaxEdges))
}

func (r *run) newSearch(support int, lists bool) *Search {
	s := NewSearch(&r.state.Set, support, lists)
	s.Setup, r.loadTime = Seconds{Load: r.loadTime, Total: r.loadTime}, 0
	s.Limits = r.options.limits()
	s.KeepRingsWhole(r.options.maxRing())
	if s.Counts = !r.Space.Temporary && s.MaxRing == 0; r.Space.Temporary {
		s.Final = r.options.MaxEdges
	}
	if network := r.state.Network; network != nil {
		s.Images, s.LowerBounds, s.Census.Labels, s.Lists, s.Counts, s.Final = true, r.options.LowerBounds, network.Labels, true, false, 0
	}
	return s
}

func (r *run) minerOf(s *Search) *Miner {
	o := r.options
	return &Miner{
		Job: r.Job, Search: s, Set: &r.state.Set, OnLevel: o.OnLevel, LayOut: r.layOut,
		Prunes: o.prunable(), PruneFrom: o.PruneFrom,
		MaxEdges: o.MaxEdges, MostInstances: o.MostInstances, CountInstances: o.CountInstances, Repository: o.Prune == "repository",
	}
}

// searchTop finds the best-supported patterns. It tries ever lower supports until
// there are enough, and raises the support again as soon as the levels show where
// the cut lies.
func (r *run) searchTop(ctx context.Context, floor int) error {
	o := r.options
	cut := func(ctx context.Context, _ int) (int, error) {
		return o.filterOf(r.state.Search, r.state.Search.Support).Kth(ctx, r.Store, r.state.Search.Results(), o.Top)
	}
	support := max(floor, r.state.population()*3/5)
	if r.state.Search != nil {
		support = max(floor, r.state.Search.Support)
	}
	for {
		m := r.miner(support)
		// Which whole patterns are closed shows only at the end.
		if m.OnLevel = nil; !o.WholeRings || !o.Closed {
			m.Threshold = cut
		}
		if err := r.mineWith(ctx, m); err != nil {
			return err
		}
		if kth, err := cut(ctx, 0); err != nil {
			return err
		} else if kth > 0 || support == floor {
			m.OnLevel = o.OnLevel
			return m.mine(ctx) // only reports the levels
		}
		support = max(floor, min(support-1, support*3/4))
	}
}
