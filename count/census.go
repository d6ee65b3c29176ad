package count

import (
	"context"
	"iter"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/census"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/stage"
	"github.com/gravel/gravel/internal/mine/tally"
)

const typesBlockSize = 64 << 10

// Edges finds the frequent labels and edge types of a set, or does what is left of
// that.
func Edges(ctx context.Context, j *job.Job, set *dataset.Set, of *census.Census) error {
	c := enumerator{of}
	steps := []func(context.Context, *job.Job, *dataset.Set) error{c.rankLabels, c.countTypes}
	for c.Step < len(steps) {
		j.Portion(float64(c.Step)/2, float64(c.Step+1)/2)
		if err := steps[c.Step](ctx, j, set); err != nil {
			return err
		}
		c.Step, c.Pending, c.Counts = c.Step+1, job.All(set.Blocks.Len()), tally.Saved{}
		if err := j.Commit(ctx); err != nil {
			return err
		}
	}
	return nil
}

// enumerator takes a census.
type enumerator struct{ *census.Census }

func (c enumerator) countTypes(ctx context.Context, j *job.Job, set *dataset.Set) error {
	workers := blockWorkers(j, set)
	counter, err := tally.NewCounter(j.Store, c.Counts, 0, j.Budget.Share(40), make([]tally.Classify, workers))
	if err != nil {
		return err
	}
	err = j.Sweep(ctx, job.Sweep{
		Pending: &c.Pending, Total: set.Blocks.Len(), Workers: workers,
		Work: func(_ context.Context, worker, _ int, blocks iter.Seq[int]) error {
			block := census.Block{Rings: c.Rings}
			for n := range blocks {
				if err := block.Read(j.Store, set, c.Ranks, n); err != nil {
					return err
				}
				if err := tallyTypes(&block, counter.Tally(worker)); err != nil {
					return err
				}
			}
			return nil
		},
		Save: func() (err error) {
			c.Counts, err = counter.Save(ctx)
			return err
		},
	})
	if err != nil {
		return err
	}
	c.Types, err = c.writeTypes(ctx, j.Store, counter)
	return err
}

func tallyTypes(b *census.Block, t *tally.Tally) error {
	for b.Next() {
		in := tally.Sighting{Stamp: uint32(b.Graph.Number + 1), Copies: 1}
		for i := range b.Graph.Edges {
			if near, x, ok := b.Edge(i); ok {
				if t.Add(uint32(near), x, in); x.IsLeaf() {
					t.Add(uint32(x.Kind.Far()), lattice.Leaf(0, x.Kind.Back(near)), in)
				}
			}
		}
		t.Settle(in, false, 0, 0)
	}
	return t.Err()
}

func (c enumerator) writeTypes(ctx context.Context, s kv.Store, counter *tally.Counter) (kv.Run, error) {
	w := s.NewWriter()
	defer w.Discard()
	types := kv.Packer{Writer: w, Size: typesBlockSize}
	err := counter.Finish(ctx, func(near uint32, x lattice.Counted) error {
		if int(x.Support) < c.Support {
			return nil
		}
		return types.Take(census.AppendType(types.Block, near, x))
	})
	if err != nil {
		return kv.Run{}, err
	}
	return types.Finish()
}

// Seed returns the first branch, without its instances: the single vertices, whose
// children are the frequent edges of the census.
func Seed(ctx context.Context, j *job.Job, of *census.Census, in stage.Pruning) (stage.Branch, error) {
	list := func(_ context.Context, emit func(graph.Label, []lattice.Counted) error) error {
		var label uint32
		var frequent []lattice.Counted
		err := of.EachType(j.Store, func(near uint32, x lattice.Counted) error {
			if near != label && len(frequent) > 0 {
				if err := emit(graph.Label(label), frequent); err != nil {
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
		return emit(graph.Label(label), frequent)
	}
	return buildFamilies(ctx, j, in, stage.Branch{}, nil, list, func(b *familyBuilder) patternFunc[graph.Label] {
		return func(_ *results.Batch, label graph.Label, frequent []lattice.Counted) error {
			vertex := graph.Shape{Vertices: []graph.Label{label}}
			b.addVertex(label, slices.DeleteFunc(frequent, func(x lattice.Counted) bool { return !in.Limits.Allows(&vertex, x.Extension) }))
			return nil
		}
	})
}
