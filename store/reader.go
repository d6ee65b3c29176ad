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

	"github.com/gravel/gravel/internal/base/kv"
)

// readers keeps reads away from a closed database, on which Pebble panics.
type readers struct {
	closed  atomic.Bool
	cursors sync.Map
}

func (r *readers) close() {
	r.closed.Store(true)
	for open := range r.cursors.Range {
		c := open.(*cursor)
		_ = c.Close() // Its owner gets the error below.
		c.err = c.store.errClosed()
	}
}

func (s *database) errClosed() error {
	return &fs.PathError{Op: "read", Path: s.dir, Err: fs.ErrClosed}
}

func (s *database) Get(run kv.Run, key, buffer []byte) ([]byte, bool, error) {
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

// cursor implements [kv.Cursor].
type cursor struct {
	store    *database
	run      kv.Run
	iterator *pebble.Iterator
	started  bool
	key      []byte
	value    []byte
	err      error
}

func (s *database) Scan(run kv.Run) kv.Cursor {
	return s.newCursor(run, &pebble.IterOptions{LowerBound: runKey(nil, run.ID, nil), UpperBound: runKey(nil, run.ID+1, nil)})
}

func (s *database) newCursor(run kv.Run, bounds *pebble.IterOptions) *cursor {
	c := &cursor{store: s, run: run}
	if s.readers.closed.Load() {
		c.err = s.errClosed()
	} else if c.iterator, c.err = s.db.NewIter(bounds); c.err == nil {
		s.readers.cursors.Store(c, nil)
	}
	return c
}

func (c *cursor) Next() bool {
	if c.err != nil {
		return false
	}
	if !c.started {
		return c.land(c.iterator.First())
	}
	return c.land(c.iterator.Next())
}

func (c *cursor) Seek(key []byte) bool {
	c.key = runKey(c.key, c.run.ID, key)
	return c.err == nil && c.land(c.iterator.SeekGE(c.key))
}

func (c *cursor) SeekFloor(key []byte) bool {
	c.key = append(runKey(c.key, c.run.ID, key), 0)
	return c.err == nil && c.land(c.iterator.SeekLT(c.key))
}

func (c *cursor) land(valid bool) bool {
	c.started = true
	if valid {
		c.value, c.err = c.iterator.ValueAndErr()
	} else {
		// A later seek would clear the iterator's own error.
		c.err = c.iterator.Error()
	}
	return valid && c.err == nil
}

func (c *cursor) Key() []byte { return c.iterator.Key()[8:] }

func (c *cursor) Value() []byte { return c.value }

func (c *cursor) Err() error { return c.store.readFailed(c.err) }

func (c *cursor) Close() error {
	if c.iterator != nil {
		if err := c.iterator.Close(); c.err == nil {
			c.err = err
		}
		c.iterator = nil
		c.store.readers.cursors.Delete(c)
	}
	return c.Err()
}

func (s *database) Block(table kv.Blocks, n int, buffer []byte) ([]byte, error) {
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

func (s *database) Check(ctx context.Context) error {
	all, found := s.newCursor(kv.Run{}, nil), map[uint64]kv.Run{}
	for ctx.Err() == nil && all.Next() {
		id := binary.BigEndian.Uint64(all.iterator.Key())
		found[id] = kv.Run{ID: id, Entries: found[id].Entries + 1, Bytes: found[id].Bytes + int64(len(all.Key())+len(all.Value()))}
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
