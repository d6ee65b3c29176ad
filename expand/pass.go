package expand

import (
	"context"
	"iter"
	"sync/atomic"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/postings"
	"github.com/gravel/gravel/internal/mine/search"
	"github.com/gravel/gravel/internal/mine/tally"
)

// How a pass divides the memory budget, in percent. Labelling follows the sweep,
// and takes the workers' place.
const (
	planShare    = 40
	workersShare = 25
	tallyShare   = 15
	listsShare   = 10

	// A larger plan would only miss the cache, and slow down checkpoints.
	largestPlan = 256 * budget.MiB
	workerBytes = 768 * budget.KiB
)

// pass is the work in memory on one slice of a level.
type pass struct {
	*search.Run
	search.Pass
	level   *search.OpenLevel
	slice   *search.OpenSlice
	from    search.Branch
	workers int
	plan    *plan
}

// Slice takes the next patterns of r's current level, as many as fit in memory. It
// grows their instances, drops the pseudo-duplicates, tallies the extensions, and
// writes the table that the next level grows from.
func Slice(ctx context.Context, r *search.Run) (*search.Pass, error) {
	l, figures := r.Current, &r.Current.Level.Figures
	p := &pass{Run: r, level: l, from: r.Frontier[l.Branch], workers: r.Budget.Fit(workersShare, workerBytes+r.Set.LargestCost/2)}
	if err := p.makePlan(ctx); err != nil {
		return nil, err
	}
	r.Clock.Charge(&figures.Seconds, &figures.Seconds.Plan)
	r.Portion(float64(l.Done)/float64(figures.Patterns), float64(l.Done+p.Patterns)/float64(figures.Patterns))
	if !l.IsCap || p.scans(figures.Edges) {
		if err := p.sweep(ctx); err != nil {
			return nil, err
		}
		figures.BytesRead += p.from.Instances.Bytes()
	}
	r.Clock.Charge(&figures.Seconds, &figures.Seconds.Expand)
	// A copy lets the plan's tables go.
	return new(p.Pass), nil
}

// scans reports whether the level of the given size needs its instances. At the
// size limit the supports are known without them.
func (p *pass) scans(edges int) bool { return edges != p.MaxEdges || p.Lists || p.CountInstances }

// makePlan takes as many blocks of families as fit in memory. An interrupted pass keeps its
// own, unless the budget has shrunk below them.
func (p *pass) makePlan(ctx context.Context) (err error) {
	l, end := p.level, p.from.Families.Entries
	if l.Slice != nil {
		end = l.Slice.End
	}
	var blocks []lattice.FamilyBlock
	var size, first lattice.Size
	for n := l.Block; n < end; n++ {
		block, err := p.Store.Block(kv.Blocks{p.from.Families}, n, nil)
		if err != nil {
			return err
		}
		if size = size.Add(lattice.FamilyBlock(block).Size()); n == l.Block {
			first = size
		}
		cost := size.Bytes + 4*int(size.LastSource-first.LastSource) + p.workers*(8*size.Counters+postings.BytesPerPattern*size.Children)
		if n > l.Block && cost > min(p.Budget.Share(planShare), largestPlan) {
			break
		}
		blocks = append(blocks, block)
	}
	if end = l.Block + len(blocks); l.Slice == nil || l.Slice.End != end {
		l.Slice = &search.OpenSlice{End: end, Pending: job.All(p.from.Instances.Len())}
	}
	p.slice, p.Sightings = l.Slice, kv.NewSorter(p.Store, l.Slice.Sightings...)
	p.workers = max(1, min(p.workers, p.Budget.Share(planShare)/(8*first.Counters+1)))
	if p.plan, err = newPlan(ctx, blocks, p.Alphabet, p.Budget.Workers); err != nil {
		return err
	}
	p.Families, p.Patterns = make([]*lattice.Family, len(p.plan.families)), len(p.plan.children)
	for i := range p.Families {
		p.Families[i] = p.plan.families[i].Family
	}
	if l.IsCap {
		return nil
	}
	classifiers := make([]tally.Classify, p.workers)
	for i := range classifiers {
		classifiers[i] = p.plan.classifier()
	}
	p.Counter, err = tally.NewCounter(p.Store, p.slice.Counts, p.plan.counters, p.Budget.Share(tallyShare), classifiers)
	return err
}

// sweep runs the plan over the branch's instance table.
func (p *pass) sweep(ctx context.Context) error {
	workers := make([]*worker, p.workers)
	for i := range workers {
		workers[i] = &worker{hostReader: hostReader{store: p.Store, pages: p.Pages}, plan: p.plan}
		if p.Counter != nil {
			workers[i].tally = p.Counter.Tally(i)
		}
		if p.Lists {
			workers[i].lists = postings.NewCollector(p.Sightings, 0, p.Patterns, p.Budget.Share(listsShare)/p.workers)
		}
	}
	writes := !p.level.IsCap && (p.Final == 0 || p.scans(p.level.Level.Figures.Edges+1))
	var instances atomic.Int64
	defer func() { p.slice.Instances += int(instances.Load()) }()
	return p.Sweep(ctx, job.Sweep{
		Pending: &p.slice.Pending, Total: p.from.Instances.Len(), Workers: p.workers,
		Work: func(ctx context.Context, worker, first int, blocks iter.Seq[int]) error {
			var out kv.Writer
			if writes {
				out = p.Store.NewWriter()
				defer out.Discard()
			}
			found, err := workers[worker].run(ctx, p.from.Instances, blocks, out)
			if instances.Add(int64(found)); err != nil || !writes {
				return err
			}
			return p.slice.Written.Finish(first, out)
		},
		Save: func() (err error) {
			p.slice.Instances += int(instances.Swap(0))
			seconds := &p.level.Level.Figures.Seconds
			p.Clock.Charge(seconds, &seconds.Expand)
			if p.slice.Sightings, err = p.Sightings.Flush(); err == nil && p.Counter != nil {
				p.slice.Counts, err = p.Counter.Save(ctx)
			}
			return err
		},
	})
}
