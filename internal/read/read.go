// Package read reads sets of graphs from files.
//
// A [Source] cuts its input into batches cheaply and in order, and leaves the costly
// parsing to each batch's Decode, which may run on any core. A file is first made
// UTF-8 text. Its start then tells its format, whose folder has the reader.
package read

import (
	"context"
	"errors"
	"os"
	"path"
	"time"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/read/format"
)

type (
	// Options says how to read files.
	Options = format.Options
	// Source is a set of graphs, cut into batches.
	Source = format.Source
	// Env is what a source may use.
	Env = format.Env
	// Batch is some graphs that are not yet parsed.
	Batch = format.Batch
	// Notes is what reading found besides graphs.
	Notes = format.Notes
)

// FromFiles returns a source of the graphs in files.
func FromFiles(files []File, options format.Options) format.Source {
	return func(ctx context.Context, env format.Env, emit func(format.Batch) error) error {
		s := &reader{Reading: &format.Reading{Options: options, Ctx: ctx, Env: env, Emit: emit}}
		return s.Finish(s.readAll(files))
	}
}

// reader finds the documents in some files, and hands each to its format.
type reader struct {
	*format.Reading
	archives []*os.File
	// alone refuses a file whose content, unlike its name, says that it needs others.
	alone bool
}

func (s *reader) readAll(files []File) error {
	defer func() {
		for _, archive := range s.archives {
			archive.Close()
		}
	}()
	if err := Check(s.Options); err != nil {
		return err
	}
	var documents []*format.Document
	for _, file := range files {
		held, err := s.documents(file)
		if err != nil {
			return err
		}
		documents = append(documents, held...)
	}
	return s.readDocuments(documents)
}

func (s *reader) readDocuments(documents []*format.Document) error {
	claim(documents)
	for _, d := range documents {
		if err := s.detect(d); err != nil {
			return explain(s.Options, s.Env, d, err)
		}
		if s.alone && d.Format.Together != nil && StandsAlone(d.File, s.Options) {
			return fault.New(fault.ErrInput, "%s holds a table, which %s does not suggest: rename it, so that it is read with the other tables", d.Name, path.Ext(d.File))
		}
		s.Total += d.Size
	}
	sets := gather(documents)
	if len(documents) > 1 {
		s.warnOfRepeats(sets)
	}
	for _, set := range sets {
		d := set[0]
		s.Explain = func(err error) error { return explain(s.Options, s.Env, d, err) }
		if err := d.Format.Read(s.Reading, set); err != nil {
			return s.Explain(err)
		}
	}
	return nil
}

// Each reads a source from start to end on one core.
func Each(ctx context.Context, source format.Source, env format.Env, visit func(*graph.Graph) error) (format.Notes, error) {
	var all format.Notes
	err := source(ctx, env, func(b format.Batch) error {
		notes, err := b.Decode(visit)
		all.Add(notes)
		return errors.Join(err, ctx.Err())
	})
	return all, err
}

// EachAhead is [Each] with the decoding on all workers. Now and then it tells
// progress the share of the input that is done.
func EachAhead(ctx context.Context, source format.Source, env format.Env, visit func(*graph.Graph) error, progress func(float64)) (format.Notes, error) {
	var all format.Notes
	var reported time.Time
	err := parallel.Pipeline[format.Batch, format.Batch]{
		Workers: env.Budget.Fit(25, 2*budget.MiB),
		Room:    env.Budget.Share(25),
		Produce: func(ctx context.Context, emit func(format.Batch, int) error) error {
			return source(ctx, env, func(b format.Batch) error { return emit(b, 2*b.Cost) })
		},
		Transform: func(_ context.Context, _ int, b format.Batch) (format.Batch, error) { return decodeAhead(b) },
		Consume: func(b format.Batch) error {
			notes, err := b.Decode(visit)
			if all.Add(notes); time.Since(reported) > 100*time.Millisecond {
				reported = time.Now()
				progress(b.Done)
			}
			return err
		},
	}.Run(ctx)
	return all, err
}
