package gravel

import (
	"cmp"
	"context"
	"iter"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/assemble"
	"github.com/gravel/gravel/internal/column"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/lattice"
	"github.com/gravel/gravel/internal/match"
	"github.com/gravel/gravel/internal/parallel"
	"github.com/gravel/gravel/internal/postings"
	"github.com/gravel/gravel/internal/prior"
	"github.com/gravel/gravel/internal/results"
	"github.com/gravel/gravel/store"
)

// update mines only the added graphs, judging each extension by its count there
// plus its stored count. That leaves a few candidates which were not frequent
// before. They alone are looked for in the old graphs, and then the parts are
// put together.
func (r *mineRun) update(ctx context.Context, support int) error {
	old, next := &r.stored, r.state
	if next.Search == nil {
		next.Search = r.newSearch(support, true)
		next.Search.FirstBlock, next.Search.Limit = old.Set.Blocks.Len(), r.options.MaxEdges
		next.Search.Seeding.Pending = []parallel.Range{{From: next.Search.FirstBlock, To: next.Set.Blocks.Len()}}
	}
	m := r.minerOf(next.Search)
	m.onLevel = nil
	if err := m.takeCensus(ctx); err != nil {
		return err
	}
	if m.Prior == nil {
		translated, err := prior.Translate(ctx, r.Store, old.Search.results(), old.Search.Support, old.Search.Census.Labels, m.Census.Labels, r.Budget.Share(40))
		if m.Prior = &translated; err != nil {
			return err
		}
	}
	m.threshold = func(_ context.Context, edges int) (int, error) {
		was := 0
		if levels := old.Search.finished(); edges-2 < len(levels) {
			was = levels[edges-2].Figures.Patterns
		}
		if m.frontierPatterns() > 2*was+1000 {
			return 0, errCostly
		}
		return support, nil
	}
	if err := m.mine(ctx); err != nil {
		return err
	}
	u := updater{miner: m, old: old, known: prior.Reader{Store: r.Store, Run: *m.Prior}}
	lists, err := u.findCandidates(ctx)
	if err != nil {
		return err
	}
	if next.Search, err = u.assemble(ctx, lists); err != nil {
		return err
	}
	return r.minerOf(next.Search).mine(ctx) // only reports the levels
}

// updater finishes an update whose search over the added graphs is done.
type updater struct {
	*miner
	old   *mineState
	known prior.Reader
}

// each yields the patterns that the search let through, each with its old record.
// A candidate has none.
func (u *updater) each(ctx context.Context, visit func(found results.Selected, old results.Record) error) error {
	for found, err := range (results.Filter{}).Select(ctx, u.Store, u.results()) {
		if err != nil {
			return err
		}
		if old := u.known.Find(found.Label); u.known.Err() != nil {
			return u.known.Err()
		} else if err := visit(found, old); err != nil {
			return err
		}
	}
	return nil
}

// findCandidates lists the old graphs that hold each candidate, in order.
func (u *updater) findCandidates(ctx context.Context) (store.Run, error) {
	u.Begin(job.Progress{Stage: "recount"})
	sightings := u.Store.NewSorter()
	slicer := match.NewSlicer(u.Budget.Share(25), u.Budget.Workers, func(tree *match.Tree) error {
		lists := postings.NewCollector(sightings, tree.First, tree.Len(), u.Budget.Share(10))
		err := tree.Scan(ctx, match.Graphs{Store: u.Store, Set: &u.old.Set, Budget: u.Budget}, func(row match.Row) error {
			for _, pattern := range row.Patterns {
				lists.Note(uint32(pattern-tree.First), uint32(row.Graph+1))
			}
			if row.Graph%1024 == 0 {
				u.Advance(float64(row.Graph) / float64(u.old.Set.Graphs))
			}
			return nil
		})
		if err = cmp.Or(err, lists.Flush()); err == nil {
			_, err = sightings.Flush()
		}
		return err
	})
	speller := results.NewSpeller(column.NewReader(u.Store, u.Census.Labels, u.Budget.Share(10)))
	var p graph.Pattern
	var g graph.Graph
	err := u.each(ctx, func(found results.Selected, old results.Record) error {
		if old.Support > 0 {
			return nil
		}
		if err := speller.Spell(found.Label, &p); err != nil {
			return err
		}
		return slicer.Add(match.AsGraph(&p, &g))
	})
	if err == nil {
		err = slicer.Flush()
	}
	if err != nil {
		return store.Run{}, err
	}
	return postings.Write(ctx, u.Store, sightings)
}

// assemble returns the finished search over all graphs, given the candidates'
// lists of old graphs.
func (u *updater) assemble(ctx context.Context, candidates store.Run) (*search, error) {
	builder := assemble.New(u.Store, u.Budget.Share(60))
	defer builder.Discard()
	oldLevels, candidate := u.old.Search.results(), uint32(0)
	var extensions []lattice.Counted
	err := u.each(ctx, func(found results.Selected, old results.Record) error {
		added := postings.Graphs(u.Store, found.Level.Lists[found.Slice], uint32(found.Number))
		before, uncounted := postings.Graphs(u.Store, candidates, candidate), added
		if old.Support > 0 {
			before = postings.Graphs(u.Store, oldLevels[found.Edges-1].Lists[old.Slice], uint32(old.Number))
		} else {
			uncounted = chain(before, added)
			candidate++
		}
		support := old.Support
		for _, err := range uncounted {
			if support++; err != nil {
				return err
			}
		}
		if support < u.Support {
			return nil
		}
		extensions = lattice.ReadCounted(extensions[:0], found.Extensions)
		return builder.Add(assemble.Pattern{Label: found.Label, Support: support, Graphs: chain(before, added), Extensions: extensions, Complete: old.Complete && found.Edges != u.Limit})
	})
	if err != nil {
		return nil, err
	}
	levels, err := builder.Finish(ctx)
	whole := &search{Support: u.Support, Lists: true, Counts: true, Census: u.Census}
	if len(levels) == u.Limit {
		whole.Limit = u.Limit
	}
	for i, l := range levels {
		figures := u.finished()[i].Figures
		if figures.Patterns, figures.Next = l.Records.Entries, 0; i+1 < len(levels) {
			figures.Next = levels[i+1].Records.Entries
		}
		whole.Levels = append(whole.Levels, level{l, figures})
	}
	return whole, err
}

func chain(first, second iter.Seq2[int, error]) iter.Seq2[int, error] {
	return func(yield func(int, error) bool) {
		for n, err := range first {
			if !yield(n, err) {
				return
			}
		}
		second(yield)
	}
}
