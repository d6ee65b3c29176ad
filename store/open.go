package store

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/cockroachdb/pebble"
	"github.com/cockroachdb/pebble/vfs"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
)

const (
	defaultInterval   = 3 * time.Second
	intervalAfterKill = 500 * time.Millisecond
	// Runs are read once, in large blocks, so the cache mostly holds indexes.
	cacheSize = 2 << 20
)

// Open opens a store as its last checkpoint left it. Unless it is only to be read,
// an absent or empty folder becomes a new store.
func Open(options kv.Options) (_ kv.Store, err error) {
	if options.Scratch {
		if err := os.MkdirAll(options.Dir, 0o777); err != nil {
			return nil, err
		}
		if options.Dir, err = os.MkdirTemp(options.Dir, "scratch-"); err != nil {
			return nil, err
		}
	}
	options.Interval = cmp.Or(options.Interval, defaultInterval)
	s := &database{folder: newFolder(options.Dir, options.Simulated), options: options, runs: map[uint64]bool{}}
	if options.ReadOnly {
		err = s.openToRead()
	} else {
		err = s.openToWrite()
	}
	switch {
	case err == nil:
		return s, nil
	case s.lock == nil:
		return nil, s.explain(err)
	}
	return nil, errors.Join(s.explain(err), s.closeDB(), s.lock.Close())
}

// openToWrite rebuilds the working database from the last checkpoint.
func (s *database) openToWrite() (err error) {
	// A job that was killed once may be killed again before a whole interval has passed.
	if _, err := s.fs.Stat(s.path(workName)); err == nil {
		s.checkpoint.hurried = int(defaultInterval / intervalAfterKill)
		s.checkpoint.due.Store(time.Now().Add(min(s.options.Interval, intervalAfterKill)).UnixNano())
	}
	if s.lock, err = s.claim(); err != nil {
		return err
	}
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
	s.disk.copies = s.options.MaxDisk > 0 && !s.hasLinks()
	s.disk.measure(s)
	return s.freeStrays()
}

func (s *database) copyToWork(m *manifest) error {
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

func (s *database) adopt(m *manifest) {
	s.committed = m.commit
	s.checkpoint.start(m)
	for _, run := range m.Runs {
		s.runs[run.ID] = true
		s.lastRun.Store(max(s.lastRun.Load(), run.ID))
	}
}

func (s *database) openDB(dir string, readOnly bool) (err error) {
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

func (s *database) openToRead() error {
	s.relaxed = &relaxedFS{FS: s.fs}
	if _, err := s.readMarker(); err != nil {
		return err
	}
	m, err := s.pinCheckpoint()
	if err != nil {
		return err
	}
	if err := s.checkFiles(&m); err != nil {
		return err
	}
	s.adopt(&m)
	return s.openDB(s.path(checkpointName(m.Checkpoint)), true)
}

// pinCheckpoint stops a writer from removing the checkpoint while it is read.
func (s *database) pinCheckpoint() (manifest, error) {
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

type silentLogger struct{}

func (silentLogger) Infof(string, ...any)              {}
func (silentLogger) Fatalf(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }
