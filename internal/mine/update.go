package mine

import (
	"cmp"
	"context"
	"iter"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/match"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/postings"
	"github.com/gravel/gravel/internal/mine/prior"
	"github.com/gravel/gravel/internal/mine/results"
)

// finishUpdate completes a search that has covered only the graphs added to oldSet, and
// returns the search over all graphs.
func (m *Miner) finishUpdate(ctx context.Context, old *Search, oldSet *dataset.Set) (*Search, error) {
	u := updater{Miner: m, old: old, oldSet: oldSet, known: prior.Reader{Store: m.Store, Run: *m.Prior}}
	lists, err := u.findCandidates(ctx)
	if err != nil {
		return nil, err
	}
	return u.assemble(ctx, lists)
}

type updater struct {
	*Miner
	old    *Search
	oldSet *dataset.Set
	known  prior.Reader
}

// each yields the patterns that the search let through, each with its old record.
// A candidate has none.
func (u *updater) each(ctx context.Context, visit func(found results.Selected, old results.Record) error) error {
	for found, err := range (results.Filter{}).Select(ctx, u.Store, u.Results()) {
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
func (u *updater) findCandidates(ctx context.Context) (kv.Run, error) {
	u.Begin(job.Progress{Stage: "recount"})
	sightings := kv.NewSorter(u.Store)
	slicer := match.NewSlicer(u.Budget.Share(25), u.Budget.Workers, func(tree *match.Tree) error {
		lists := postings.NewCollector(sightings, tree.First, tree.Len(), u.Budget.Share(10))
		err := tree.Scan(ctx, match.Graphs{Store: u.Store, Set: u.oldSet, Budget: u.Budget}, func(row match.Row) error {
			for _, pattern := range row.Patterns {
				lists.Note(uint32(pattern-tree.First), uint32(row.Graph+1))
			}
			if row.Graph%1024 == 0 {
				u.Advance(float64(row.Graph) / float64(u.oldSet.Graphs))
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
	err := u.each(ctx, func(found results.Selected, old results.Record) error {
		if old.Support > 0 {
			return nil
		}
		if err := speller.Spell(found.Label, &p); err != nil {
			return err
		}
		return slicer.Add(p.AsGraph())
	})
	if err == nil {
		err = slicer.Flush()
	}
	if err != nil {
		return kv.Run{}, err
	}
	return postings.Write(ctx, u.Store.NewWriter(), sightings.Drain)
}

// assemble returns the finished search over all graphs, given the candidates'
// lists of old graphs.
func (u *updater) assemble(ctx context.Context, candidates kv.Run) (*Search, error) {
	builder := results.NewAssembler(u.Store, u.Budget.Share(60))
	defer builder.Discard()
	oldLevels, candidate := u.old.Results(), uint32(0)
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
		return builder.Add(results.Counted{
			Label: found.Label, Support: support, Graphs: chain(before, added),
			Extensions: extensions, Complete: old.Complete && found.Edges != u.Limit, Uncounted: old.Uncounted,
		})
	})
	if err != nil {
		return nil, err
	}
	levels, err := builder.Finish(ctx)
	whole := &Search{Support: u.Support, Lists: true, Counts: true, Census: u.Census, Limits: u.Limits, Format: searchFormat}
	if len(levels) == u.Limit {
		whole.Limit = u.Limit
	}
	for i, l := range levels {
		figures := u.Finished()[i].Figures
		if figures.Patterns, figures.Next = l.Records.Entries, 0; i+1 < len(levels) {
			figures.Next = levels[i+1].Records.Entries
		}
		whole.Levels = append(whole.Levels, Level{Results: l, Figures: figures})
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

func (m *Miner) judge(level lattice.Survivors) *prior.Judge {
	return &prior.Judge{Reader: prior.Reader{Store: m.Store, Run: *m.Prior}, Support: m.Support, Survivors: level, Kept: m.sieve.Keeps}
}
