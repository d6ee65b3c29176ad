// Package results stores the patterns that a run has found, and reads them back
// in their final order: by size, falling support, and canonical label.
package results

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"iter"
	"maps"
	"slices"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// Level holds the frequent patterns of one size.
type Level struct {
	// Records is keyed by the complement of the support and the canonical label.
	Records kv.Run
	// Lists holds the patterns' graphs, one run for each slice of the level.
	Lists []kv.Run
}

// Record is a stored pattern.
type Record struct {
	Label   []byte
	Support int
	// BestChild is the highest support of a frequent pattern with one more edge.
	BestChild int
	// Slice and Number locate the pattern's list of graphs.
	Slice, Number int
	// Extensions, in a kept store, packs the exact supports of every frequent class
	// of extensions, and the counts of those infrequent ones that were looked for in full.
	Extensions []byte
	// Complete says that no child is missing from Extensions, if it occurs at all
	// and its other parents are frequent and complete too.
	Complete bool
	// Uncounted is the number of graphs with only witnesses of the pattern. An infrequent
	// child, listed or missing, can be in that many more graphs than Extensions says.
	Uncounted int
}

// Batch collects records on any goroutine, for a sorter on another.
type Batch struct {
	packed  []byte
	value   bytes.Buffer
	encoder *msgpack.Encoder
}

// Add adds a record. Its value is a msgpack array of the fields after Support,
// without the last three if they are empty, or the last if it is.
func (b *Batch) Add(r Record) {
	if b.encoder == nil {
		b.encoder = msgpack.NewEncoder(&b.value)
	}
	b.value.Reset()
	// Writes to a bytes.Buffer cannot fail.
	counted := r.Complete || len(r.Extensions) > 0
	partly := counted && r.Uncounted > 0
	_ = b.encoder.EncodeArrayLen(3 + int(2*wire.Bit(counted)+wire.Bit(partly)))
	for _, n := range [...]int{r.BestChild, r.Slice, r.Number} {
		_ = b.encoder.EncodeUint(uint64(n))
	}
	if counted {
		_ = b.encoder.EncodeBytes(r.Extensions)
		_ = b.encoder.EncodeBool(r.Complete)
	}
	if partly {
		_ = b.encoder.EncodeUint(uint64(r.Uncounted))
	}
	b.packed = binary.BigEndian.AppendUint32(wire.Append(b.packed, 4+len(r.Label)), ^uint32(r.Support))
	b.packed = wire.AppendText(append(b.packed, r.Label...), b.value.Bytes())
}

// Feed hands the records to a sorter.
func (b *Batch) Feed(feed *kv.Feed) error {
	for in := wire.NewReader(b.packed); in.More(); {
		if err := feed.Add(in.Text(), in.Text()); err != nil {
			return err
		}
	}
	return nil
}

// Write puts sorted records into a run.
func Write(ctx context.Context, w kv.Writer, records kv.Records) (kv.Run, error) {
	defer w.Discard()
	if err := records(ctx, w.Put); err != nil {
		return kv.Run{}, err
	}
	return w.Finish()
}

// Scan yields the level's records with at least the given support. Each is valid
// until the next.
func (l Level) Scan(s kv.Store, support int) iter.Seq2[*Record, error] {
	return func(yield func(*Record, error) bool) {
		cursor := s.Scan(l.Records)
		defer cursor.Close()
		var r Record
		var value bytes.Reader
		decoder := msgpack.NewDecoder(&value)
		for cursor.Next() {
			key := cursor.Key()
			if r.Support, r.Label = int(^binary.BigEndian.Uint32(key)), key[4:]; r.Support < support {
				return
			}
			value.Reset(cursor.Value())
			fields, err := decoder.DecodeArrayLen()
			for _, n := range [...]*int{&r.BestChild, &r.Slice, &r.Number} {
				var fieldErr error
				*n, fieldErr = decoder.DecodeInt()
				err = cmp.Or(err, fieldErr)
			}
			if r.Extensions, r.Complete, r.Uncounted = nil, false, 0; fields > 3 && err == nil {
				// The bytes stay where they are.
				var size int
				size, err = decoder.DecodeBytesLen()
				rest := cursor.Value()[len(cursor.Value())-value.Len():]
				size = max(size, 0)
				r.Extensions, r.Complete = rest[:size], rest[size] == msgpcode.True
				value.Reset(rest[size+1:])
			}
			if fields > 5 && err == nil {
				r.Uncounted, err = decoder.DecodeInt()
			}
			if !yield(&r, err) || err != nil {
				return
			}
		}
		if err := cursor.Err(); err != nil {
			yield(nil, err)
		}
	}
}

// Filter picks patterns from stored levels.
type Filter struct {
	Support int
	// MaxEdges is 0 for no limit.
	MinEdges, MaxEdges int
	Closed, Maximal    bool
	// Limits, if they are narrower than those of the search, need its counts.
	Limits lattice.Limits
	// Cut leaves out patterns with less support, without making them infrequent.
	Cut int
}

// Select yields the records that pass the filter, in order, with their levels.
// levels[0] holds the single edges.
func (f Filter) Select(ctx context.Context, s kv.Store, levels []Level) iter.Seq2[Selected, error] {
	return func(yield func(Selected, error) bool) {
		var shape graph.Shape
		for edges := max(f.MinEdges, 1); edges <= len(levels) && (f.MaxEdges == 0 || edges <= f.MaxEdges); edges++ {
			level := &levels[edges-1]
			for r, err := range level.Scan(s, max(f.Support, f.Cut)) {
				if err = cmp.Or(err, ctx.Err()); err != nil {
					yield(Selected{}, err)
					return
				}
				if f.Limits != (lattice.Limits{}) && !f.narrow(r, &shape) {
					continue
				}
				absorbed := f.Closed && r.BestChild == r.Support || f.Maximal && r.BestChild >= f.Support
				if (!absorbed || edges == f.MaxEdges) && !yield(Selected{r, level, edges}, nil) {
					return
				}
			}
		}
	}
}

// narrow reports whether a record is within the limits, and forgets its children that are not.
func (f Filter) narrow(r *Record, shape *graph.Shape) bool {
	canon.Decode(r.Label, shape)
	r.BestChild = 0
	for _, x := range lattice.ReadCounted(nil, r.Extensions) {
		if f.Limits.Allows(shape, x.Extension) {
			r.BestChild = max(r.BestChild, int(x.Support))
		}
	}
	return f.Limits.Hold(shape)
}

// Selected is a record with its level and size.
type Selected struct {
	*Record
	Level *Level
	Edges int
}

// Kth returns the support of the k-th best pattern that passes the filter, or 0
// if fewer pass.
func (f Filter) Kth(ctx context.Context, s kv.Store, levels []Level, k int) (int, error) {
	patterns := map[int]int{}
	for r, err := range f.Select(ctx, s, levels) {
		if err != nil {
			return 0, err
		}
		patterns[r.Support]++
	}
	for _, support := range slices.Backward(slices.Sorted(maps.Keys(patterns))) {
		if k -= patterns[support]; k <= 0 {
			return support, nil
		}
	}
	return 0, nil
}
