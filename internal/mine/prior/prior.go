// Package prior looks up what a finished run knows about its graphs, so that a
// search over added graphs can judge patterns by their support in all of them.
package prior

import (
	"cmp"
	"context"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/results"
)

// Run is a finished run's patterns, keyed by their canonical labels under the
// label numbers of a later census. It can be part of a job's state.
type Run struct {
	// Support is the run's own: a pattern that is not here was in fewer graphs.
	Support int
	// Records holds each pattern's support, slice, number, completeness, uncounted
	// graphs and extensions.
	Records kv.Run
}

// gone marks a label that the later census does not count as frequent.
const gone = ^graph.Label(0)

// Translate returns the patterns of levels, whose label texts are in was, under
// the label numbers of now. It takes room bytes, and four for each label of was.
func Translate(ctx context.Context, s kv.Store, levels []results.Level, support int, was, now column.Column, room int) (Run, error) {
	t := translator{numbers: make([]graph.Label, was.Len)}
	if err := t.match(column.NewReader(s, was, 0), column.NewReader(s, now, 0), now.Len); err != nil {
		return Run{}, err
	}
	sorter := kv.NewSorter(s)
	feed := sorter.Feed(room)
	for r, err := range (results.Filter{Support: support}).Select(ctx, s, levels) {
		if err == nil {
			err = t.translate(r.Record, feed)
		}
		if err != nil {
			return Run{}, err
		}
	}
	records, err := results.Write(ctx, s.NewWriter(), sorter.Drain)
	return Run{support, records}, err
}

type translator struct {
	numbers    []graph.Label
	shape      graph.Shape
	extensions []lattice.Counted
	key, value []byte
}

// match pairs equal texts. Both lists are sorted.
func (t *translator) match(was, now *column.Reader, count int) error {
	next := 0
	for old := range t.numbers {
		text, err := was.At(old)
		for t.numbers[old] = gone; err == nil && next < count; next++ {
			var other string
			if other, err = now.At(next); other == text {
				t.numbers[old] = graph.Label(next)
			}
			if other > text {
				break
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// translate renumbers a record's labels. That keeps their order, so the canonical
// order of its vertices stands.
func (t *translator) translate(r *results.Record, feed *kv.Feed) error {
	canon.Decode(r.Label, &t.shape)
	var highest graph.Label
	for v, label := range t.shape.Vertices {
		t.shape.Vertices[v], highest = t.numbers[label], max(highest, t.numbers[label])
	}
	for i, e := range t.shape.Edges {
		t.shape.Edges[i].Label, highest = t.numbers[e.Label], max(highest, t.numbers[e.Label])
	}
	if highest == gone {
		return nil
	}
	t.extensions = lattice.ReadCounted(t.extensions[:0], r.Extensions)
	kept := t.extensions[:0]
	for _, x := range t.extensions {
		label, far := t.numbers[x.Kind.Label()], graph.Label(0)
		if x.IsLeaf() {
			far = t.numbers[x.Kind.Far()]
		}
		if x.Kind = x.Kind.Relabel(label).To(far); max(label, far) != gone {
			kept = append(kept, x)
		}
	}
	t.key = canon.AppendLabel(t.key[:0], &t.shape)
	t.value = wire.Append(wire.Append(wire.Append(t.value[:0], r.Support), r.Slice), r.Number)
	t.value = lattice.AppendCounted(wire.Append(wire.Append(t.value, wire.Bit(r.Complete)), r.Uncounted), kept)
	return feed.Add(t.key, t.value)
}

// Reader looks patterns up, for one goroutine.
type Reader struct {
	Store kv.Store
	Run   Run

	value []byte
	err   error
}

// Find returns a pattern's record, which is valid until the next call. Its
// Support is 0 if the pattern was not frequent.
func (r *Reader) Find(label []byte) results.Record {
	value, found, err := r.Store.Get(r.Run.Records, label, r.value[:0])
	if r.value, r.err = value, cmp.Or(r.err, err); !found {
		return results.Record{}
	}
	in := wire.NewReader(value)
	record := results.Record{Label: label, Support: in.Int(), Slice: in.Int(), Number: in.Int(), Complete: in.Int() == 1, Uncounted: in.Int()}
	record.Extensions = value[in.Offset():]
	return record
}

// Err returns the first failure to read. Whatever was found since is void.
func (r *Reader) Err() error { return r.err }
