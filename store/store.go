package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cockroachdb/pebble"
	"github.com/cockroachdb/pebble/vfs"
	"github.com/vmihailenco/msgpack/v5"

	"github.com/gravel/gravel/internal/fault"
)

const (
	defaultInterval = 3 * time.Second
	// Runs are read once, in large blocks, so the cache mostly holds indexes.
	cacheSize = 2 << 20
)

// Options says how to open a store for writing.
type Options struct {
	// Kind names the sort of job. A store of another kind is refused.
	Kind string
	// Restart discards what the store holds.
	Restart bool
	// MaxDisk limits the store's size in bytes. Zero is no limit.
	MaxDisk int64
	// Interval is the time between checkpoints. Zero is three seconds.
	Interval time.Duration
	// FS, if set, replaces the disk, so that tests can fail and lose writes.
	FS vfs.FS
}

// Store is an open store. Runs may be read and written concurrently.
type Store struct {
	folder
	options Options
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

// Open opens the store in dir for writing, or makes one if dir is absent or
// empty. The store is as its last checkpoint left it.
func Open(dir string, options Options) (*Store, error) {
	if options.Interval == 0 {
		options.Interval = defaultInterval
	}
	s := &Store{folder: newFolder(dir, options.FS), options: options, runs: map[uint64]bool{}}
	var err error
	if s.lock, err = s.claim(); err != nil {
		return nil, s.explain(err)
	}
	if err := s.recover(); err != nil {
		return nil, errors.Join(s.explain(err), s.closeDB(), s.lock.Close())
	}
	return s, nil
}

// OpenScratch makes a store for temporary runs in a new folder under parent.
// End it with [Store.Erase].
func OpenScratch(parent string) (*Store, error) {
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp(parent, "scratch-")
	if err != nil {
		return nil, err
	}
	return Open(dir, Options{Kind: scratchName})
}

// recover rebuilds the working database from the last checkpoint.
func (s *Store) recover() error {
	if s.options.Restart {
		if err := s.fs.RemoveAll(s.path(manifestName)); err != nil {
			return err
		}
		if err := syncOpened(s.fs.OpenDir(s.dir)); err != nil {
			return err
		}
	}
	m, err := s.readManifest()
	if err != nil {
		return err
	}
	if m.Kind != "" && m.Kind != s.options.Kind {
		return fault.New(fault.ErrMismatch, "the store %s was made by gravel %s, not by gravel %s: give another --store, or --restart to discard it", s.dir, m.Kind, s.options.Kind)
	}
	if err := s.checkFiles(&m); err != nil {
		return err
	}
	if err := s.sweep(m.Checkpoint, true); err != nil {
		return err
	}
	if err := s.copyToWork(&m); err != nil {
		return err
	}
	if err := s.openDB(s.path(workName), false); err != nil {
		return err
	}
	s.adopt(&m)
	s.disk.measure(s)
	return s.freeStrays()
}

func (s *Store) copyToWork(m *manifest) error {
	if err := s.fs.MkdirAll(s.path(workName), 0o777); err != nil {
		return err
	}
	s.relaxed = &relaxedFS{FS: s.fs}
	for _, file := range m.Files {
		transfer := vfs.Copy
		if isTable(file.Name) {
			transfer = vfs.LinkOrCopy
		}
		if err := transfer(s.relaxed, s.path(checkpointName(m.Checkpoint), file.Name), s.path(workName, file.Name)); err != nil {
			return err
		}
	}
	return s.relaxed.err()
}

func (s *Store) adopt(m *manifest) {
	s.committed = m.commit
	s.checkpoint.start(m)
	for _, run := range m.Runs {
		s.runs[run.ID] = true
		s.lastRun.Store(max(s.lastRun.Load(), run.ID))
	}
}

func (s *Store) openDB(dir string, readOnly bool) (err error) {
	cache := pebble.NewCache(cacheSize)
	defer cache.Unref()
	options := &pebble.Options{
		FS:                          s.relaxed,
		Cache:                       cache,
		ReadOnly:                    readOnly,
		Logger:                      silentLogger{},
		FormatMajorVersion:          pebble.FormatNewest,
		DisableWAL:                  true,
		DisableAutomaticCompactions: true,
		MemTableSize:                64 << 10, // nothing is written through it
		MaxManifestFileSize:         1 << 20,  // each checkpoint copies it
		MaxOpenFiles:                128,
	}
	// The open files are divided among the shards, by default one a core, which
	// would leave none for each on a large machine.
	options.Experimental.TableCacheShards = 2
	s.db, err = pebble.Open(dir, options)
	return errors.Join(err, s.relaxed.err())
}

// Read opens the last checkpoint of the store in dir for reading. Any number of
// processes may do so, also while a job writes to the store.
func Read(dir string) (*Store, error) {
	s := &Store{folder: newFolder(dir, nil), runs: map[uint64]bool{}}
	s.relaxed = &relaxedFS{FS: s.fs}
	if err := s.checkMarker(); err != nil {
		return nil, err
	}
	m, err := s.pinCheckpoint()
	if err != nil {
		return nil, err
	}
	s.adopt(&m)
	if err = s.checkFiles(&m); err == nil {
		err = s.openDB(s.path(checkpointName(m.Checkpoint)), true)
	}
	if err != nil {
		return nil, errors.Join(s.explain(err), s.closeDB(), s.lock.Close())
	}
	return s, nil
}

// pinCheckpoint stops a writer from removing the checkpoint while it is read.
func (s *Store) pinCheckpoint() (manifest, error) {
	for {
		m, err := s.readManifest()
		if err != nil {
			return m, err
		}
		if m.Checkpoint == 0 {
			return m, s.damaged("it has no manifest, so either that is lost or no job has reached a checkpoint")
		}
		lock, lockErr := s.tryLock(s.path(checkpointName(m.Checkpoint), readersName), true)
		again, err := s.readManifest()
		if err == nil && again.Checkpoint == m.Checkpoint {
			if lock == nil {
				// The lock only guards against removal. Without its file, the
				// checkpoint is checked and read unguarded.
				lock = io.NopCloser(nil)
			}
			if lockErr == nil || errors.Is(lockErr, fs.ErrNotExist) {
				s.lock = lock
				return m, nil
			}
			return m, lockErr
		}
		if lock != nil {
			_ = lock.Close()
		}
	}
}

// Dir returns the store's folder.
func (s *Store) Dir() string { return s.dir }

// ScratchDir names a folder for temporary files, which is removed when the
// store is closed or next opened. The caller creates it.
func (s *Store) ScratchDir() string { return s.path(scratchName) }

// Kind returns the sort of job whose state the store holds, or "".
func (s *Store) Kind() string { return s.committed.Kind }

// State decodes the last committed state into state, and reports whether there
// is one.
func (s *Store) State(state any) (bool, error) {
	if s.committed.State == nil {
		return false, nil
	}
	if err := msgpack.Unmarshal(s.committed.State, state); err != nil {
		return false, s.damaged("its state cannot be read: %v", err)
	}
	return true, nil
}

// Close releases the store. What was committed after the last checkpoint is
// lost: call [Store.Sync] first to keep it. Later reads fail, also those of open
// cursors, and a second Close does nothing.
func (s *Store) Close() error {
	if s.readers.closed.Load() {
		return nil
	}
	s.checkpoint.abandon()
	err := s.closeDB()
	if s.options.Kind != "" {
		err = errors.Join(err, s.checkpoint.tidy(s.folder))
	}
	return errors.Join(err, s.lock.Close())
}

// Erase closes the store and removes it.
func (s *Store) Erase() error {
	s.checkpoint.abandon()
	return errors.Join(s.closeDB(), s.erase(s.lock))
}

func (s *Store) closeDB() error {
	if s.readers.close(); s.db == nil {
		return nil
	}
	return s.db.Close()
}

// explain turns Pebble's and the system's errors into ones that say what to do.
func (s *Store) explain(err error) error {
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
func (s *Store) readFailed(err error) error {
	if _, system := errors.AsType[*fs.PathError](err); err == nil || system {
		return err
	}
	return s.damaged("%v", err)
}

type silentLogger struct{}

func (silentLogger) Infof(string, ...any)              {}
func (silentLogger) Fatalf(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }
