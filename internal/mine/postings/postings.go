// Package postings records which graphs hold each pattern.
//
// Graphs are met in order and patterns in any, so the sightings are sorted
// through the store. The result is a run keyed by a pattern's number and the
// first graph of a piece of its list; the value is the steps between graphs.
package postings

import (
	"cmp"
	"context"
	"encoding/binary"
	"iter"
	"slices"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
)

const (
	pieceSize = 8 << 10
	// BytesPerPattern is what a Collector needs for each pattern.
	BytesPerPattern = 8
)

// Collector gathers one worker's sightings.
type Collector struct {
	feed        *kv.Feed
	last        []uint32
	ends        []uint32
	sightings   []sighting
	graphs      []uint32
	first, most int
	piece       []byte
	err         error
}

type sighting struct{ pattern, stamp uint32 }

// NewCollector returns a collector that feeds sorter, using about room bytes. Its
// pattern 0 is stored under the number first.
func NewCollector(sorter *kv.Sorter, first, patterns, room int) *Collector {
	return &Collector{first: first, feed: sorter.Feed(room / 2), last: make([]uint32, patterns), ends: make([]uint32, patterns), most: min(room/48, 1<<19)}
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
		_ = c.Flush() // The error sticks.
	}
}

// Flush hands the sightings to the sorter. It must be called at the end of each
// stretch of graphs.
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
			binary.BigEndian.PutUint64(key[:], uint64(c.first+pattern)<<32|uint64(graphs[0]))
			binary.BigEndian.PutUint32(key[8:], graphs[len(graphs)-1])
			c.piece = appendSteps(c.piece[:0], graphs)
			c.err = c.feed.Add(key[:], c.piece)
		}
		start = end
	}
	return c.err
}

// Writer writes a run of lists, in the order of their patterns.
type Writer struct {
	run kv.Writer
	// key is that of the open piece, or empty.
	key, steps []byte
	last       uint32
	merged     []uint32
}

// NewWriter starts a run. End it with Finish or Discard.
func NewWriter(s kv.Store) *Writer { return &Writer{run: s.NewWriter()} }

// Add writes a pattern's list.
func (w *Writer) Add(pattern uint32, graphs iter.Seq2[int, error]) error {
	for graph, err := range graphs {
		if err == nil {
			err = w.add(pattern, uint32(graph))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) add(pattern, graph uint32) (err error) {
	same := len(w.key) > 0 && binary.BigEndian.Uint32(w.key) == pattern
	switch {
	case same && graph == w.last:
		// Two workers shared this graph.
	case same && len(w.steps) < pieceSize:
		w.steps = wire.Append(w.steps, graph-w.last)
	default:
		err = w.closePiece()
		w.key = binary.BigEndian.AppendUint64(w.key, uint64(pattern)<<32|uint64(graph))
	}
	w.last = graph
	return err
}

func (w *Writer) closePiece() (err error) {
	if len(w.key) > 0 {
		err = w.run.Put(w.key, w.steps)
	}
	w.key, w.steps = w.key[:0], w.steps[:0]
	return err
}

// Finish completes the run.
func (w *Writer) Finish() (kv.Run, error) {
	if err := w.closePiece(); err != nil {
		return kv.Run{}, err
	}
	return w.run.Finish()
}

// Discard gives up an unfinished run. After Finish it does nothing.
func (w *Writer) Discard() { w.run.Discard() }

// Write joins the pieces that collectors fed to a sorter into a run of lists.
func Write(ctx context.Context, run kv.Writer, pieces kv.Records) (kv.Run, error) {
	w := &Writer{run: run}
	defer w.Discard()
	var held piece
	err := pieces(ctx, func(key, steps []byte) (err error) {
		next := piece{binary.BigEndian.Uint32(key), binary.BigEndian.Uint32(key[4:]), binary.BigEndian.Uint32(key[8:]), steps, true}
		if held.used && next.pattern == held.pattern && next.first < held.last {
			return w.interleave(&held, next)
		}
		err, next.steps = w.addPiece(held), held.steps[:0]
		held = next
		held.steps = append(held.steps, steps...)
		return err
	})
	if err = cmp.Or(err, w.addPiece(held)); err != nil {
		return kv.Run{}, err
	}
	return w.Finish()
}

// piece is a part of a pattern's list.
type piece struct {
	pattern, first, last uint32
	steps                []byte
	used                 bool
}

func (p piece) appendGraphs(graphs []uint32) []uint32 {
	graphs = append(graphs, p.first)
	for in := wire.NewReader(p.steps); in.More(); {
		graphs = append(graphs, graphs[len(graphs)-1]+in.Uint32())
	}
	return graphs
}

func (w *Writer) addPiece(p piece) error {
	if !p.used {
		return nil
	}
	err := w.add(p.pattern, p.first)
	w.steps, w.last = append(w.steps, p.steps...), p.last
	return err
}

// interleave merges a piece of instances with one of witnesses. It writes the graphs
// that no later piece can come before, and leaves the others in held.
func (w *Writer) interleave(held *piece, next piece) (err error) {
	w.merged = next.appendGraphs(held.appendGraphs(w.merged[:0]))
	slices.Sort(w.merged)
	graphs := slices.Compact(w.merged)
	for ; graphs[0] < next.first; graphs = graphs[1:] {
		err = cmp.Or(err, w.add(next.pattern, graphs[0]))
	}
	held.first, held.last, held.steps = graphs[0], graphs[len(graphs)-1], appendSteps(held.steps[:0], graphs)
	return err
}

func appendSteps(b []byte, graphs []uint32) []byte {
	for i, g := range graphs[1:] {
		b = wire.Append(b, g-graphs[i])
	}
	return b
}

// Graphs yields the numbers of the graphs that hold a pattern, in order.
func Graphs(s kv.Store, lists kv.Run, pattern uint32) iter.Seq2[int, error] {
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
