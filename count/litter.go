package count

import (
	"context"
	"fmt"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/search"
)

// litterSize is about how many patterns plus extensions a worker takes at once.
const litterSize = 1024

// litter is some patterns with their frequent extensions, and then what labelling
// them gave.
type litter[Pattern any] struct {
	patterns []Pattern
	ends     []int
	frequent []lattice.Counted

	records results.Batch
	broods  []lattice.Brood
}

// breedFunc handles one pattern with its extensions.
type breedFunc[Pattern any] func(records *results.Batch, pattern Pattern, extensions []lattice.Counted) error

// breed labels the frequent extensions of patterns on all cores, and returns the
// families as a branch without instances. The patterns have the given number of
// edges; list emits each in order, and one worker's function from newWorker handles
// it. Their records go to feed.
func breed[Pattern any](ctx context.Context, r *search.Run, edges int, feed *kv.Feed,
	list func(ctx context.Context, emit func(pattern Pattern, frequent []lattice.Counted) error) error,
	newWorker func(*breeder) breedFunc[Pattern],
) (search.Branch, error) {
	breeders := make([]*breeder, r.Budget.Fit(15, 512*budget.KiB))
	workers := make([]breedFunc[Pattern], len(breeders))
	repository := canon.NewRepository(r.Budget.Share(10))
	for i := range breeders {
		breeders[i] = &breeder{labeller: new(canon.Labeller), alphabet: r.Alphabet}
		if r.Repository {
			breeders[i].labeller = repository.Labeller()
		}
		workers[i] = newWorker(breeders[i])
	}
	extensionCost := 96 + 8*edges
	w := r.Store.NewWriter()
	defer w.Discard()
	var next search.Branch
	err := parallel.Pipeline[*litter[Pattern], *litter[Pattern]]{
		Workers: len(breeders),
		Room:    r.Budget.Share(15),
		Produce: func(ctx context.Context, emit func(*litter[Pattern], int) error) error {
			l := new(litter[Pattern])
			err := list(ctx, func(pattern Pattern, frequent []lattice.Counted) error {
				if cost := len(frequent) * extensionCost; cost > r.Budget.Share(30) {
					return r.Budget.Check(fmt.Sprintf("a pattern with %d frequent extensions", len(frequent)), cost, 30)
				}
				l.frequent = append(l.frequent, frequent...)
				l.patterns, l.ends = append(l.patterns, pattern), append(l.ends, len(l.frequent))
				if len(l.patterns)+len(l.frequent) < litterSize {
					return nil
				}
				full := l
				l = &litter[Pattern]{frequent: make([]lattice.Counted, 0, litterSize)}
				return emit(full, len(full.frequent)*extensionCost)
			})
			if err != nil {
				return err
			}
			return emit(l, len(l.frequent)*extensionCost)
		},
		Transform: func(_ context.Context, worker int, l *litter[Pattern]) (*litter[Pattern], error) {
			start := 0
			for i, end := range l.ends {
				if err := workers[worker](&l.records, l.patterns[i], l.frequent[start:end]); err != nil {
					return nil, err
				}
				start = end
			}
			l.broods = breeders[worker].broods.Take()
			return l, nil
		},
		Consume: func(l *litter[Pattern]) error {
			for _, brood := range l.broods {
				next.Patterns += brood.Size().Children
				if err := w.Append(brood); err != nil {
					return err
				}
			}
			return l.records.Feed(feed)
		},
	}.Run(ctx)
	if err != nil {
		return search.Branch{}, err
	}
	next.Broods, err = w.Finish()
	return next, err
}
