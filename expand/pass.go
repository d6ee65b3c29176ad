package expand

import (
	"cmp"
	"context"
	"iter"
	"sync/atomic"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/instances"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/postings"
	"github.com/gravel/gravel/internal/mine/stage"
	"github.com/gravel/gravel/internal/mine/tally"
)

// How a pass divides the memory budget, in percent. Labelling follows the sweep,
// and takes the workers' place.
const (
	planShare    = 40
	workersShare = 25
	tallyShare   = 15
	listsShare   = 10
	rowsShare    = 5

	// A larger plan would only miss the cache, and slow down checkpoints.
	largestPlan = 256 * budget.MiB
	// Each slice reads the graphs again. Where they are few, small slices cost nothing and save memory.
	smallestPlan, planPerPageByte = 10 * budget.MiB, 32
	workerBytes                   = 768 * budget.KiB
)

// pass is the work in memory on one slice of a level.
type pass struct {
	*job.Job
	stage.Expansion
	stage.Pass
	slice   *stage.OpenSlice
	workers int
	plan    *plan
	// witnessed has the graphs that come with witnesses, and pieces sorts the slice's rows.
	witnessed graphSet
	pieces    *kv.Sorter
	evidence  lattice.Evidence

	allowanceFactor int
}

// Slice takes the next patterns of a level, as many as fit in memory. It grows their
// instances, drops the pseudo-duplicates and tallies the extensions. Its progress goes
// to work, which is part of the job's state, and so does the next level's table.
func Slice(ctx context.Context, j *job.Job, in stage.Expansion, work *stage.OpenSlice) (*stage.Pass, error) {
	p := &pass{Job: j, Expansion: in, slice: work, workers: j.Budget.Fit(workersShare, workerBytes+in.LargestCost/2)}
	if err := p.makePlan(ctx); err != nil {
		return nil, err
	}
	if in.Planned(p.Patterns); in.Scan {
		if err := p.sweep(ctx); err != nil {
			return nil, err
		}
	}
	store := j.Store
	p.NewLoader = func() func(instances.Host) (lattice.Adjacency, error) {
		r := &hostReader{store: store, pages: in.Pages}
		return func(h instances.Host) (lattice.Adjacency, error) { return r, r.load(int(h.Page), int(h.Index)) }
	}
	// A copy lets the plan's tables go.
	return new(p.Pass), nil
}

// makePlan takes as many blocks of families as fit in memory. An interrupted pass keeps its
// own, unless the budget has shrunk below them.
func (p *pass) makePlan(ctx context.Context) (err error) {
	end := cmp.Or(p.slice.End, p.From.Families.Entries)
	var blocks []lattice.FamilyBlock
	var size, first lattice.Size
	room := min(p.Budget.Share(planShare), largestPlan, smallestPlan+planPerPageByte*int(p.Pages.Bytes()))
	for n := p.First; n < end; n++ {
		block, err := p.Store.Block(kv.Blocks{p.From.Families}, n, nil)
		if err != nil {
			return err
		}
		if size = size.Add(lattice.FamilyBlock(block).Size()); n == p.First {
			first = size
		}
		cost := size.Bytes + 4*int(size.LastSource-first.LastSource) + p.workers*(8*size.Counters+postings.BytesPerPattern*size.Children)
		if n > p.First && cost > room {
			break
		}
		blocks = append(blocks, block)
	}
	if end = p.First + len(blocks); p.slice.End != end {
		*p.slice = stage.OpenSlice{End: end, Pending: job.All(p.blocks())}
	}
	p.Sightings = kv.NewSorter(p.Store, p.slice.Sightings...)
	p.workers = max(1, min(p.workers, p.Budget.Share(planShare)/(8*first.Counters+1)))
	if p.plan, err = newPlan(ctx, blocks, p.Alphabet, p.Budget.Workers); err != nil {
		return err
	}
	p.Families, p.Patterns = make([]*lattice.Family, len(p.plan.families)), len(p.plan.children)
	for i := range p.Families {
		p.Families[i] = p.plan.families[i].Family
	}
	if p.Families[0].Draft != nil {
		p.evidence, err = p.restoreEvidence()
	}
	if !p.Tally {
		return err
	}
	classifiers := make([]tally.Classify, p.workers)
	for i := range classifiers {
		classifiers[i] = p.plan.classifier()
	}
	p.Cells = p.plan.counters
	p.Counter, err = tally.NewCounter(p.Store, p.slice.Counts, p.plan.counters, p.Budget.Share(tallyShare), classifiers)
	return err
}

func (p *pass) blocks() int { return p.From.Instances.Len() + p.From.Witnesses.Len() }

// sweep runs the plan over the branch's instances and witnesses.
func (p *pass) sweep(ctx context.Context) error {
	if err := p.listWitnessed(ctx); err != nil {
		return err
	}
	p.pieces = kv.NewSorter(p.Store, p.slice.Pieces...)
	workers := make([]*worker, p.workers)
	for i := range workers {
		workers[i] = p.newWorker(i)
	}
	var found atomic.Int64
	err := p.Sweep(ctx, job.Sweep{
		Pending: &p.slice.Pending, Total: p.blocks(), Workers: p.workers,
		Work: func(ctx context.Context, worker, first int, blocks iter.Seq[int]) error {
			var out *instances.Writer
			if p.Write {
				out = instances.NewWriter(p.Store)
				defer out.Discard()
			}
			more, err := workers[worker].run(ctx, blocks, out)
			if found.Add(int64(more)); err != nil || !p.Write {
				return err
			}
			return p.slice.Written.Finish(first, out)
		},
		Save: func() error {
			p.slice.Instances += int(found.Swap(0))
			return p.save(ctx)
		},
	})
	if p.slice.Instances += int(found.Load()); err != nil || p.slice.Rows != nil {
		return err
	}
	if err := p.joinRows(ctx); err != nil || p.slice.Rows == nil {
		return err
	}
	// Settling the rows commits too, and reads the counts from the store.
	if err := p.save(ctx); err != nil {
		return err
	}
	return p.Commit(ctx)
}

func (p *pass) newWorker(i int) *worker {
	w := &worker{hostReader: hostReader{store: p.Store, pages: p.Pages}, pass: p, plan: p.plan}
	w.rowWriter = rowWriter{feed: p.pieces.Feed(p.Budget.Share(rowsShare) / p.workers), childWitnesses: map[uint32][]byte{}}
	if p.Counter != nil {
		w.tally = p.Counter.Tally(i)
	}
	if p.Lists {
		w.lists = postings.NewCollector(p.Sightings, 0, p.Patterns, p.Budget.Share(listsShare)/p.workers)
	}
	return w
}

// save puts into the slice what the workers hold in memory.
func (p *pass) save(ctx context.Context) (err error) {
	p.Paused()
	if p.slice.Evidence, err = tally.SaveWords(p.Store, len(p.evidence), func(i int) uint64 { return p.evidence[i].Load() }); err != nil {
		return err
	}
	if p.slice.Pieces, err = p.pieces.Flush(); err != nil {
		return err
	}
	if p.slice.Sightings, err = p.Sightings.Flush(); err == nil && p.Counter != nil {
		p.slice.Counts, err = p.Counter.Save(ctx)
	}
	return err
}
