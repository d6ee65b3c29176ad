package count

import (
	"cmp"
	"context"
	"encoding/binary"
	"iter"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// blockWorkers returns how many workers may hold a block of the set each.
func blockWorkers(j *job.Job, set *dataset.Set) int {
	return j.Budget.Fit(50, budget.MiB+set.LargestCost)
}

// rankLabels numbers the frequent labels in the order of their texts. It sorts
// the blocks' dictionaries by text to add up each label's graphs, and sorts the
// numbers back by block, so no table of all labels is ever in memory.
func (c enumerator) rankLabels(ctx context.Context, j *job.Job, set *dataset.Set) error {
	workers := blockWorkers(j, set)
	byText := kv.NewSorter(j.Store, c.Counts.Spilled...)
	feeds := make([]*kv.Feed, workers)
	for i := range feeds {
		feeds[i] = byText.Feed(j.Budget.Share(40) / workers)
	}
	err := j.Sweep(ctx, job.Sweep{
		Pending: &c.Pending, Total: set.Blocks.Len(), Workers: workers,
		Work: func(_ context.Context, worker, _ int, blocks iter.Seq[int]) error {
			return feedLabels(j.Store, set, blocks, feeds[worker])
		},
		Save: func() (err error) {
			c.Counts.Spilled, err = byText.Flush()
			return err
		},
	})
	if err != nil {
		return err
	}
	byBlock := kv.NewSorter(j.Store)
	if c.Labels, err = c.numberLabels(ctx, j.Store, byText, byBlock.Feed(j.Budget.Share(40))); err != nil {
		return err
	}
	c.Ranks, err = writeRanks(ctx, j.Store, byBlock)
	return err
}

// feedLabels emits each label's text with its place, as block and index, and
// its count of graphs.
func feedLabels(s kv.Store, set *dataset.Set, blocks iter.Seq[int], feed *kv.Feed) error {
	var block dataset.Block
	var key, value []byte
	for n := range blocks {
		if err := block.Read(s, set, n); err != nil {
			return err
		}
		for i, label := range block.Labels {
			key = append(key[:0], label.Text...)
			value = wire.Append(binary.BigEndian.AppendUint64(value[:0], uint64(n)<<32|uint64(i)), label.Graphs)
			if err := feed.Add(key, value); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c enumerator) numberLabels(ctx context.Context, s kv.Store, byText *kv.Sorter, byBlock *kv.Feed) (column.Column, error) {
	texts := column.NewWriter(s, column.Column{})
	defer texts.Discard()
	var text, waiting, rank []byte
	graphs, ranked := 0, 0
	err := byText.Drain(ctx, func(key, value []byte) error {
		if string(key) != string(text) {
			text, waiting, graphs = append(text[:0], key...), waiting[:0], 0
		}
		in, known := wire.NewReader(value[8:]), graphs >= c.Support
		// A label's places wait only until it proves frequent.
		graphs, waiting = graphs+in.Int(), append(waiting, value[:8]...)
		if graphs < c.Support {
			return nil
		}
		if !known {
			if ranked == graph.MaxLabels || c.Rings && ranked == int(lattice.RingMark) {
				return fault.New(fault.ErrLimit, "more than %d labels are frequent, which is the limit: raise --support", ranked)
			}
			rank = wire.Append(rank[:0], ranked)
			ranked++
			if err := texts.Add(string(text)); err != nil {
				return err
			}
		}
		var err error
		for ; len(waiting) > 0; waiting = waiting[:len(waiting)-8] {
			err = cmp.Or(err, byBlock.Add(waiting[len(waiting)-8:], rank))
		}
		return err
	})
	if err != nil {
		return column.Column{}, err
	}
	return texts.Finish()
}

// writeRanks stores, under each block's number, pairs of a label's index in the
// block and its rank.
func writeRanks(ctx context.Context, s kv.Store, byBlock *kv.Sorter) (kv.Run, error) {
	w := s.NewWriter()
	defer w.Discard()
	var block [4]byte
	var pairs []byte
	err := byBlock.Drain(ctx, func(place, rank []byte) error {
		if [4]byte(place) != block && len(pairs) > 0 {
			if err := w.Put(block[:], pairs); err != nil {
				return err
			}
			pairs = pairs[:0]
		}
		block = [4]byte(place)
		pairs = append(wire.Append(pairs, binary.BigEndian.Uint32(place[4:])), rank...)
		return nil
	})
	if err == nil && len(pairs) > 0 {
		err = w.Put(block[:], pairs)
	}
	if err != nil {
		return kv.Run{}, err
	}
	return w.Finish()
}
