package listing

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/write/patterns"
)

// Totals sums up a listing.
type Totals struct {
	// Patterns counts the patterns, and MaxEdges is the size of the largest.
	Patterns, MaxEdges int
}

func (t *Totals) add(e entry) { t.Patterns, t.MaxEdges = t.Patterns+1, max(t.MaxEdges, e.edges) }

// Describe returns what the output formats need to know about the listing.
func (l *Listing) Describe() patterns.Run {
	run := patterns.Run{Directed: l.Set.PlainEdgesDirected(), Molecules: l.Set.Notes.Molecules, Charges: l.Set.Notes.Charges, Where: l.Where, WholeRings: l.MaxRing > 0}
	run.Images, run.LowerBounds = l.Network != nil, l.LowerBounds
	if l.Classes != nil {
		run.Classes = l.Classes.Classes
	}
	if l.Rank != nil {
		run.Statistic = l.Rank.Name
	}
	return run
}

// Write writes the patterns on all workers. The bytes do not depend on how many
// those are.
func (l *Listing) Write(ctx context.Context, w io.Writer, format patterns.Format, run patterns.Run) (Totals, error) {
	var totals Totals
	frame := format.NewEncoder(w, run)
	written, err := l.resume(w, format, run)
	if err == nil && written == 0 {
		err = cmp.Or(frame.Begin(), frame.Flush())
	}
	if err != nil {
		return totals, err
	}
	counted := func(ctx context.Context, visit func(entry) error) error {
		return l.ordered(ctx, func(e entry) error {
			if totals.add(e); totals.Patterns <= written {
				return nil
			}
			return visit(e)
		})
	}
	if err := l.encode(ctx, w, format, run, counted, written); err != nil {
		return totals, err
	}
	return totals, frame.End(totals.Patterns)
}

// resumable is an output that keeps what a killed process has written to it.
type resumable interface {
	// Resume returns how many patterns it holds, if it is of the content that is named.
	Resume(content string) (patterns int, err error)
	// Mark says that all that is written so far holds so many.
	Mark(patterns int)
}

func (l *Listing) resume(w io.Writer, format patterns.Format, run patterns.Run) (written int, err error) {
	if file, ok := w.(resumable); ok && l.Origin != "" {
		return file.Resume(fmt.Sprint(l.Origin, len(l.Levels), l.Filter, l.MaxRing, l.Best, format.Name(), run))
	}
	return 0, nil
}

func (l *Listing) encode(ctx context.Context, w io.Writer, format patterns.Format, run patterns.Run, from source, first int) error {
	formatters := make([]*formatter, l.workers())
	for i := range formatters {
		s := &formatter{out: w}
		s.encoder = format.NewEncoder(s, run)
		s.reader = l.newReader(len(formatters), s.encoder.UsesClasses())
		formatters[i] = s
	}
	work := func(e entry) int {
		switch {
		case l.Where:
			return e.edges + len(run.Classes) + e.support/4
		case formatters[0].reader.counts:
			return e.edges + len(run.Classes) + e.support/64
		case format.Name() == "gspan": // Its text is short, and fewer writes cost less.
			return e.edges/4 + 1
		}
		return e.edges
	}
	return parallel.Pipeline[*batch, *batch]{
		Workers: len(formatters), Room: l.Budget.Share(batchShare),
		Produce: batches(from, first, work),
		Transform: func(ctx context.Context, worker int, b *batch) (*batch, error) {
			return b, formatters[worker].encode(ctx, b)
		},
		Consume: func(b *batch) error {
			if _, err := w.Write(b.text); err != nil {
				return err
			}
			if file, ok := w.(resumable); ok {
				file.Mark(b.end)
			}
			b.finish()
			return nil
		},
	}.Run(ctx)
}

// formatter is a worker that turns batches into text.
type formatter struct {
	reader  *reader
	encoder *patterns.Encoder
	out     io.Writer
	// awaitTurn returns once all batches before the current one are written.
	awaitTurn func() error
}

func (s *formatter) encode(ctx context.Context, b *batch) error {
	s.awaitTurn = func() error {
		select {
		case <-b.turn:
		case <-ctx.Done():
		}
		return ctx.Err()
	}
	s.encoder.Buffer = b.text
	for place, e := range b.entries() {
		p, err := s.reader.read(place, e)
		if err == nil {
			err = s.encoder.Encode(p)
		}
		if err != nil {
			return err
		}
	}
	b.text, s.encoder.Buffer = s.encoder.Buffer, nil
	return nil
}

// Write takes the text of a batch that has outgrown its buffer, as one with a
// long list of graphs does, and streams it once its turn has come.
func (s *formatter) Write(text []byte) (int, error) {
	if err := s.awaitTurn(); err != nil {
		return 0, err
	}
	return s.out.Write(text)
}
