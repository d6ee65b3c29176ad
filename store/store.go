package store

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"sync"
	"sync/atomic"

	"github.com/cockroachdb/pebble"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
)

// database implements [kv.Store].
type database struct {
	folder
	options kv.Options
	relaxed *relaxedFS
	db      *pebble.DB
	lock    io.Closer

	lastRun, lastFile atomic.Uint64
	disk              diskMeter
	readers           readers

	// mu serialises changes to the database, and guards the fields below.
	mu         sync.Mutex
	runs       map[uint64]bool // finished, or false while being written
	excisions  uint64
	committed  commit
	checkpoint checkpointer
}

func (s *database) Dir() string { return s.dir }

func (s *database) ScratchDir() string { return s.path(scratchName) }

func (s *database) Kind() string { return s.committed.Kind }

func (s *database) State(state any) (bool, error) {
	return s.committed.State != nil, s.decode(s.committed, state)
}

func (s *database) Close() error {
	if s.readers.closed.Load() {
		return nil
	}
	s.checkpoint.abandon()
	err := s.closeDB()
	if !s.options.ReadOnly {
		err = errors.Join(err, s.checkpoint.tidy(s.folder))
	}
	return errors.Join(err, s.lock.Close())
}

func (s *database) Erase() error {
	s.checkpoint.abandon()
	return errors.Join(s.closeDB(), s.erase(s.lock))
}

func (s *database) closeDB() error {
	if s.readers.close(); s.db == nil {
		return nil
	}
	return s.db.Close()
}

// explain turns Pebble's and the system's errors into ones that say what to do.
func (s *database) explain(err error) error {
	switch {
	case err == nil, errors.Is(err, fault.ErrDiskFull), errors.Is(err, fault.ErrDamaged), errors.Is(err, context.Canceled):
		return err
	case isDiskFull(err):
		return fault.New(fault.ErrDiskFull, "the disk that holds the store %s is full: free some space, or move the folder to a larger disk and name it with --store", s.dir)
	case pebble.IsCorruptionError(err):
		return s.damaged("%v", err)
	}
	return err
}

// readFailed is explain for reads, where data that makes no sense is damage
// whatever Pebble calls it.
func (s *database) readFailed(err error) error {
	if _, system := errors.AsType[*fs.PathError](err); err == nil || system {
		return err
	}
	return s.damaged("%v", err)
}
