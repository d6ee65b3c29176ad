package match

import (
	"context"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
)

const (
	// A chunk ends once its graphs and their longest possible rows take this much.
	chunkBytes = 512 * budget.KiB
	// fewChunks spreads a small set over the workers.
	fewChunks = 16
)

// Graphs is stored graphs to be scanned.
type Graphs struct {
	Store kv.Store
	Set   *dataset.Set
	// FirstBlock skips the blocks of the set before it.
	FirstBlock int
	// Budget gives the workers, which take a share of 40 for graphs and rows.
	Budget budget.Budget
	// Counting asks for [Row].Counts.
	Counting bool
}

// chunk is some consecutive graphs, and then their rows end to end.
type chunk struct {
	graphs []dataset.Numbered
	bytes  int
	rows   Row
	ends   []int
}

// Scan matches the tree's patterns in every graph, on all workers. It calls visit
// for each graph in order, on one goroutine. A row is valid during the call only.
func (t *Tree) Scan(ctx context.Context, in Graphs, visit func(Row) error) error {
	walkers := make([]*Walker, in.Budget.Fit(25, chunkBytes+in.Set.LargestCost))
	return parallel.Pipeline[*chunk, *chunk]{
		Workers: len(walkers),
		Room:    in.Budget.Share(15),
		Produce: func(_ context.Context, emit func(*chunk, int) error) error { return t.cut(in, emit) },
		Transform: func(ctx context.Context, worker int, c *chunk) (*chunk, error) {
			if walkers[worker] == nil {
				walkers[worker] = t.NewWalker(ctx, in.Counting)
				walkers[worker].planRoom += min(t.spare, in.Budget.Share(50)) / len(walkers)
			}
			for i := range c.graphs {
				walkers[worker].appendRow(&c.graphs[i], &c.rows)
				c.ends = append(c.ends, len(c.rows.Patterns))
			}
			return c, ctx.Err()
		},
		Consume: func(c *chunk) error { return c.visit(visit) },
	}.Run(ctx)
}

func (t *Tree) cut(in Graphs, emit func(*chunk, int) error) error {
	var block dataset.Block
	var table []uint32
	var vertices wire.Slab[uint32]
	var edges wire.Slab[dataset.Edge]
	rowBytes := 128 + 8*t.Len()*(1+2*int(wire.Bit(in.Counting)))
	mostGraphs := in.Set.Graphs/(fewChunks*in.Budget.Workers) + 1
	c := new(chunk)
	for n := in.FirstBlock; n < in.Set.Blocks.Len(); n++ {
		if err := block.Read(in.Store, in.Set, n); err != nil {
			return err
		}
		table = t.labels.Table(table, &block)
		for g := &block.Graph; block.Next(); {
			Translate(g, table)
			c.graphs = append(c.graphs, dataset.Numbered{Number: g.Number, Vertices: vertices.Clone(g.Vertices), Edges: edges.Clone(g.Edges)})
			if c.bytes += rowBytes + 4*len(g.Vertices) + 16*len(g.Edges); c.bytes >= chunkBytes || len(c.graphs) == mostGraphs {
				if err := emit(c, c.bytes); err != nil {
					return err
				}
				c = new(chunk)
			}
		}
	}
	return emit(c, c.bytes)
}

func (c *chunk) visit(visit func(Row) error) error {
	start := 0
	for i, end := range c.ends {
		row := Row{Graph: c.graphs[i].Number, Patterns: c.rows.Patterns[start:end]}
		if c.rows.Counts != nil {
			row.Counts = c.rows.Counts[start:end]
		}
		if err := visit(row); err != nil {
			return err
		}
		start = end
	}
	return nil
}
