package listing

import (
	"context"
	"encoding/binary"
	"errors"
	"math"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/workspace"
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
		Produce: batches(l.stored, func(e entry) int { return e.edges + len(l.Classes.Classes) + e.support/64 }),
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
