package gravel

import (
	"cmp"
	"context"
	"iter"

	"github.com/gravel/gravel/count"
	"github.com/gravel/gravel/expand"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/budget"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/lattice"
	"github.com/gravel/gravel/internal/results"
)

// seed counts the edge types, strips the graphs of the infrequent ones, and makes
// the first branch: single vertices, whose children are the frequent edges.
func (m *miner) seed(ctx context.Context) (err error) {
	if err := m.takeCensus(ctx); err != nil {
		return err
	}
	if m.sieve, err = m.Census.Sieve(m.Store, m.set); err != nil {
		return err
	}
	if m.alphabet, err = m.Census.Alphabet(m.Store); err != nil || m.Seeding == nil {
		return err
	}
	m.clock.charge(&m.Setup, &m.Setup.Census)
	if m.Census.Types.Entries > 0 {
		m.Begin(job.Progress{Stage: "prepare"})
		if err := m.prepare(ctx); err != nil {
			return err
		}
		first, err := m.breedVertices(ctx)
		if err != nil {
			return err
		}
		first.Instances = m.Seeding.Seeds.Blocks
		m.Pages, m.Frontier = m.Seeding.Pages.Blocks, []branch{first}
	}
	m.Seeding = nil
	m.clock.charge(&m.Setup, &m.Setup.Prepare)
	return m.Commit(ctx)
}

func (m *miner) takeCensus(ctx context.Context) error {
	if m.Seeding == nil {
		return nil
	}
	m.Begin(job.Progress{Stage: "census"})
	return m.Census.Take(ctx, m.Job, m.set)
}

func (m *miner) prepare(ctx context.Context) error {
	return m.Sweep(ctx, job.Sweep{
		Pending: &m.Seeding.Pending, Total: m.set.Blocks.Len() - m.FirstBlock, Workers: m.Budget.Fit(80, 2*budget.MiB+m.set.LargestCost),
		Work: func(_ context.Context, _, first int, blocks iter.Seq[int]) error {
			pages, seeds := m.Store.NewWriter(), m.Store.NewWriter()
			defer pages.Discard()
			defer seeds.Discard()
			if err := expand.Prepare(blocks, m.FirstBlock, m.sieve.Reader(), m.alphabet, pages, seeds); err != nil {
				return err
			}
			return cmp.Or(m.Seeding.Pages.Finish(first, pages), m.Seeding.Seeds.Finish(first, seeds))
		},
	})
}

func (m *miner) breedVertices(ctx context.Context) (branch, error) {
	return m.breed(ctx, 0, nil, func(_ context.Context, emit func(label int, frequent []lattice.Counted) error) error {
		var label uint32
		var frequent []lattice.Counted
		err := m.Census.EachType(m.Store, func(near uint32, x lattice.Counted) error {
			if near != label && len(frequent) > 0 {
				if err := emit(int(label), frequent); err != nil {
					return err
				}
				frequent = frequent[:0]
			}
			label, frequent = near, append(frequent, x)
			return nil
		})
		if err != nil {
			return err
		}
		return emit(int(label), frequent)
	}, func(b *count.Breeder) breedFunc {
		return func(_ *results.Batch, label int, frequent []lattice.Counted) error {
			b.BreedVertex(graph.Label(label), frequent)
			return nil
		}
	})
}
