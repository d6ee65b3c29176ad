// Package workspace sets a job up: it finds the input, opens the store that the
// job belongs in, and clears both away afterwards.
package workspace

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"iter"
	"os"
	"time"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/store"
)

// Workspace is the input and the store of one job.
type Workspace struct {
	Origin Origin
	Source read.Source
	Store  kv.Store
	// Temporary says that the store is a default one, removed after success.
	Temporary bool

	spool  kv.Store
	closed bool
}

// Input names graphs: files, or without paths an iterator.
type Input struct {
	Paths   []string
	Stdin   io.Reader
	Graphs  iter.Seq2[*graph.Graph, error]
	Options read.Options
	Ignore  dataset.Ignore
}

// New finds the input. End the workspace with Close, even if it gets no store.
func New(ctx context.Context, in Input) (*Workspace, error) {
	w := &Workspace{Origin: Origin{Options: in.Options, Ignore: in.Ignore}}
	if len(in.Paths) == 0 {
		if in.Graphs == nil {
			return nil, fault.New(fault.ErrOption, "no input is given: name a file, a folder, or - for standard input")
		}
		w.Source = read.FromGraphs(in.Graphs, in.Options)
		return w, nil
	}
	if in.Stdin == nil {
		in.Stdin = os.Stdin
	}
	var err error
	if w.Origin.Files, err = read.Resolve(ctx, in.Paths, in.Stdin, w.spoolFile); err != nil {
		return nil, errors.Join(err, w.Close(err))
	}
	w.Source = read.FromFiles(w.Origin.Files, in.Options)
	return w, nil
}

// ScratchDir returns a folder for temporary files that goes with the workspace.
func (w *Workspace) ScratchDir() (dir string, err error) {
	if w.spool == nil {
		if w.spool, err = Scratch(); err != nil {
			return "", err
		}
	}
	return w.spool.ScratchDir(), os.MkdirAll(w.spool.ScratchDir(), 0o700)
}

func (w *Workspace) spoolFile() (*os.File, error) {
	dir, err := w.ScratchDir()
	if err != nil {
		return nil, err
	}
	return os.CreateTemp(dir, "stream-")
}

// Reopen finds a stored job's input again, to finish loading it.
func (w *Workspace) Reopen(ctx context.Context, stored Origin) error {
	var paths []string
	for _, file := range stored.Files {
		if !file.Spooled {
			paths = append(paths, file.Path)
		}
	}
	if len(paths) == 0 || len(paths) < len(stored.Files) {
		return fault.New(fault.ErrMismatch, "the store %s was still loading from a stream: run the first command again", w.Store.Dir())
	}
	found, err := New(ctx, Input{Paths: paths, Options: stored.Options, Ignore: stored.Ignore})
	if err != nil {
		return err
	}
	w.Origin, w.Source, w.spool = found.Origin, found.Source, found.spool
	return w.Match(stored)
}

// Open opens the store in options.Dir. With none it opens the default store, which is
// named after the input and the job's settings, so that the same job finds it
// again and no other does.
func (w *Workspace) Open(settings string, options kv.Options) (err error) {
	if w.Temporary = options.Dir == ""; !w.Temporary {
		w.Store, err = store.Open(options)
		return err
	}
	if len(w.Origin.Files) == 0 {
		// Nobody could continue this job, so it needs no checkpoints.
		settings, options.Interval = rand.Text(), 100*365*24*time.Hour
	}
	w.Store, err = openDefault(w.Origin.key()+settings, options)
	return err
}

// Match refuses a store whose graphs came from another origin.
func (w *Workspace) Match(stored Origin) error {
	if difference := stored.Difference(w.Origin); difference != "" {
		return w.Mismatch(difference)
	}
	return nil
}

// Mismatch returns the refusal of a store that differs from the job as described.
func (w *Workspace) Mismatch(difference string) error {
	return fault.New(fault.ErrMismatch, "the store %s holds a different job: %s; give another --store, or --restart to discard it", w.Store.Dir(), difference)
}

// Close ends the workspace, given the error that ended its job, if any. A default
// store is kept only if running the job again could get further. A second call does
// nothing.
func (w *Workspace) Close(cause error) (err error) {
	if w.closed {
		return nil
	}
	w.closed = true
	if w.spool != nil {
		err = w.spool.Erase()
	}
	if w.Store == nil {
		return err
	}
	hopeless := errors.Is(cause, fault.ErrInput) || errors.Is(cause, fault.ErrOption) || errors.Is(cause, fault.ErrDamaged)
	if w.Temporary && (cause == nil || hopeless || len(w.Origin.Files) == 0) {
		return errors.Join(err, w.Store.Erase())
	}
	return errors.Join(err, w.Store.Close())
}

// Each visits the graphs without a store, and counts the records that it skips.
func (in Input) Each(ctx context.Context, r Resources, visit func(*graph.Graph) error) (skipped int, err error) {
	b, err := r.Budget()
	if err != nil {
		return 0, err
	}
	w, err := New(ctx, in)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, w.Close(err)) }()
	scratch, err := w.ScratchDir()
	if err != nil {
		return 0, err
	}
	notes, err := read.EachAhead(ctx, w.Source, read.Env{Budget: b, ScratchDir: scratch}, visit, func(done float64) {
		if r.OnProgress != nil {
			r.OnProgress(job.Progress{Stage: "read", Done: done})
		}
	})
	if err != nil {
		return 0, err
	}
	for _, warning := range notes.Warnings {
		r.Warn(warning)
	}
	return notes.Skipped, nil
}
