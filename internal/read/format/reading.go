package format

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read/format/molecule"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// Reading is one reading of a set of files.
type Reading struct {
	Options
	Ctx  context.Context
	Env  Env
	Emit func(Batch) error

	done, Total int64
	// Molecules counts the records of molecule files so far, broken ones too.
	Molecules int

	// The batch being gathered.
	Pieces []Piece
	cost   int
	Notes  Notes
}

// Piece decodes some consecutive graphs. It may run on any core.
type Piece func(out *Sink) error

// Finish emits the last batch, unless the reading ended in a fault.
func (s *Reading) Finish(err error) error {
	if err == nil {
		return s.flush()
	}
	// The pieces in hand are no whole batch, but may hold an earlier fault.
	_, earlier := s.batch().Decode(func(*graph.Graph) error { return nil })
	return cmp.Or(earlier, err)
}

// Add appends a piece to the batch, and emits that once it is large enough.
func (s *Reading) Add(cost int, p Piece) error {
	s.Pieces = append(s.Pieces, p)
	if s.cost += cost; s.cost < BatchCost {
		return nil
	}
	return s.flush()
}

func (s *Reading) flush() error {
	if len(s.Pieces) == 0 && len(s.Notes.Warnings) == 0 && s.Notes.Skipped == 0 {
		return nil
	}
	return s.Emit(s.batch())
}

// batch takes what has been gathered.
func (s *Reading) batch() Batch {
	pieces, notes, cost := s.Pieces, s.Notes, s.cost
	s.Pieces, s.Notes, s.cost = nil, Notes{}, 0
	return Batch{Cost: cost, Done: min(1, float64(s.done)/float64(max(s.Total, 1))), Decode: func(visit func(*graph.Graph) error) (Notes, error) {
		out := Sink{Options: s.Options, Visit: visit, molecules: molecule.Reader{Formulas: s.Env.Formulas}}
		out.Notes.Add(notes)
		for _, p := range pieces {
			if err := p(&out); err != nil {
				return out.Notes, err
			}
		}
		return out.Notes, nil
	}}
}

// Stray returns the fault of a row that belongs to no graph, unless such records
// are skipped.
func (s *Reading) Stray(err error) error { return s.Notes.reject(err, s.SkipInvalid) }

// WithText calls read with a document's text.
func (s *Reading) WithText(d *Document, read func(*plain.Reader) error) error {
	file, err := d.Open()
	if err != nil {
		return fault.New(fault.ErrInput, "%s: cannot be read: %w", d.Name, cmp.Or(errors.Unwrap(err), err))
	}
	defer file.Close()
	text, err := plain.Open(d.Name, &watchedFile{file, s}, s.Encoding, s.Env.Budget)
	if err != nil {
		return cmp.Or(s.Ctx.Err(), err)
	}
	defer text.Close()
	if err := read(text); err != nil {
		return cmp.Or(s.Ctx.Err(), err)
	}
	if text.Guessed > 0 {
		s.Notes.Warn("%s:%d: the text is not UTF-8, so it is read as Windows-1252: --encoding names another character set", d.Name, text.Guessed)
	}
	return nil
}

// watchedFile counts towards the reading's progress, and ends with its context.
type watchedFile struct {
	file    io.Reader
	reading *Reading
}

func (f *watchedFile) Read(p []byte) (int, error) {
	n, err := f.file.Read(p)
	f.reading.done += int64(n)
	return n, cmp.Or(f.reading.Ctx.Err(), err)
}
