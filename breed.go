package gravel

import (
	"context"
	"fmt"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/count"
	"github.com/gravel/gravel/internal/budget"
	"github.com/gravel/gravel/internal/lattice"
	"github.com/gravel/gravel/internal/parallel"
	"github.com/gravel/gravel/internal/results"
	"github.com/gravel/gravel/store"
)

// litterSize is about how many patterns plus extensions a worker takes at once.
const litterSize = 1024

// litter is some patterns with their frequent extensions, and then what breeding
// them gave.
type litter struct {
	patterns, ends []int
	frequent       []lattice.Counted

	records results.Batch
	broods  []lattice.Brood
}

// breedFunc handles one pattern with its extensions.
type breedFunc func(records *results.Batch, pattern int, extensions []lattice.Counted) error

// breed labels the frequent extensions of patterns on all cores, and returns the
// families as a branch without instances. The patterns have the given number of
// edges; list emits each in order, and one worker's function from newWorker handles
// it. Their records go to feed.
func (m *miner) breed(ctx context.Context, edges int, feed *store.Feed,
	list func(ctx context.Context, emit func(pattern int, frequent []lattice.Counted) error) error,
	newWorker func(*count.Breeder) breedFunc,
) (branch, error) {
	breeders := make([]*count.Breeder, m.Budget.Fit(15, 512*budget.KiB))
	workers := make([]breedFunc, len(breeders))
	repository := canon.NewRepository(m.Budget.Share(10))
	for i := range breeders {
		var labeller count.Labeller = new(canon.Labeller)
		if m.repository {
			labeller = repository.Labeller()
		}
		breeders[i] = count.NewBreeder(labeller, m.alphabet)
		workers[i] = newWorker(breeders[i])
	}
	extensionCost := 96 + 8*edges
	w := m.Store.NewWriter()
	defer w.Discard()
	var next branch
	err := parallel.Pipeline[*litter, *litter]{
		Workers: len(breeders),
		Room:    m.Budget.Share(15),
		Produce: func(ctx context.Context, emit func(*litter, int) error) error {
			l := new(litter)
			err := list(ctx, func(pattern int, frequent []lattice.Counted) error {
				if cost := len(frequent) * extensionCost; cost > m.Budget.Share(30) {
					return m.Budget.Check(fmt.Sprintf("a pattern with %d frequent extensions", len(frequent)), cost, 30)
				}
				l.frequent = append(l.frequent, frequent...)
				l.patterns, l.ends = append(l.patterns, pattern), append(l.ends, len(l.frequent))
				if len(l.patterns)+len(l.frequent) < litterSize {
					return nil
				}
				full := l
				l = &litter{frequent: make([]lattice.Counted, 0, litterSize)}
				return emit(full, len(full.frequent)*extensionCost)
			})
			if err != nil {
				return err
			}
			return emit(l, len(l.frequent)*extensionCost)
		},
		Transform: func(_ context.Context, worker int, l *litter) (*litter, error) {
			start := 0
			for i, end := range l.ends {
				if err := workers[worker](&l.records, l.patterns[i], l.frequent[start:end]); err != nil {
					return nil, err
				}
				start = end
			}
			l.broods = breeders[worker].Take()
			return l, nil
		},
		Consume: func(l *litter) error {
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
		return branch{}, err
	}
	next.Broods, err = w.Finish()
	return next, err
}
