package listing

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine/classes"
)

// ranked is the source of the entries by falling score, with ties in stored
// order. It sorts in a scratch store, since the run's own may be read-only.
func (l *Listing) ranked(ctx context.Context, visit func(entry) error) (err error) {
	scratch, err := workspace.Scratch()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(unlessEnough(err), scratch.Erase()) }()
	sorter := kv.NewSorter(scratch)
	if err := l.score(ctx, sorter.Feed(l.Budget.Share(sortShare))); err != nil {
		return err
	}
	taken := 0
	return sorter.Drain(ctx, func(_, value []byte) error {
		if taken++; l.Best > 0 && taken > l.Best {
			return errEnough
		}
		in := wire.NewReader(value)
		return visit(unpack(&in))
	})
}

// score feeds the sorter with each entry under its score and place. The bits of
// a score, which is never negative, sort as it does.
func (l *Listing) score(ctx context.Context, feed *kv.Feed) error {
	return parallel.Pipeline[*batch, []byte]{
		Workers: l.workers(), Room: l.Budget.Share(batchShare),
		Produce: batches(l.stored, 0, func(e entry) int { return e.edges + len(l.Classes.Classes) + e.support/64 }),
		Transform: func(_ context.Context, _ int, b *batch) (keyed []byte, err error) {
			var supports []int
			var counted, value []byte
			for place, e := range b.entries() {
				if supports, err = l.Classes.Count(supports, l.graphs(e)); err != nil {
					return nil, err
				}
				keyed = binary.BigEndian.AppendUint64(keyed, ^math.Float64bits(l.Rank.Score(l.Classes.Classes, supports)))
				counted = counted[:0]
				for _, support := range supports {
					counted = wire.Append(counted, support)
				}
				e.counted = counted
				value = e.pack(value[:0])
				keyed = wire.AppendText(binary.BigEndian.AppendUint64(keyed, uint64(place)), value)
			}
			return keyed, nil
		},
		Consume: func(keyed []byte) error {
			for in := wire.NewReader(keyed); in.More(); {
				if err := feed.Add(in.Take(16), in.Text()); err != nil {
					return err
				}
			}
			return nil
		},
	}.Run(ctx)
}

// Classify finds the set's classes, and the statistic to rank by, if one is named.
func (l *Listing) Classify(ctx context.Context, statistic string, warn func(string)) (err error) {
	if l.Rank, err = classes.Ranking(statistic, l.Best); err != nil {
		return err
	}
	if l.Set.Classified > 0 {
		l.Classes, err = classes.Load(ctx, l.Store, l.Set.Classes, l.Budget.Share(classShare))
	}
	switch tooMany := errors.Is(err, classes.ErrTooMany); {
	case tooMany && l.Rank != nil:
		return fault.New(fault.ErrLimit, "--rank is not possible, because %w: group them into fewer", err)
	case tooMany:
		warn(fmt.Sprintf("%v, so supports by class are left out", err))
	case err != nil:
		return err
	}
	if n := len(l.Describe().Classes); l.Rank != nil && l.Set.Loaded && n < 2 {
		return TooFewClasses(n)
	}
	return nil
}

// TooFewClasses is the refusal to rank the patterns of a set with n classes.
func TooFewClasses(n int) error {
	return fault.New(fault.ErrOption, "--rank needs graphs of two or more classes, and these have %d: name the column, field or attribute that holds them with --class, or leave the flag out", n)
}
