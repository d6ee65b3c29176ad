package fromdb

import (
	"bytes"
	"context"
	"encoding/binary"
	"slices"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
)

// A record's sort key is the key's text, then a suffix: 0 for a row or one more
// than a reference's number, in four bytes, and the row's number, in eight. So a
// row sorts just before the references to it.
const (
	suffixSize = 12
	// recordCost is what a sorter holds for a record besides its bytes.
	recordCost = 24
)

// lookup joins the rows of one key with the references to them. While its rows
// are in memory, a reference to a known row is resolved at once. Beyond that,
// rows and references meet by sorting, which needs no random reads.
type lookup struct {
	key  *key
	rows index
	// onDisk says that the rows have moved to the sorter.
	onDisk bool

	sorter   *kv.Sorter
	feed     *kv.Feed
	buffered int

	kept, waiting tally
}

// tally measures entries by their keys and row numbers, wherever they are held.
type tally struct{ entries, bytes int }

func (t *tally) add(entries, bytes int) { t.entries, t.bytes = t.entries+entries, t.bytes+bytes }

func (l *lookup) memory() int { return l.rows.size() + l.buffered }

// lookups holds all lookups within one share of memory.
type lookups struct {
	plan *Plan
	env  *Env
	sink sink
	// all is indexed by key, and nil where a lookup is dropped.
	all          []*lookup
	memory, room int
	record       []byte

	tally
	peak, spills int
}

func newLookups(p *Plan, env *Env, s sink) *lookups {
	ls := &lookups{plan: p, env: env, sink: s, room: min(env.share(lookupShare), indexAtMost)}
	for _, k := range p.keys {
		l := &lookup{key: k}
		ls.resetSorter(l)
		ls.all = append(ls.all, l)
	}
	return ls
}

// resetSorter gives a lookup an empty buffer, which fit alone decides to spill.
func (ls *lookups) resetSorter(l *lookup, runs ...kv.Run) {
	l.sorter = kv.NewSorter(ls.env.Store, runs...)
	ls.memory -= l.buffered
	l.feed, l.buffered = l.sorter.Feed(2*ls.room), 0
}

func (ls *lookups) count(part *tally, bytes int) {
	part.add(1, bytes)
	ls.add(1, bytes)
	ls.peak = max(ls.peak, ls.bytes)
}

func (ls *lookups) forget(part *tally) {
	ls.add(-part.entries, -part.bytes)
	*part = tally{}
}

func (ls *lookups) sortKey(text []byte, tag, row int) []byte {
	ls.record = binary.BigEndian.AppendUint32(append(ls.record[:0], text...), uint32(tag))
	ls.record = binary.BigEndian.AppendUint64(ls.record, uint64(row))
	return ls.record
}

// define adds a row. Of rows with the same key, the first is the one referred to.
func (ls *lookups) define(k *key, text []byte, row int, address []byte) error {
	l := ls.all[k.number]
	ls.count(&l.kept, len(text)+len(address))
	if l.onDisk {
		return ls.enqueue(l, ls.sortKey(text, 0, row), address)
	}
	before := l.rows.size()
	l.rows.add(text, address)
	ls.memory += l.rows.size() - before
	return ls.fit()
}

// refer links a row to the one with the given key, now or when that is known.
func (ls *lookups) refer(r *reference, text []byte, from int) error {
	l := ls.all[r.target.number]
	if !ls.plan.naive && !l.onDisk {
		if address := l.rows.get(text); address != nil || l.key.table.done {
			return ls.link(r, from, address)
		}
	}
	ls.count(&l.waiting, len(text)+len(wire.Append(ls.record[:0], from)))
	return ls.enqueue(l, ls.sortKey(text, r.number+1, from), nil)
}

func (ls *lookups) link(r *reference, from int, address []byte) error {
	if len(address) == 0 {
		r.dangling++
		return nil
	}
	return ls.sink.link(r, from, address)
}

func (ls *lookups) enqueue(l *lookup, key, value []byte) error {
	cost := len(key) + len(value) + recordCost
	l.buffered, ls.memory = l.buffered+cost, ls.memory+cost
	if err := l.feed.Add(key, value); err != nil {
		return err
	}
	return ls.fit()
}

// fit moves the largest lookups to the store until the rest have room.
func (ls *lookups) fit() error {
	for ls.memory > ls.room {
		var largest *lookup
		for _, l := range ls.all {
			if l != nil && (largest == nil || l.memory() > largest.memory()) {
				largest = l
			}
		}
		if err := ls.spill(largest); err != nil {
			return err
		}
	}
	return nil
}

// spill writes out the larger of a lookup's buffer and its rows.
func (ls *lookups) spill(l *lookup) error {
	ls.spills++
	if l.rows.size() > l.buffered {
		feed := l.sorter.Feed(ls.room / 3)
		for text, address := range l.rows.all() {
			if err := feed.Add(ls.sortKey(text, 0, 0), address); err != nil {
				return err
			}
		}
		ls.memory -= l.rows.size()
		l.rows, l.onDisk = index{}, true
	}
	runs, err := l.sorter.Flush()
	ls.resetSorter(l, runs...)
	return err
}

// settle resolves the references that can be, and drops the lookups that no table
// still to come needs.
func (ls *lookups) settle(ctx context.Context) error {
	for i, l := range ls.all {
		if l == nil || !l.key.table.done {
			continue
		}
		needed := slices.ContainsFunc(l.key.users, func(r *reference) bool { return !r.table.done })
		if l.waiting.entries > 0 && (!needed || !l.onDisk) {
			if err := ls.resolve(ctx, l); err != nil {
				return err
			}
		}
		if needed {
			continue
		}
		if err := ls.drop(l); err != nil {
			return err
		}
		ls.all[i] = nil
	}
	return nil
}

func (ls *lookups) resolve(ctx context.Context, l *lookup) error {
	var current, address []byte
	tick := ls.env.meter("link to "+l.key.table.Name, l.waiting.entries)
	err := l.sorter.Drain(ctx, func(key, value []byte) error {
		text, suffix := key[:len(key)-suffixSize], key[len(key)-suffixSize:]
		if !bytes.Equal(text, current) {
			current, address = append(current[:0], text...), append(address[:0], l.rows.get(text)...)
		}
		tag := binary.BigEndian.Uint32(suffix)
		if tag > 0 {
			tick()
			return ls.link(ls.plan.references[tag-1], int(binary.BigEndian.Uint64(suffix[4:])), address)
		}
		if len(address) == 0 {
			address = append(address, value...)
		}
		return nil
	})
	ls.forget(&l.waiting)
	ls.resetSorter(l)
	return err
}

func (ls *lookups) drop(l *lookup) error {
	ls.forget(&l.kept)
	ls.memory -= l.memory()
	runs, err := l.sorter.Flush()
	if err != nil || len(runs) == 0 {
		return err
	}
	return ls.env.Store.Free(runs...)
}
