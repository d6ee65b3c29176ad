// Package instances stores where patterns occur: tables of instances, and rows of
// witnesses. Both are sorted by graph, which is how an edge code begins.
package instances

import (
	"cmp"
	"encoding/binary"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
)

// Table is blocks in the order of their graphs, in runs that a [Writer] made. A
// block's key is its first graph and then its number within its run. The run's last
// entry lists those graphs, so that a block can also be found by its number.
type Table []kv.Run

var indexKey = []byte{0xff}

func blockKey(graph uint32, n int) []byte {
	return binary.BigEndian.AppendUint64(nil, uint64(graph)<<32|uint64(n))
}

// Len returns the number of blocks.
func (t Table) Len() int { return kv.Blocks(t).Len() - len(t) }

// Bytes returns the size of the blocks.
func (t Table) Bytes() int64 { return kv.Blocks(t).Bytes() }

// Writer makes one run of a table. End it with Finish or Discard.
type Writer struct {
	kv.Writer
	blocks int
	last   uint32
	index  []byte
}

// NewWriter starts a run.
func NewWriter(s kv.Store) *Writer { return &Writer{Writer: s.NewWriter()} }

// Add adds a block that starts with the given graph.
func (w *Writer) Add(graph uint32, block []byte) error {
	w.blocks, w.last, w.index = w.blocks+1, graph, wire.Append(w.index, graph-w.last)
	return w.Put(blockKey(graph, w.blocks-1), block)
}

// Finish completes the run. One without blocks is empty, and no part of a table.
func (w *Writer) Finish() (kv.Run, error) {
	if w.blocks > 0 {
		if err := w.Put(indexKey, w.index); err != nil {
			return kv.Run{}, err
		}
	}
	return w.Writer.Finish()
}

// Reader reads a table's blocks, fastest in order. End it with Close.
type Reader struct {
	Store kv.Store
	Table Table

	cursor kv.Cursor
	// The cursor is at block at, in a run that ends before block end.
	at, end int
}

// Block returns block n, which is valid until the next call.
func (r *Reader) Block(n int) ([]byte, error) {
	switch {
	case r.cursor != nil && n == r.at:
	case r.cursor != nil && n == r.at+1 && n < r.end && r.cursor.Next():
	case !r.seek(n):
		return nil, cmp.Or(r.cursor.Err(), fault.Damaged(r.Store.Dir(), "block %d of a table is missing", n))
	}
	r.at = n
	return r.cursor.Value(), nil
}

func (r *Reader) seek(n int) bool {
	r.Close()
	runs, first := r.Table, 0
	for ; n-first >= runs[:1].Len(); runs = runs[1:] {
		first += runs[:1].Len()
	}
	if r.cursor, r.end = r.Store.Scan(runs[0]), first+runs[:1].Len(); n == first {
		return r.cursor.Next()
	}
	if !r.cursor.Seek(indexKey) {
		return false
	}
	in, graph := wire.NewReader(r.cursor.Value()), uint32(0)
	for range n - first + 1 {
		graph += in.Uint32()
	}
	return r.cursor.Seek(blockKey(graph, n-first))
}

// Close releases the reader. Block has reported any failure.
func (r *Reader) Close() {
	if r.cursor != nil {
		r.cursor.Close()
		r.cursor = nil
	}
}
