package store

import (
	"context"
	"errors"
	"os"
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/gravel/gravel/internal/base/kv"
)

// checkpointer makes checkpoints durable, one at a time, in the background.
type checkpointer struct {
	due     atomic.Int64 // in Unix nanoseconds
	unsaved bool         // whether a commit is newer than the newest checkpoint
	// hurried is how many more checkpoints come early, because the job was killed before.
	hurried int
	last    uint64
	cancel  context.CancelFunc
	done    atomic.Pointer[chan struct{}]

	// The background goroutine owns these until done is closed.
	synced map[string]bool
	err    error
}

func (c *checkpointer) start(m *manifest) {
	c.last, c.synced = m.Checkpoint, map[string]bool{}
	for _, file := range m.Files {
		c.synced[file.Name] = isTable(file.Name)
	}
}

func (c *checkpointer) wait(ctx context.Context) error {
	done := c.done.Load()
	if done == nil {
		return nil
	}
	select {
	case <-*done:
		return c.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (c *checkpointer) abandon() {
	if c.cancel != nil {
		c.cancel()
		_ = c.wait(context.Background()) // Nothing relies on this checkpoint.
	}
}

// tidy leaves only the checkpoint that the manifest names. After a failed write
// the manifest alone knows which that is.
func (c *checkpointer) tidy(f folder) error {
	m, err := f.readManifest()
	if err != nil {
		return err
	}
	if c.err != nil && syncOpened(f.fs.OpenDir(f.dir)) != nil {
		return nil
	}
	return f.sweep(m.Checkpoint, true)
}

func (s *database) Due() bool {
	now := time.Now().UnixNano()
	s.checkpoint.due.CompareAndSwap(0, now+int64(s.options.Interval))
	return now >= s.checkpoint.due.Load()
}

func (s *database) Commit(ctx context.Context, state any) error {
	encoded, err := msgpack.Marshal(state)
	if err != nil {
		return err
	}
	runs := appendRuns(nil, reflect.ValueOf(state))
	live := make(map[uint64]bool, len(runs))
	runs = slices.DeleteFunc(runs, func(run kv.Run) bool {
		repeated := live[run.ID]
		live[run.ID] = true
		return repeated
	})
	s.mu.Lock()
	s.committed = commit{Kind: s.options.Kind, State: encoded, Runs: runs}
	s.checkpoint.unsaved = true
	err = s.freeAllBut(live)
	s.mu.Unlock()
	if err != nil || !s.Due() {
		return s.explain(err)
	}
	return s.explain(s.startCheckpoint(ctx))
}

func (s *database) Sync(ctx context.Context) error {
	if err := s.startCheckpoint(ctx); err != nil {
		return s.explain(err)
	}
	return s.explain(s.checkpoint.wait(ctx))
}

func (s *database) startCheckpoint(ctx context.Context) error {
	c := &s.checkpoint
	if err := c.wait(ctx); err != nil || !c.unsaved {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	began := time.Now()
	m := &manifest{Saved: began, commit: s.committed}
	// A reader may still hold a checkpoint from before a restart.
	for taken := true; taken; {
		c.last++
		_, err := s.fs.Stat(s.path(checkpointName(c.last)))
		taken = err == nil
	}
	m.Checkpoint = c.last
	if err := s.relaxed.err(); err != nil {
		return err
	}
	if err := errors.Join(s.db.Checkpoint(s.path(checkpointName(c.last))), s.relaxed.err()); err != nil {
		return err
	}
	c.unsaved = false
	// Linking the files of a very large store takes a while.
	wait := s.options.Interval
	if c.hurried > 0 {
		wait, c.hurried = min(wait, intervalAfterKill), c.hurried-1
	} else if wait >= time.Second {
		wait = max(wait, 20*time.Since(began))
	}
	c.due.Store(time.Now().Add(wait).UnixNano())

	background, cancel := context.WithCancel(context.WithoutCancel(ctx))
	done := make(chan struct{})
	c.cancel = cancel
	c.done.Store(&done)
	go func() {
		defer close(done)
		defer cancel()
		c.err = s.publish(background, m)
	}()
	return nil
}

// publish syncs a checkpoint's files, and only then points the manifest at it.
//
// Pebble asks for a table to be synced before it is ingested, because a later sync
// may not learn of a write that the device has already failed. Most tables are
// freed before any checkpoint, so they are synced here, and such a loss is left to
// the checksums to report.
func (s *database) publish(ctx context.Context, m *manifest) error {
	dir := s.path(checkpointName(m.Checkpoint))
	names, err := s.fs.List(dir)
	if err != nil {
		return err
	}
	synced := make(map[string]bool, len(names))
	for _, name := range names {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !s.checkpoint.synced[name] || !s.isLinked(m.Checkpoint, name) {
			if err := syncOpened(s.fs.OpenReadWrite(s.fs.PathJoin(dir, name))); err != nil {
				return err
			}
		}
		file, err := s.describe(m.Checkpoint, name)
		if err != nil {
			return err
		}
		synced[name] = isTable(name)
		m.Files = append(m.Files, file)
	}
	if err := syncOpened(s.fs.Create(s.fs.PathJoin(dir, readersName))); err != nil {
		return err
	}
	if err := errors.Join(syncOpened(s.fs.OpenDir(dir)), syncOpened(s.fs.OpenDir(s.dir))); err != nil {
		return err
	}
	if err := s.writeManifest(m); err != nil {
		return err
	}
	s.checkpoint.synced = synced
	return s.sweep(m.Checkpoint, false)
}

// isLinked reports whether a checkpoint shares a file with the working
// database. Where hard links are not supported it holds a copy, which needs a
// sync of its own.
func (s *database) isLinked(checkpoint uint64, name string) bool {
	linked, err := s.fs.Stat(s.path(checkpointName(checkpoint), name))
	if err != nil {
		return false
	}
	working, err := s.fs.Stat(s.path(workName, name))
	return err == nil && os.SameFile(linked, working)
}
