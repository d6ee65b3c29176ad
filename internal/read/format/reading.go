package format

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/read/format/parquet"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read/format/csv"
	"github.com/gravel/gravel/internal/read/format/molecule"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// Reading is one reading of a set of files.
type Reading struct {
	Options
	Ctx  context.Context
	Env  Env
	Emit func(Batch) error
	// Explain, if set, may find a better cause for a fault in the document in hand.
	Explain func(error) error

	done, Total int64
	// Molecules counts the records of molecule files so far, broken ones too.
	Molecules int

	// The batch being gathered.
	Pieces []Piece
	cost   int
	Notes  Notes

	// chosen holds, for each flag, the first name that was taken in its place.
	chosen map[string]string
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
	if explain, bare := s.Explain, p; explain != nil {
		p = func(out *Sink) error { return explain(bare(out)) }
	}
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
		out := Sink{Options: s.Options, Visit: visit, molecules: molecule.Reader{Formulas: s.Env.Formulas, Outdated: s.Env.Outdated}}
		out.Notes.Add(notes)
		for _, p := range pieces {
			if err := p(&out); err != nil {
				return out.Notes, err
			}
		}
		// The ids may be parts of a large text.
		out.Notes.firstID, out.Notes.lastID, out.Notes.repeatedID = strings.Clone(out.Notes.firstID), strings.Clone(out.Notes.lastID), strings.Clone(out.Notes.repeatedID)
		return out.Notes, nil
	}}
}

// Stray returns the fault of a row that belongs to no graph, unless such records
// are skipped.
func (s *Reading) Stray(err error) error { return s.Notes.reject(err, s.SkipInvalid) }

// Agree notes the column or attribute that a file's labels are taken from unasked, and warns if
// an earlier file's came from another.
func (s *Reading) Agree(file, flag, name string) {
	if s.chosen == nil {
		s.chosen = map[string]string{}
	}
	if s.chosen[flag] = cmp.Or(s.chosen[flag], name); name != "" && csv.Fold(s.chosen[flag]) != csv.Fold(name) {
		s.Notes.Warn("%s: its labels are taken from %q, and those of an earlier file from %q: %s names one for all", file, plain.Shorten(name), plain.Shorten(s.chosen[flag]), flag)
	}
}

// Doubts warns of each kind of oddity in a document once.
type Doubts struct {
	Notes *Notes
	seen  []string
}

// Warn takes the format for the kind.
func (d *Doubts) Warn(at Place, format string, args ...any) {
	if !slices.Contains(d.seen, format) {
		d.seen = append(d.seen, format)
		d.Notes.Warn("%s:%d: %s", at.Name, at.Line, fmt.Sprintf(format, args...))
	}
}

// Missing warns if one of the texts is how some program writes a missing value.
func (d *Doubts) Missing(at Place, texts ...string) {
	for _, text := range texts {
		switch text {
		case "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NaT", "NULL", "null", "None", `\N`:
			d.Warn(at, "%q is read as a name: if it marks a missing value, leave that empty or remove its row", text)
		}
	}
}

// WithText calls read with a document's text.
func (s *Reading) WithText(d *Document, read func(*plain.Reader) error) error {
	file, err := d.Open()
	if err != nil {
		return fault.New(fault.ErrInput, "%s: cannot be read: %w", d.Name, cmp.Or(errors.Unwrap(err), err))
	}
	defer file.Close()
	content, encoding := io.Reader(&watchedFile{file, s}), s.Encoding
	if whole, ok := file.(io.ReaderAt); ok && parquet.Is(whole) {
		content, encoding = parquet.AsCSV(content.(*watchedFile), d.Size), ""
	}
	text, err := plain.Open(d.Name, content, encoding, s.Env.Budget)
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

// ReadAt is for a file that has it too.
func (f *watchedFile) ReadAt(p []byte, at int64) (int, error) {
	n, err := f.file.(io.ReaderAt).ReadAt(p, at)
	f.reading.done += int64(n)
	return n, cmp.Or(f.reading.Ctx.Err(), err)
}
