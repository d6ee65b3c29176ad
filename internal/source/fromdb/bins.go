package fromdb

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/source/fromdb/database"
)

// countedAtMost is how many distinct values are counted before they are sorted.
const countedAtMost = 1 << 15

// bin is a range of a column's values, which ends at the given rank.
type bin struct {
	rank      uint64
	low, high string
	label     string
}

// rankOf returns a number that sorts as the value does.
func rankOf(kind database.Kind, label string) (uint64, bool) {
	f, ok := kind.Rank(label)
	if f < 0 {
		return ^math.Float64bits(f), ok
	}
	return math.Float64bits(f) | 1<<63, ok
}

func (v *value) binned(label string) string {
	rank, ok := rankOf(v.Kind, label)
	i, _ := slices.BinarySearchFunc(v.bins, rank, func(b bin, rank uint64) int { return cmp.Compare(b.rank, rank) })
	if !ok || i == len(v.bins) {
		return label
	}
	return v.bins[i].label
}

// findBins reads the numbers and dates once ahead. Sorting them all gives exact
// quantiles, which do not depend on the order of the rows.
func (p *Plan) findBins(ctx context.Context, env *Env) error {
	if p.options.Bins == 0 {
		return nil
	}
	tick := env.meter("find bins", p.rows())
	for _, t := range p.tables {
		var cutters []*cutter
		var fields []database.Field
		for _, v := range t.values {
			if v.Kind.Ordered() && !v.isKey {
				cutters, fields = append(cutters, &cutter{value: v, wanted: p.options.Bins}), append(fields, t.fields[v.field])
			}
		}
		if len(cutters) == 0 {
			continue
		}
		sorter := kv.NewSorter(env.Store)
		c := census{cutters: cutters, counts: map[columnValue]int{}, feed: sorter.Feed(env.share(lookupShare))}
		err := p.db.Scan(ctx, t.Table, fields, false, func(row []database.Value) error {
			tick()
			return c.add(row)
		})
		if err == nil {
			err = c.cut(ctx, sorter)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

type columnValue struct {
	column int
	label  string
}

// census counts the values of a table's columns.
type census struct {
	cutters []*cutter
	counts  map[columnValue]int
	feed    *kv.Feed
}

func (c *census) add(row []database.Value) error {
	for i, cutter := range c.cutters {
		// SQLite lets a column hold text that is neither a number nor a date.
		if _, ok := cutter.value.Kind.Rank(row[i].Text); ok && !row[i].Null {
			c.counts[columnValue{i, row[i].Text}]++
		}
	}
	if len(c.counts) < countedAtMost {
		return nil
	}
	return c.flush()
}

func (c *census) flush() error {
	var key, count []byte
	for v, n := range c.counts {
		cutter := c.cutters[v.column]
		rank, _ := rankOf(cutter.value.Kind, v.label)
		cutter.left += n
		key = append(binary.BigEndian.AppendUint64(key[:0], rank), v.label...)
		count = wire.Append(wire.Append(count[:0], v.column), n)
		if err := c.feed.Add(key, count); err != nil {
			return err
		}
	}
	clear(c.counts)
	return nil
}

func (c *census) cut(ctx context.Context, sorter *kv.Sorter) error {
	if err := c.flush(); err != nil {
		return err
	}
	err := sorter.Drain(ctx, func(key, count []byte) error {
		r := wire.NewReader(count)
		c.cutters[r.Int()].add(binary.BigEndian.Uint64(key), string(key[8:]), r.Int())
		return nil
	})
	for _, cutter := range c.cutters {
		cutter.finish()
	}
	return err
}

// cutter cuts a column's sorted values into bins with about equal numbers of rows.
// Equal values always share a bin.
type cutter struct {
	value            *value
	wanted, distinct int
	bins             []bin
	// left counts the rows from the last bin on, and filled those in it.
	left, filled int
	// next is the latest value, whose rows are still being counted.
	next     bin
	nextRows int
}

func (c *cutter) add(rank uint64, label string, rows int) {
	if c.nextRows == 0 || rank != c.next.rank {
		c.place()
		c.next = bin{rank: rank, low: label}
	}
	c.next.high, c.nextRows = label, c.nextRows+rows
}

// place adds the latest value to the last bin, unless that takes the bin further
// from its fair share.
func (c *cutter) place() {
	if c.nextRows == 0 {
		return
	}
	open := c.wanted - len(c.bins) + 1
	if len(c.bins) == 0 || open > 1 && (2*c.filled+c.nextRows)*open > 2*c.left {
		c.bins, c.left, c.filled = append(c.bins, c.next), c.left-c.filled, 0
	}
	last := &c.bins[len(c.bins)-1]
	last.rank, last.high = c.next.rank, c.next.high
	c.distinct, c.filled, c.nextRows = c.distinct+1, c.filled+c.nextRows, 0
}

// finish leaves a column alone if it has no more values than bins.
func (c *cutter) finish() {
	if c.place(); c.distinct <= c.wanted {
		return
	}
	for i, b := range c.bins {
		if c.bins[i].label = b.low; b.high != b.low {
			c.bins[i].label += ".." + b.high
		}
	}
	c.value.bins = c.bins
}
