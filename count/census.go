package count

import (
	"cmp"
	"context"
	"iter"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/column"
	"github.com/gravel/gravel/internal/dataset"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/lattice"
	"github.com/gravel/gravel/internal/parallel"
	"github.com/gravel/gravel/internal/wire"
	"github.com/gravel/gravel/store"
)

// Census finds a set's frequent labels and edge types. It is part of a job's
// state.
type Census struct {
	Support int
	// Labels holds the frequent labels' texts, in order.
	Labels column.Column
	// Ranks maps each block's labels to places in Labels.
	Ranks store.Run
	// Types lists the frequent edge types as extensions of single vertices: the
	// vertex's label, the extension and its support.
	Types store.Run

	// Step counts the finished steps; Pending and Counts belong to the next.
	Step    int
	Pending []parallel.Range
	Counts  Saved
}

// NewCensus returns a census that has not begun.
func NewCensus(set *dataset.Set, support int) Census {
	return Census{Support: support, Pending: job.All(set.Blocks.Len())}
}

// Take carries out the census, or what is left of it.
func (c *Census) Take(ctx context.Context, j *job.Job, set *dataset.Set) error {
	steps := []func(context.Context, *job.Job, *dataset.Set) error{c.rankLabels, c.countTypes}
	for c.Step < len(steps) {
		j.Portion(float64(c.Step)/2, float64(c.Step+1)/2)
		if err := steps[c.Step](ctx, j, set); err != nil {
			return err
		}
		c.Step, c.Pending, c.Counts = c.Step+1, job.All(set.Blocks.Len()), Saved{}
		if err := j.Commit(ctx); err != nil {
			return err
		}
	}
	return nil
}

// edge returns an edge as an extension of its first vertex, unless one of its
// labels is infrequent.
func (b *rankedBlock) edge(e dataset.Edge) (near graph.Label, x lattice.Extension, ok bool) {
	near, label, far := b.ranks[b.Graph.Vertices[e.From]], b.ranks[e.Label], b.ranks[b.Graph.Vertices[e.To]]
	x = lattice.Leaf(0, lattice.NewKind(label, e.Directed, far))
	if e.From == e.To {
		x = lattice.Closing(0, 0, x.Kind)
	}
	return near, x, max(near, label, far) != unranked
}

func (c *Census) countTypes(ctx context.Context, j *job.Job, set *dataset.Set) error {
	workers := blockWorkers(j, set)
	counter, err := NewCounter(j.Store, c.Counts, 0, j.Budget.Share(40), make([]Classify, workers))
	if err != nil {
		return err
	}
	err = j.Sweep(ctx, job.Sweep{
		Pending: &c.Pending, Total: set.Blocks.Len(), Workers: workers,
		Work: func(_ context.Context, worker, _ int, blocks iter.Seq[int]) error {
			var block rankedBlock
			for n := range blocks {
				if err := block.read(j.Store, set, c.Ranks, n); err != nil {
					return err
				}
				if err := block.tallyTypes(counter.Tally(worker)); err != nil {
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

func (b *rankedBlock) tallyTypes(tally *Tally) error {
	for b.Next() {
		stamp := uint32(b.Graph.Number + 1)
		for _, e := range b.Graph.Edges {
			if near, x, ok := b.edge(e); ok {
				if tally.Add(uint32(near), x, stamp); x.IsLeaf() {
					tally.Add(uint32(x.Kind.Far()), lattice.Leaf(0, x.Kind.Back(near)), stamp)
				}
			}
		}
		tally.Settle(stamp, false, 0, 0)
	}
	return tally.Err()
}

func (c *Census) writeTypes(ctx context.Context, s *store.Store, counter *Counter) (store.Run, error) {
	w := s.NewWriter()
	defer w.Discard()
	var block []byte
	err := counter.Finish(ctx, func(near uint32, x lattice.Counted) error {
		if int(x.Support) >= c.Support {
			block = wire.Append(x.Append(wire.Append(block, near)), x.Support)
		}
		if len(block) < savedBlockSize {
			return nil
		}
		defer func() { block = block[:0] }()
		return w.Append(block)
	})
	if err == nil && len(block) > 0 {
		err = w.Append(block)
	}
	if err != nil {
		return store.Run{}, err
	}
	return w.Finish()
}

// EachType calls visit for each frequent edge type, from both of its ends, in
// the order of the near label.
func (c *Census) EachType(s *store.Store, visit func(near uint32, x lattice.Counted) error) (err error) {
	cursor := s.Scan(c.Types)
	for err == nil && cursor.Next() {
		for in := wire.NewReader(cursor.Value()); err == nil && in.More(); {
			err = visit(in.Uint32(), lattice.Counted{Extension: lattice.ReadExtension(&in), Support: in.Uint32()})
		}
	}
	return cmp.Or(err, cursor.Close())
}

// Alphabet returns the codes of the commonest edge types.
func (c *Census) Alphabet(s *store.Store) (*lattice.Alphabet, error) {
	var alphabet lattice.Alphabet
	defer alphabet.Close()
	return &alphabet, c.EachType(s, func(near uint32, x lattice.Counted) error {
		if x.IsLeaf() {
			alphabet.Offer(lattice.Letter{Near: graph.Label(near), Kind: x.Kind}, x.Support)
		}
		return nil
	})
}
