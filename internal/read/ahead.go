package read

import (
	"context"
	"slices"
	"time"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/parallel"
)

// EachAhead is [Each] with the decoding on all workers. Now and then it tells
// progress the share of the input that is done.
func EachAhead(ctx context.Context, source Source, env Env, visit func(*graph.Graph) error, progress func(float64)) (Notes, error) {
	var all Notes
	var reported time.Time
	err := parallel.Pipeline[Batch, Batch]{
		Workers: env.Budget.Fit(25, 2*budget.MiB),
		Room:    env.Budget.Share(25),
		Produce: func(ctx context.Context, emit func(Batch, int) error) error {
			return source(ctx, env, func(b Batch) error { return emit(b, 2*b.Cost) })
		},
		Transform: func(_ context.Context, _ int, b Batch) (Batch, error) { return decodeAhead(b) },
		Consume: func(b Batch) error {
			notes, err := b.Decode(visit)
			if all.Add(notes); time.Since(reported) > 100*time.Millisecond {
				reported = time.Now()
				progress(b.Done)
			}
			return err
		},
	}.Run(ctx)
	return all, err
}

// decodeAhead returns a batch of copies, unless a graph is too large to copy.
func decodeAhead(b Batch) (Batch, error) {
	if b.Cost > 8*batchCost {
		return b, nil
	}
	var held []graph.Graph
	notes, err := b.Decode(func(g *graph.Graph) error {
		held = append(held, clone(g))
		return nil
	})
	b.Decode = func(visit func(*graph.Graph) error) (Notes, error) {
		_, err := decodeHeld(held, Options{})(visit)
		return notes, err
	}
	return b, err
}

func clone(g *graph.Graph) graph.Graph {
	return graph.Graph{ID: g.ID, Class: g.Class, Vertices: slices.Clone(g.Vertices), Edges: slices.Clone(g.Edges)}
}
