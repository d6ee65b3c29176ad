// Package tally counts the graphs in which extensions occur: on all cores, once a
// graph, and in bounded memory.
package tally

import (
	"bytes"
	"context"
	"encoding/binary"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// Saved is the counts of an unfinished pass, as part of a job's state.
type Saved struct {
	Cells   kv.Run
	Spilled []kv.Run
}

// Counter adds up the tallies of all workers.
type Counter struct {
	store   kv.Store
	sorter  *kv.Sorter
	tallies []*Tally
}

// NewCounter returns a counter that continues from saved, with one tally for
// each classifier. A nil classifier makes every extension its own class. Besides
// their cells, the tallies take about room bytes together.
func NewCounter(s kv.Store, saved Saved, cells, room int, classifiers []Classify) (*Counter, error) {
	c := &Counter{store: s, sorter: kv.NewSorter(s, saved.Spilled...)}
	room /= 2 * len(classifiers)
	for _, classify := range classifiers {
		c.tallies = append(c.tallies, &Tally{
			Cells: make([]Cell, cells), classify: classify,
			index: make([]uint32, 64), most: max(room/entryBytes, 4), feed: c.sorter.Feed(room),
		})
	}
	return c, LoadWords(s, saved.Cells, func(i int, count uint64) { c.tallies[0].Cells[i].count = uint32(count) })
}

// Spilled reports whether some counts are in the store.
func (c *Counter) Spilled() bool { return c.sorter.Spilled() }

// Tally returns a worker's tally.
func (c *Counter) Tally(worker int) *Tally { return c.tallies[worker] }

// gather moves every count into the first tally's cells or into the sorter.
func (c *Counter) gather(ctx context.Context) error {
	return parallel.Each(ctx, len(c.tallies), func(_ context.Context, worker int) error {
		total := c.tallies[0].Cells
		from, to := len(total)*worker/len(c.tallies), len(total)*(worker+1)/len(c.tallies)
		for _, other := range c.tallies[1:] {
			for i := from; i < to; i++ {
				total[i].count += other.Cells[i].count
			}
			clear(other.Cells[from:to])
		}
		c.tallies[worker].spill(Sighting{})
		return c.tallies[worker].err
	})
}

// Save stores the counts so far. Counting can go on afterwards.
func (c *Counter) Save(ctx context.Context) (saved Saved, err error) {
	if err := c.gather(ctx); err != nil {
		return saved, err
	}
	cells := c.tallies[0].Cells
	if saved.Cells, err = SaveWords(c.store, len(cells), func(i int) uint64 { return uint64(cells[i].count) }); err != nil {
		return saved, err
	}
	saved.Spilled, err = c.sorter.Flush()
	return saved, err
}

// Finish ends the counting. It calls visit, in order, for each counted extension
// that has no cell. From the first call on, [Counter.Support] is final.
func (c *Counter) Finish(ctx context.Context, visit func(pattern uint32, x lattice.Counted) error) error {
	if err := c.gather(ctx); err != nil {
		return err
	}
	total := c.tallies[0].Cells
	for _, t := range c.tallies {
		t.entries, t.index = nil, nil
	}
	var subject []byte
	var support, lastMark uint32
	flush := func() error {
		if len(subject) == 0 {
			return nil
		}
		if binary.BigEndian.Uint32(subject) == 0 {
			total[binary.BigEndian.Uint32(subject[4:])].count += support
			return nil
		}
		pattern, x := readKey(subject)
		return visit(pattern, lattice.Counted{Extension: x, Support: support})
	}
	err := c.sorter.Drain(ctx, func(key, value []byte) error {
		key, mark := key[:len(key)-4], binary.BigEndian.Uint32(key[len(key)-4:])
		if !bytes.Equal(key, subject) {
			if err := flush(); err != nil {
				return err
			}
			subject, support, lastMark = append(subject[:0], key...), 0, 0
		}
		if mark == 0 || mark != lastMark {
			in := wire.NewReader(value)
			support += in.Uint32()
		}
		lastMark = mark
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}

// Support returns the count of a cell.
func (c *Counter) Support(cell int) uint32 { return c.tallies[0].Cells[cell].count }
