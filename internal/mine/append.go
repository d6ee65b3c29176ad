package mine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine/prior"
	"github.com/gravel/gravel/store"
)

// Append adds graphs to a finished run, and brings its results up to date.
func Append(ctx context.Context, in workspace.Input, options Options) (*Result, error) {
	var err error
	in.Ignore, err = dataset.ParseIgnore(options.IgnoreLabels)
	if err := cmp.Or(err, options.check(), checkAppendable(options.Resources)); err != nil {
		return nil, err
	}
	r := newRun(options)
	if r.Task, err = workspace.StartTask(ctx, in, options.Resources, Kind, "", &r.stored); err != nil {
		return nil, err
	}
	return r.finish(ctx, r.beginAppend(ctx))
}

func checkAppendable(r workspace.Resources) error {
	if r.Store == "" || r.Restart {
		return fault.New(fault.ErrOption, "--append needs the --store of a finished run, and cannot --restart it")
	}
	if r.AdjustStore != nil {
		return nil
	}
	_, err := store.Inspect(r.Store)
	return err
}

// beginAppend checks the input against the store, and records the append as the
// store's next state.
func (r *run) beginAppend(ctx context.Context) error {
	old, added := &r.stored, r.Space.Origin
	if r.options.Support == "" && r.options.Top == 0 {
		r.options.Selection = r.options.over(old.Request)
	}
	if err := r.options.Check(); err != nil {
		return err
	}
	if r.options.byImages() || old.Network != nil {
		return refuseWithImages("--append")
	}
	if !old.appending() {
		old.Next = nil
	}
	switch repeated := old.Origin.Repeats(added); {
	case old.Next != nil:
		if err := r.Space.Match(old.Next.Origin); err != nil {
			return fmt.Errorf("another append is unfinished, which gravel resume completes: %w", err)
		}
		r.state = old.Next
		r.announce()
	case !old.Finished:
		return fault.New(fault.ErrMismatch, "the store %s has no finished run to append to: finish it with gravel resume, or mine without --append", r.Store.Dir())
	case len(repeated) > 0 && len(repeated) == len(added.Files):
		r.options.Notify(fmt.Sprintf("warning: %s is already in the store, so nothing is added", repeated[0]))
	case len(repeated) > 0:
		return fault.New(fault.ErrMismatch, "%s is already in the store %s: append only the new files", repeated[0], r.Store.Dir())
	default:
		if difference := old.Origin.MeaningDifference(added); difference != "" {
			return fault.New(fault.ErrMismatch, "the graphs would not be read like those in the store %s: %s", r.Store.Dir(), difference)
		}
		old.Next = &State{Head: workspace.Head{Origin: added, Set: old.Set.Reopened()}}
		r.state = old.Next
	}
	r.state.Request, r.state.Finished = r.options.Selection, false
	return r.Record(ctx)
}

// errCostly ends an update that has turned out dearer than mining afresh.
var errCostly = errors.New("too many patterns change")

// searchAppended brings the results up to date with the added graphs, from the
// stored supports if that is cheaper than mining afresh.
func (r *run) searchAppended(ctx context.Context, support int) error {
	next := r.state
	// A search under way can go on only if it was begun for the same request.
	if s := next.Search; s.Outdated() {
		r.options.Notify(OutdatedNotice)
		next.Search = nil
	} else if s != nil && s.FirstBlock > 0 && (s.Support != support || s.Limit != r.options.MaxEdges || s.Limits != r.options.limits() || r.options.WholeRings) {
		next.Search = nil
	}
	if next.Search == nil || next.Search.FirstBlock > 0 {
		why := r.obstacle(support)
		if why == "" {
			err := r.searchAdded(ctx, support)
			if !errors.Is(err, errCostly) && !errors.Is(err, fault.ErrLimit) {
				return err
			}
			why = errCostly.Error()
		}
		r.options.Notify("mining all graphs afresh, because " + why)
		next.Search = nil
	}
	return r.search(ctx, support)
}

// searchAdded mines only the added graphs, judging each extension by its count there
// plus its stored count. That leaves a few candidates which were not frequent
// before. They alone are looked for in the old graphs, and then the parts are
// put together.
func (r *run) searchAdded(ctx context.Context, support int) error {
	old, next := &r.stored, r.state
	if next.Search == nil {
		next.Search = r.newSearch(support, true)
		next.Search.FirstBlock, next.Search.Limit = old.Set.Blocks.Len(), r.options.MaxEdges
		next.Search.Seeding.Pending = []parallel.Range{{From: next.Search.FirstBlock, To: next.Set.Blocks.Len()}}
	}
	m := r.minerOf(next.Search)
	m.OnLevel, m.Prunes = nil, false
	if err := m.takeCensus(ctx); err != nil {
		return err
	}
	if m.Prior == nil {
		translated, err := prior.Translate(ctx, r.Store, old.Search.Results(), old.Search.Support, old.Search.Census.Labels, m.Census.Labels, r.Budget.Share(40))
		if m.Prior = &translated; err != nil {
			return err
		}
	}
	m.Threshold = func(_ context.Context, edges int) (int, error) {
		was := 0
		if levels := old.Search.Finished(); edges-2 < len(levels) {
			was = levels[edges-2].Figures.Patterns
		}
		if m.FrontierPatterns() > 2*was+1000 {
			return 0, errCostly
		}
		return support, nil
	}
	if err := m.mine(ctx); err != nil {
		return err
	}
	var err error
	if next.Search, err = m.finishUpdate(ctx, old.Search, &old.Set); err != nil {
		return err
	}
	return r.minerOf(next.Search).mine(ctx) // only reports the levels
}

// obstacle says why the stored supports cannot save work, or returns "".
func (r *run) obstacle(support int) string {
	old := r.stored.Search
	switch {
	case r.options.Support == "":
		return "--top has to find a new threshold"
	case support < old.Support:
		return fmt.Sprintf("the stored run has the higher support %d", old.Support)
	case old.MaxRing > 0 || r.options.WholeRings:
		return "a search for whole rings skips patterns"
	case old.Pruned > 0:
		return "the stored run skipped patterns that are not closed"
	case old.Limits != r.options.limits():
		return "the stored run had another --max-vertices or --shape"
	case !old.Reaches(r.options.MaxEdges):
		return "the stored run stopped at smaller patterns"
	case r.state.Set.Edges-r.stored.Set.Edges > r.stored.Set.Edges || r.stored.Set.Edges == 0:
		return "most of the data is new"
	case !old.Counts:
		return "the stored run kept no counts"
	case 4*old.Census.Labels.Len > r.Budget.Share(25):
		return "the stored run's labels do not fit in memory"
	}
	return ""
}

// adoptNext makes a finished append the store's state.
func (r *run) adoptNext() {
	next := *r.state
	added := next.Origin.Files
	next.Origin = r.stored.Origin
	if next.Origin.Files = slices.Concat(next.Origin.Files, added); len(added) == 0 || len(r.stored.Origin.Files) == 0 {
		next.Origin.Files = nil // Graphs from a program have no identity.
	}
	r.stored, r.state = next, &r.stored
	if dir := r.Store.Dir(); workspace.NestedIndexState(dir, &next.Head) == workspace.IndexStale {
		r.options.Notify(fmt.Sprintf("warning: the index in %s is stale now: rebuild it with gravel index --store %[1]s", dir))
	}
}
