// Package postings records which graphs hold each pattern.
//
// Graphs are met in order and patterns in any, so the sightings are sorted
// through the store. The result is a run keyed by a pattern's number and the
// first graph of a piece of its list; the value is the steps between graphs.
package postings

import (
	"context"
	"encoding/binary"
	"iter"

	"github.com/gravel/gravel/internal/wire"
	"github.com/gravel/gravel/store"
)

const (
	pieceSize = 8 << 10
	// BytesPerPattern is what a Collector needs for each pattern.
	BytesPerPattern = 8
)

// Collector gathers one worker's sightings.
type Collector struct {
	feed      *store.Feed
	last      []uint32
	ends      []uint32
	sightings []sighting
	graphs    []uint32
	most      int
	piece     []byte
	err       error
}

type sighting struct{ pattern, stamp uint32 }

// NewCollector returns a collector that feeds sorter, using about room bytes.
func NewCollector(sorter *store.Sorter, patterns, room int) *Collector {
	return &Collector{feed: sorter.Feed(room / 2), last: make([]uint32, patterns), ends: make([]uint32, patterns), most: min(room/48, 1<<19)}
}

// Note records that a pattern is in the graph with the given stamp, its number
// plus one. Stamps must not fall between two flushes.
func (c *Collector) Note(pattern, stamp uint32) {
	if c.last[pattern] != stamp {
		c.add(pattern, stamp)
	}
}

func (c *Collector) add(pattern, stamp uint32) {
	c.last[pattern] = stamp
	if c.sightings = append(c.sightings, sighting{pattern, stamp}); len(c.sightings) >= c.most {
		c.err = c.Flush()
	}
}

// Flush hands the sightings to the sorter. It must be called at the end of each
// stretch of graphs, so that the pieces of a list never interleave.
func (c *Collector) Flush() error {
	clear(c.ends)
	for _, s := range c.sightings {
		c.ends[s.pattern]++
	}
	var total uint32
	for pattern, n := range c.ends {
		c.ends[pattern], total = total, total+n
	}
	c.graphs = wire.Resize(c.graphs, len(c.sightings))
	for _, s := range c.sightings {
		c.graphs[c.ends[s.pattern]] = s.stamp - 1
		c.ends[s.pattern]++
	}
	c.sightings = c.sightings[:0]
	var key [12]byte
	var start uint32
	for pattern, end := range c.ends {
		if graphs := c.graphs[start:end]; len(graphs) > 0 && c.err == nil {
			binary.BigEndian.PutUint64(key[:], uint64(pattern)<<32|uint64(graphs[0]))
			binary.BigEndian.PutUint32(key[8:], graphs[len(graphs)-1])
			c.piece = c.piece[:0]
			for i, g := range graphs[1:] {
				c.piece = wire.Append(c.piece, g-graphs[i])
			}
			c.err = c.feed.Add(key[:], c.piece)
		}
		start = end
	}
	return c.err
}

// Write joins the pieces in sorter into a run of lists.
func Write(ctx context.Context, s *store.Store, sorter *store.Sorter) (store.Run, error) {
	w := s.NewWriter()
	defer w.Discard()
	var open, steps []byte
	var last uint32
	err := sorter.Drain(ctx, func(key, piece []byte) error {
		first := binary.BigEndian.Uint32(key[4:])
		same := open != nil && [4]byte(open) == [4]byte(key)
		switch {
		case same && first == last:
			// Two workers shared this graph.
		case same && len(steps) < pieceSize:
			steps = wire.Append(steps, first-last)
		default:
			if open != nil {
				if err := w.Put(open, steps); err != nil {
					return err
				}
			}
			open, steps = append(open[:0], key[:8]...), steps[:0]
		}
		steps, last = append(steps, piece...), binary.BigEndian.Uint32(key[8:])
		return nil
	})
	if err == nil && open != nil {
		err = w.Put(open, steps)
	}
	if err != nil {
		return store.Run{}, err
	}
	return w.Finish()
}

// Graphs yields the numbers of the graphs that hold a pattern, in order.
func Graphs(s *store.Store, lists store.Run, pattern uint32) iter.Seq2[int, error] {
	return func(yield func(int, error) bool) {
		cursor := s.Scan(lists)
		defer cursor.Close()
		for ok := cursor.Seek(binary.BigEndian.AppendUint32(nil, pattern)); ok && binary.BigEndian.Uint32(cursor.Key()) == pattern; ok = cursor.Next() {
			graph := int(binary.BigEndian.Uint32(cursor.Key()[4:]))
			for in := wire.NewReader(cursor.Value()); ; graph += in.Int() {
				if !yield(graph, nil) {
					return
				}
				if !in.More() {
					break
				}
			}
		}
		if err := cursor.Err(); err != nil {
			yield(0, err)
		}
	}
}
