package gravel

import (
	"context"
	"slices"

	"github.com/gravel/gravel/count"
	"github.com/gravel/gravel/expand"
	"github.com/gravel/gravel/internal/lattice"
	"github.com/gravel/gravel/internal/prior"
	"github.com/gravel/gravel/internal/results"
)

// mostRareExtensions bounds what a kept store records for one pattern. An append
// has to count the others if it needs them.
const mostRareExtensions = 1024

// listExtensions emits each child of the plan with its frequent extensions, and
// with the infrequent ones too if the search keeps their counts.
func (p *pass) listExtensions(ctx context.Context, emit func(child int, counted []lattice.Counted) error) error {
	least := uint32(p.Support)
	if p.Counts {
		least = 1
	}
	var counted []lattice.Counted
	next := 0
	emitUpTo := func(end int) error {
		for ; next < end; next++ {
			if p.counter != nil {
				counted = p.plan.AppendCounted(counted, next, p.counter, least)
			}
			if err := emit(next, counted); err != nil {
				return err
			}
			counted = counted[:0]
		}
		return nil
	}
	if p.counter != nil {
		err := p.counter.Finish(ctx, func(child uint32, x lattice.Counted) error {
			err := emitUpTo(int(child))
			if int(x.Support) >= p.Support || p.Prior != nil || p.Counts && len(counted) < mostRareExtensions {
				counted = append(counted, x)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return emitUpTo(p.plan.Children())
}

// pruner is one worker's part in turning counts into records and families.
type pruner struct {
	*pass
	breeder *count.Breeder
	auditor expand.Auditor
	// judge is set when the pass covers only graphs that are being appended.
	judge *prior.Judge

	exact, hopeful []lattice.Counted
	packed         []byte
}

func (p *pass) newPruner(b *count.Breeder) breedFunc {
	w := &pruner{pass: p, breeder: b}
	if p.Prior != nil {
		w.judge = &prior.Judge{Reader: prior.Reader{Store: p.Store, Run: *p.Prior}, Support: p.Support, Survivors: p.survivors, Kept: p.sieve.Keeps}
	}
	return w.prune
}

// prune records child n of the plan, and breeds its frequent extensions.
func (w *pruner) prune(records *results.Batch, n int, counted []lattice.Counted) (err error) {
	child, family := w.plan.Child(n)
	var exact []lattice.Counted
	complete := w.Counts && !w.level.IsCap && len(counted) < mostRareExtensions
	if w.Counts {
		w.auditor.Reset(w.plan, n)
		w.exact = w.auditor.AppendExact(w.exact[:0], counted, len(child.Symmetries) > 0)
		exact = w.exact
	}
	frequent := slices.DeleteFunc(counted, func(x lattice.Counted) bool { return int(x.Support) < w.Support })
	if w.judge != nil && !w.level.IsCap {
		exact, w.hopeful = w.judge.Weigh(child.Label, exact, w.auditor.InFull, nil, w.hopeful[:0])
		frequent, err = w.hopeful, w.judge.Err()
	}
	w.packed = lattice.AppendCounted(w.packed[:0], exact)
	record := results.Record{Label: child.Label, Support: int(child.Support), Slice: len(w.level.Level.Results.Lists), Number: n, Extensions: w.packed, Complete: complete}
	for _, x := range frequent {
		record.BestChild = max(record.BestChild, int(x.Support))
	}
	records.Add(record)
	w.breeder.Breed(family, child, frequent)
	return err
}
