// Package kv is the store as the rest of Gravel sees it: sorted runs of keys and
// values, a committed state, and an external sort built on them. Package store
// implements it. The methods are declared here so that they are no public promise.
package kv

import (
	"context"
	"time"
)

// Options says how to open a store.
type Options struct {
	Dir string
	// ReadOnly opens the last checkpoint. Any number of processes may do so, also
	// while a job writes to the store. The other options do not apply.
	ReadOnly bool
	// Scratch makes a store for temporary runs in a new folder under Dir. End it
	// with Erase.
	Scratch bool
	// Kind names the sort of job. A store of another kind is refused.
	Kind string
	// Restart discards what the store holds.
	Restart bool
	// MaxDisk limits the store's size in bytes. Zero is no limit.
	MaxDisk int64
	// Interval is the time between checkpoints. Zero is three seconds.
	Interval time.Duration
	// Simulated, if set, is a Pebble file system to use for the disk, so that tests
	// can fail and lose writes.
	Simulated any
}

// Store is an open store. Runs may be read and written concurrently.
type Store interface {
	// NewWriter starts a run.
	NewWriter() Writer
	// Extend goes on with a finished run, which may be the zero one. If that fails, nothing more
	// may be committed.
	Extend(run Run) Writer
	// Get appends the value of a run's key to buffer, and reports whether the key
	// is there.
	Get(run Run, key, buffer []byte) ([]byte, bool, error)
	// Block reads block n of a table, reusing the memory of buffer.
	Block(table Blocks, n int, buffer []byte) ([]byte, error)
	// Scan returns a cursor before the first entry of a run.
	Scan(run Run) Cursor
	// Free deletes runs now. Those that the last commit mentions stay until a
	// commit no longer does.
	Free(runs ...Run) error

	// Commit records state as the point to continue from, and frees every finished
	// run that its exported fields do not mention. No writer may be open whose run
	// a later state will mention.
	//
	// If a checkpoint is due, Commit starts one. It first waits for the one before,
	// so that a slow disk holds the job back rather than putting more work at risk.
	Commit(ctx context.Context, state any) error
	// Due reports whether the next commit will become a checkpoint. Long stages ask
	// it often, and pause for a commit when it says yes.
	Due() bool
	// Sync makes the last commit durable, and waits until it is.
	Sync(ctx context.Context) error
	// State decodes the last committed state, and reports whether there is one.
	State(state any) (bool, error)
	// Kind returns the sort of job whose state the store holds, or "".
	Kind() string
	// Report leaves progress for [Info] to show. It is a courtesy to onlookers, so
	// a failure is ignored.
	Report(progress any)
	// Check reads every entry, which verifies its checksum, and compares the runs
	// with those that the committed state mentions.
	Check(ctx context.Context) error

	// Size measures the store's files.
	Size() int64
	// Dir returns the store's folder.
	Dir() string
	// ScratchDir names a folder for temporary files, which is removed when the
	// store is closed or next opened. The caller creates it.
	ScratchDir() string
	// Close releases the store, and loses what was committed after the last
	// checkpoint. Later reads fail, also those of open cursors. A second Close does
	// nothing.
	Close() error
	// Erase closes the store and removes it.
	Erase() error
}

// Info describes a store that need not be open.
type Info struct {
	// Kind is the sort of job, or "" before the first checkpoint.
	Kind   string
	Format int
	// Saved is the time of the last checkpoint.
	Saved   time.Time
	Bytes   int64
	Running bool
	// State decodes the state of the last checkpoint, if there is one.
	State func(state any) error
	// Progress decodes the running job's last report, and reports whether there is one.
	Progress func(progress any) bool
}
