package dataset

import (
	"cmp"
	"context"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/read"
)

// Load adds the graphs of a source to the set, which must be part of the job's
// state. It skips the batches that an interrupted load has stored.
func (s *Set) Load(ctx context.Context, j *job.Job, source read.Source, ignore Ignore) error {
	if s.Loaded {
		return nil
	}
	l := loader{set: s, blocks: j.Store.NewWriter(), ids: column.NewWriter(j.Store, s.IDs), classes: column.NewWriter(j.Store, s.Classes)}
	defer l.blocks.Discard()
	defer l.ids.Discard()
	defer l.classes.Discard()
	stored, outdated := s.Batches, s.Notes.Outdated()
	err := parallel.Pipeline[read.Batch, *encoder]{
		Workers: j.Budget.Fit(50, budget.MiB),
		Room:    j.Budget.Share(50),
		Produce: func(ctx context.Context, emit func(read.Batch, int) error) error {
			return source(ctx, read.Env{Budget: j.Budget, ScratchDir: j.Store.ScratchDir(), Outdated: outdated}, func(b read.Batch) error {
				if stored--; stored >= 0 {
					return ctx.Err()
				}
				return emit(b, b.Cost)
			})
		},
		Transform: func(_ context.Context, _ int, b read.Batch) (e *encoder, err error) {
			e = &encoder{ignore: ignore, numbers: map[string]uint32{}, done: b.Done}
			e.notes, err = b.Decode(e.add)
			return e, err
		},
		Consume: func(e *encoder) error {
			if err := l.append(e); err != nil {
				return err
			}
			j.Advance(e.done)
			if !j.Due() {
				return nil
			}
			return l.commit(ctx, j)
		},
	}.Run(ctx)
	if err != nil {
		return err
	}
	s.Loaded = true
	return l.commit(ctx, j)
}

type loader struct {
	set          *Set
	blocks       kv.Writer
	ids, classes *column.Writer
	buffer       []byte
}

func (l *loader) append(e *encoder) error {
	first := l.set.Graphs
	if e.totals.Graphs > MaxGraphs-first {
		return fault.New(fault.ErrLimit, "the input has more than %d graphs, which is the limit", MaxGraphs)
	}
	l.set.Batches++
	l.set.Add(e.totals)
	l.set.Notes.Add(e.notes)
	if e.totals.Graphs == 0 {
		return nil
	}
	l.buffer = e.block(l.buffer, first)
	return cmp.Or(l.blocks.Append(l.buffer), l.ids.AddPage(&e.ids), l.classes.AddPage(&e.classes))
}

func (l *loader) commit(ctx context.Context, j *job.Job) error {
	run, err := l.blocks.Finish()
	if err != nil {
		return err
	}
	if run.Entries > 0 {
		l.set.Blocks = append(l.set.Blocks, run)
	}
	if l.set.IDs, err = l.ids.Finish(); err != nil {
		return err
	}
	if l.set.Classes, err = l.classes.Finish(); err != nil {
		return err
	}
	return j.Commit(ctx)
}

// Ignore names the labels to read as empty.
type Ignore struct{ Vertex, Edge bool }

// ParseIgnore reads the value of --ignore-labels.
func ParseIgnore(which string) (Ignore, error) {
	ignore := Ignore{Vertex: which == "vertex" || which == "all", Edge: which == "edge" || which == "all"}
	if which != "" && ignore == (Ignore{}) {
		return ignore, fault.New(fault.ErrOption, "--ignore-labels %s is unknown: give vertex, edge or all", which)
	}
	return ignore, nil
}
