package count

import (
	"context"
	"fmt"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/stage"
)

// batchSize is about how many patterns plus extensions a worker takes at once.
const batchSize = 1024

// batch is some patterns with their frequent extensions, and then what labelling
// them gave.
type batch[Pattern any] struct {
	patterns []Pattern
	ends     []int
	frequent []lattice.Counted

	records  results.Batch
	families []lattice.FamilyBlock
}

// patternList emits some patterns in order, with their extensions.
type patternList[Pattern any] = func(ctx context.Context, emit func(Pattern, []lattice.Counted) error) error

// patternFunc handles one pattern with its extensions.
type patternFunc[Pattern any] func(records *results.Batch, pattern Pattern, extensions []lattice.Counted) error

// buildFamilies labels the frequent extensions of patterns on all cores, and adds their
// families to a branch. One worker's function from newWorker handles each pattern. Their
// records go to feed.
func buildFamilies[Pattern any](ctx context.Context, j *job.Job, in stage.Pruning, next stage.Branch, feed *kv.Feed, list patternList[Pattern],
	newWorker func(*familyBuilder) patternFunc[Pattern],
) (stage.Branch, error) {
	builders := make([]*familyBuilder, j.Budget.Fit(15, 512*budget.KiB))
	workers := make([]patternFunc[Pattern], len(builders))
	repository := canon.NewRepository(j.Budget.Share(10))
	for i := range builders {
		builders[i] = &familyBuilder{labeller: new(canon.Labeller), alphabet: in.Alphabet}
		if in.Repository {
			builders[i].labeller = repository.Labeller()
		}
		workers[i] = newWorker(builders[i])
	}
	extensionCost := 96 + 8*in.Edges
	w := j.Store.Extend(next.Families)
	defer w.Discard()
	err := parallel.Pipeline[*batch[Pattern], *batch[Pattern]]{
		Workers: len(builders),
		Room:    j.Budget.Share(15),
		Produce: func(ctx context.Context, emit func(*batch[Pattern], int) error) error {
			l := new(batch[Pattern])
			err := list(ctx, func(pattern Pattern, frequent []lattice.Counted) error {
				if cost := len(frequent) * extensionCost; cost > j.Budget.Share(30) {
					return j.Budget.Check(fmt.Sprintf("a pattern with %d frequent extensions", len(frequent)), cost, 30)
				}
				l.frequent = append(l.frequent, frequent...)
				l.patterns, l.ends = append(l.patterns, pattern), append(l.ends, len(l.frequent))
				if len(l.patterns)+len(l.frequent) < batchSize {
					return nil
				}
				full := l
				l = &batch[Pattern]{frequent: make([]lattice.Counted, 0, batchSize)}
				return emit(full, len(full.frequent)*extensionCost)
			})
			if err != nil {
				return err
			}
			return emit(l, len(l.frequent)*extensionCost)
		},
		Transform: func(_ context.Context, worker int, l *batch[Pattern]) (*batch[Pattern], error) {
			start := 0
			for i, end := range l.ends {
				if err := workers[worker](&l.records, l.patterns[i], l.frequent[start:end]); err != nil {
					return nil, err
				}
				start = end
			}
			l.families = builders[worker].out.Take()
			return l, nil
		},
		Consume: func(l *batch[Pattern]) error {
			for _, block := range l.families {
				next.Patterns += block.Size().Children
				if err := w.Append(block); err != nil {
					return err
				}
			}
			return l.records.Feed(feed)
		},
	}.Run(ctx)
	if err != nil {
		return stage.Branch{}, err
	}
	next.Families, err = w.Finish()
	return next, err
}
