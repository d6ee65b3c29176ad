package read

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// FromFiles returns a source of the graphs in files.
func FromFiles(files []File, options Options) Source {
	return func(ctx context.Context, env Env, emit func(Batch) error) error {
		s := &reading{Options: options, ctx: ctx, env: env, emit: emit}
		return s.finish(s.readAll(files))
	}
}

// reading is one reading of a set of files.
type reading struct {
	Options
	ctx  context.Context
	env  Env
	emit func(Batch) error

	archives    []*os.File
	read, total int64
	// molecules counts the records of molecule files so far, broken ones too.
	molecules int

	// The batch being gathered.
	pieces []piece
	cost   int
	notes  Notes
}

// piece decodes some consecutive graphs. It may run on any core.
type piece func(out *sink) error

func (s *reading) readAll(files []File) error {
	if err := Check(s.Options); err != nil {
		return err
	}
	var documents []*document
	for _, file := range files {
		held, err := s.documents(file)
		if err != nil {
			return err
		}
		documents = append(documents, held...)
	}
	return s.readDocuments(documents)
}

// finish emits the last batch, unless the reading ended in a fault.
func (s *reading) finish(err error) error {
	for _, archive := range s.archives {
		archive.Close()
	}
	if err == nil {
		return s.flush()
	}
	// The pieces in hand are no whole batch, but may hold an earlier fault.
	_, earlier := s.batch().Decode(func(*graph.Graph) error { return nil })
	return cmp.Or(earlier, err)
}

func (s *reading) readDocuments(documents []*document) error {
	claimTU(documents)
	for _, d := range documents {
		if err := s.detect(d); err != nil {
			return err
		}
		s.total += d.size
	}
	s.read = 0
	for _, set := range gather(documents) {
		if err := set[0].format.read(s, set); err != nil {
			return err
		}
	}
	return nil
}

// add appends a piece to the batch, and emits that once it is large enough.
func (s *reading) add(cost int, p piece) error {
	s.pieces = append(s.pieces, p)
	if s.cost += cost; s.cost < batchCost {
		return nil
	}
	return s.flush()
}

func (s *reading) flush() error {
	if len(s.pieces) == 0 && len(s.notes.Warnings) == 0 && s.notes.Skipped == 0 {
		return nil
	}
	return s.emit(s.batch())
}

// batch takes what has been gathered.
func (s *reading) batch() Batch {
	pieces, notes, cost := s.pieces, s.notes, s.cost
	s.pieces, s.notes, s.cost = nil, Notes{}, 0
	return Batch{Cost: cost, Done: min(1, float64(s.read)/float64(max(s.total, 1))), Decode: func(visit func(*graph.Graph) error) (Notes, error) {
		out := sink{Options: s.Options, visit: visit}
		out.notes.Add(notes)
		for _, p := range pieces {
			if err := p(&out); err != nil {
				return out.notes, err
			}
		}
		return out.notes, nil
	}}
}

// stray returns the fault of a row that belongs to no graph, unless such records
// are skipped.
func (s *reading) stray(err error) error { return s.notes.reject(err, s.SkipInvalid) }

// withText calls read with a document's text.
func (s *reading) withText(d *document, read func(*plain.Reader) error) error {
	file, err := d.open()
	if err != nil {
		return fault.New(fault.ErrInput, "%s: cannot be read: %w", d.name, cmp.Or(errors.Unwrap(err), err))
	}
	defer file.Close()
	text, err := plain.Open(d.name, &watchedFile{file, s}, s.Encoding, s.env.Budget)
	if err != nil {
		return cmp.Or(s.ctx.Err(), err)
	}
	defer text.Close()
	if err := read(text); err != nil {
		return cmp.Or(s.ctx.Err(), err)
	}
	if text.Guessed > 0 {
		s.notes.warn("%s:%d: the text is not UTF-8, so it is read as Windows-1252: --encoding names another character set", d.name, text.Guessed)
	}
	return nil
}

// watchedFile counts towards the reading's progress, and ends with its context.
type watchedFile struct {
	file    io.Reader
	reading *reading
}

func (f *watchedFile) Read(p []byte) (int, error) {
	n, err := f.file.Read(p)
	f.reading.read += int64(n)
	return n, cmp.Or(f.reading.ctx.Err(), err)
}
