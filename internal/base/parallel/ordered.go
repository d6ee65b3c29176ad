// Package parallel spreads work over goroutines without letting their number or
// timing show in the results.
package parallel

import (
	"context"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
)

// Each calls work once for each worker number, concurrently, and returns the
// first error.
func Each(ctx context.Context, workers int, work func(ctx context.Context, worker int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	for worker := range workers {
		group.Go(func() error { return work(ctx, worker) })
	}
	return group.Wait()
}

// Pipeline transforms a stream of items concurrently and keeps their order.
type Pipeline[In, Out any] struct {
	Workers int
	// Room bounds the total weight of the items under way. A heavier item
	// travels alone. Zero bounds their number only.
	Room int
	// Produce calls emit for each item in turn.
	Produce func(ctx context.Context, emit func(item In, weight int) error) error
	// Transform runs on many goroutines, each with its own worker number.
	Transform func(ctx context.Context, worker int, item In) (Out, error)
	// Consume receives the results in the order of their items.
	Consume func(Out) error
}

type ticket[In, Out any] struct {
	item   In
	weight int64
	result Out
	err    error
	done   chan struct{}
}

// Run returns the error of the earliest item that failed, so that a bad input
// gives the same message whatever the number of workers.
func (p Pipeline[In, Out]) Run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	room := semaphore.NewWeighted(int64(p.Room))
	waiting := make(chan *ticket[In, Out], 4*p.Workers)
	inOrder := make(chan *ticket[In, Out], 4*p.Workers)

	var produceErr error
	group.Go(func() error {
		defer close(inOrder)
		defer close(waiting)
		produceErr = p.Produce(ctx, func(item In, weight int) error {
			t := &ticket[In, Out]{item: item, weight: int64(min(weight, p.Room)), done: make(chan struct{})}
			if err := room.Acquire(ctx, t.weight); err != nil {
				return err
			}
			select {
			case inOrder <- t:
				waiting <- t
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		})
		return nil
	})
	for worker := range p.Workers {
		group.Go(func() error {
			for t := range waiting {
				if t.err = ctx.Err(); t.err == nil {
					t.result, t.err = p.Transform(ctx, worker, t.item)
				}
				close(t.done)
			}
			return nil
		})
	}
	group.Go(func() error {
		for t := range inOrder {
			if <-t.done; t.err != nil {
				return t.err
			}
			if err := p.Consume(t.result); err != nil {
				return err
			}
			room.Release(t.weight)
		}
		return produceErr
	})
	return group.Wait()
}
