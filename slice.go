package gravel

import (
	"context"
	"iter"
	"sync/atomic"

	"github.com/gravel/gravel/count"
	"github.com/gravel/gravel/expand"
	"github.com/gravel/gravel/internal/budget"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/lattice"
	"github.com/gravel/gravel/internal/postings"
	"github.com/gravel/gravel/store"
)

// How a pass divides the memory budget, in percent. Breeding follows the sweep,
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
	*miner
	level   *openLevel
	slice   *openSlice
	from    branch
	workers int
	plan    *expand.Plan
	// counter is nil at the size limit, where no extension matters.
	counter   *count.Counter
	sightings *store.Sorter
}

// mineSlice does the next slice of the current level. Its results go to records.
func (m *miner) mineSlice(ctx context.Context, records *store.Feed) error {
	l := m.Current
	p := &pass{miner: m, level: l, from: m.Frontier[l.Branch], workers: m.Budget.Fit(workersShare, workerBytes+m.set.LargestCost/2)}
	figures := &l.Level.Figures
	if err := p.makePlan(ctx); err != nil {
		return err
	}
	m.clock.charge(&figures.Seconds, &figures.Seconds.Plan)
	m.Portion(float64(l.Done)/float64(figures.Patterns), float64(l.Done+p.plan.Children())/float64(figures.Patterns))
	if !l.IsCap || p.scans(figures.Edges) {
		if err := p.expand(ctx); err != nil {
			return err
		}
		figures.BytesRead += p.from.Instances.Bytes()
	}
	m.clock.charge(&figures.Seconds, &figures.Seconds.Expand)
	lists, err := postings.Write(ctx, m.Store, p.sightings)
	if err != nil {
		return err
	}
	m.clock.charge(&figures.Seconds, &figures.Seconds.Sort)
	next, err := m.breed(ctx, figures.Edges, records, p.listExtensions, p.newPruner)
	if err != nil {
		return err
	}
	m.clock.charge(&figures.Seconds, &figures.Seconds.Label)
	p.finish(next, lists)
	return nil
}

// scans reports whether the level of the given size needs its instances. At the
// size limit the supports are known without them.
func (m *miner) scans(edges int) bool { return edges != m.maxEdges || m.Lists || m.countInstances }

// makePlan takes as many broods as fit in memory. An interrupted pass keeps its
// own, unless the budget has shrunk below them.
func (p *pass) makePlan(ctx context.Context) (err error) {
	l, end := p.level, p.from.Broods.Entries
	if l.Slice != nil {
		end = l.Slice.End
	}
	var broods []lattice.Brood
	var size, first lattice.Size
	for n := l.Brood; n < end; n++ {
		brood, err := p.Store.Block(store.Blocks{p.from.Broods}, n, nil)
		if err != nil {
			return err
		}
		if size = size.Add(lattice.Brood(brood).Size()); n == l.Brood {
			first = size
		}
		cost := size.Bytes + 4*int(size.LastSource-first.LastSource) + p.workers*(8*size.Counters+postings.BytesPerPattern*size.Children)
		if n > l.Brood && cost > min(p.Budget.Share(planShare), largestPlan) {
			break
		}
		broods = append(broods, brood)
	}
	if end = l.Brood + len(broods); l.Slice == nil || l.Slice.End != end {
		l.Slice = &openSlice{End: end, Pending: job.All(p.from.Instances.Len())}
	}
	p.slice, p.sightings = l.Slice, p.Store.NewSorter(l.Slice.Sightings...)
	p.workers = max(1, min(p.workers, p.Budget.Share(planShare)/(8*first.Counters+1)))
	if p.plan, err = expand.NewPlan(ctx, broods, p.alphabet, p.Budget.Workers); err != nil || l.IsCap {
		return err
	}
	classifiers := make([]count.Classify, p.workers)
	for i := range classifiers {
		classifiers[i] = p.plan.Classifier()
	}
	p.counter, err = count.NewCounter(p.Store, p.slice.Counts, p.plan.Counters(), p.Budget.Share(tallyShare), classifiers)
	return err
}

// expand sweeps the branch's instance table.
func (p *pass) expand(ctx context.Context) error {
	workers := make([]*expand.Worker, p.workers)
	for i := range workers {
		var tally *count.Tally
		var lists *postings.Collector
		if p.counter != nil {
			tally = p.counter.Tally(i)
		}
		if p.Lists {
			lists = postings.NewCollector(p.sightings, 0, p.plan.Children(), p.Budget.Share(listsShare)/p.workers)
		}
		workers[i] = expand.NewWorker(p.Store, p.Pages, p.plan, tally, lists)
	}
	writes := !p.level.IsCap && (p.Final == 0 || p.scans(p.level.Level.Figures.Edges+1))
	var instances atomic.Int64
	defer func() { p.slice.Instances += int(instances.Load()) }()
	return p.Sweep(ctx, job.Sweep{
		Pending: &p.slice.Pending, Total: p.from.Instances.Len(), Workers: p.workers,
		Work: func(ctx context.Context, worker, first int, blocks iter.Seq[int]) error {
			var out *store.Writer
			if writes {
				out = p.Store.NewWriter()
				defer out.Discard()
			}
			found, err := workers[worker].Run(ctx, p.from.Instances, blocks, out)
			if instances.Add(int64(found)); err != nil || !writes {
				return err
			}
			return p.slice.Written.Finish(first, out)
		},
		Save: func() (err error) {
			p.slice.Instances += int(instances.Swap(0))
			seconds := &p.level.Level.Figures.Seconds
			p.clock.charge(seconds, &seconds.Expand)
			if p.slice.Sightings, err = p.sightings.Flush(); err == nil && p.counter != nil {
				p.slice.Counts, err = p.counter.Save(ctx)
			}
			return err
		},
	})
}

// finish moves the level past the slice.
func (p *pass) finish(next branch, lists store.Run) {
	l, figures := p.level, &p.level.Level.Figures
	if next.Instances = p.slice.Written.Blocks; next.Patterns > 0 {
		l.Next = append(l.Next, next)
	}
	l.Level.Results.Lists = append(l.Level.Results.Lists, lists)
	figures.Slices++
	figures.Next += next.Patterns
	figures.Instances += p.slice.Instances
	figures.BytesWritten += next.Instances.Bytes()
	l.Done += p.plan.Children()
	if l.Brood, l.Slice = p.slice.End, nil; l.Brood < p.from.Broods.Entries {
		return
	}
	if !l.IsCap && p.Prior == nil {
		p.Frontier[l.Branch] = branch{} // frees its disk
	}
	l.Branch, l.Brood = l.Branch+1, 0
}
