package store

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"sync"
	"sync/atomic"

	"github.com/cockroachdb/pebble"
)

// readers keeps reads away from a closed database, on which Pebble panics.
type readers struct {
	closed  atomic.Bool
	cursors sync.Map
}

func (r *readers) close() {
	r.closed.Store(true)
	for cursor := range r.cursors.Range {
		c := cursor.(*Cursor)
		_ = c.Close() // Its owner gets the error below.
		c.err = c.store.errClosed()
	}
}

func (s *Store) errClosed() error { return &fs.PathError{Op: "read", Path: s.dir, Err: fs.ErrClosed} }

// Get appends the value of a run's key to buffer, and reports whether the key
// is there.
func (s *Store) Get(run Run, key, buffer []byte) ([]byte, bool, error) {
	if s.readers.closed.Load() {
		return buffer, false, s.errClosed()
	}
	value, closer, err := s.db.Get(runKey(make([]byte, 0, 8+len(key)), run.ID, key))
	if errors.Is(err, pebble.ErrNotFound) {
		return buffer, false, nil
	}
	if err != nil {
		return buffer, false, s.readFailed(err)
	}
	buffer = append(buffer, value...)
	return buffer, true, s.readFailed(closer.Close())
}

// Cursor walks one run in key order. Its key and value are valid until it moves.
type Cursor struct {
	store    *Store
	run      Run
	iterator *pebble.Iterator
	started  bool
	key      []byte
	value    []byte
	err      error
}

// Scan returns a cursor before the first entry of a run. Errors end the walk,
// and [Cursor.Close] returns them.
func (s *Store) Scan(run Run) *Cursor {
	return s.newCursor(run, &pebble.IterOptions{LowerBound: runKey(nil, run.ID, nil), UpperBound: runKey(nil, run.ID+1, nil)})
}

func (s *Store) newCursor(run Run, bounds *pebble.IterOptions) *Cursor {
	c := &Cursor{store: s, run: run}
	if s.readers.closed.Load() {
		c.err = s.errClosed()
	} else if c.iterator, c.err = s.db.NewIter(bounds); c.err == nil {
		s.readers.cursors.Store(c, nil)
	}
	return c
}

// Next moves to the next entry and reports whether there is one.
func (c *Cursor) Next() bool {
	if c.err != nil {
		return false
	}
	if !c.started {
		return c.land(c.iterator.First())
	}
	return c.land(c.iterator.Next())
}

// Seek moves to the first entry at or after key and reports whether there is one.
func (c *Cursor) Seek(key []byte) bool {
	c.key = runKey(c.key, c.run.ID, key)
	return c.err == nil && c.land(c.iterator.SeekGE(c.key))
}

// SeekFloor moves to the last entry at or before key and reports whether there
// is one.
func (c *Cursor) SeekFloor(key []byte) bool {
	c.key = append(runKey(c.key, c.run.ID, key), 0)
	return c.err == nil && c.land(c.iterator.SeekLT(c.key))
}

func (c *Cursor) land(valid bool) bool {
	c.started = true
	if valid {
		c.value, c.err = c.iterator.ValueAndErr()
	} else {
		// A later seek would clear the iterator's own error.
		c.err = c.iterator.Error()
	}
	return valid && c.err == nil
}

// Key returns the current entry's key.
func (c *Cursor) Key() []byte { return c.iterator.Key()[8:] }

// Value returns the current entry's value.
func (c *Cursor) Value() []byte { return c.value }

// Err returns the error that stopped the cursor, if any.
func (c *Cursor) Err() error { return c.store.readFailed(c.err) }

// Close releases the cursor and returns the error that stopped it, if any.
func (c *Cursor) Close() error {
	if c.iterator != nil {
		if err := c.iterator.Close(); c.err == nil {
			c.err = err
		}
		c.iterator = nil
		c.store.readers.cursors.Delete(c)
	}
	return c.Err()
}

// Blocks is a table of numbered blocks: runs built by [Writer.Append], end to end.
type Blocks []Run

// Len returns the number of blocks.
func (b Blocks) Len() int {
	n := 0
	for _, run := range b {
		n += run.Entries
	}
	return n
}

// Bytes returns the size of the blocks.
func (b Blocks) Bytes() int64 {
	var n int64
	for _, run := range b {
		n += run.Bytes
	}
	return n
}

// Block reads block n of a table, reusing the memory of buffer.
func (s *Store) Block(table Blocks, n int, buffer []byte) ([]byte, error) {
	for _, run := range table {
		if n >= run.Entries {
			n -= run.Entries
			continue
		}
		block, found, err := s.Get(run, binary.BigEndian.AppendUint32(nil, uint32(n)), buffer[:0])
		if err == nil && !found {
			err = s.damaged("block %d of run %d is missing", n, run.ID)
		}
		return block, err
	}
	return nil, fmt.Errorf("store: a table of %d blocks has no more", table.Len())
}

// Check reads every entry, which verifies its checksum, and compares the runs with
// those that the committed state mentions.
func (s *Store) Check(ctx context.Context) error {
	all, found := s.newCursor(Run{}, nil), map[uint64]Run{}
	for ctx.Err() == nil && all.Next() {
		id := binary.BigEndian.Uint64(all.iterator.Key())
		found[id] = Run{id, found[id].Entries + 1, found[id].Bytes + int64(len(all.Key())+len(all.Value()))}
	}
	if err := errors.Join(all.Close(), ctx.Err()); err != nil {
		return err
	}
	for _, want := range s.committed.Runs {
		if got := found[want.ID]; got != want {
			return s.damaged("run %d has %d entries where the manifest lists %d", want.ID, got.Entries, want.Entries)
		}
	}
	return nil
}
