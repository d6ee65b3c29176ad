package compress

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job"
)

// A table's key is a unit and a chunk number. A chunk holds, as varints, each
// instance's edits, its list of vertices and its list of edges.
const chunkSize = 16 << 10

// absent is in the place of a vertex that an inexact instance lacks.
const absent = ^uint32(0)

// instance is an occurrence of a substructure in a page.
type instance struct {
	// vertices has one entry for each canonical position.
	vertices []uint32
	// edges ascends, and so is the edge code.
	edges []uint32
	edits int
}

func (in *instance) has(edge uint32) bool {
	_, found := slices.BinarySearch(in.edges, edge)
	return found
}

func newTable(parts *job.Parts, lanes int) table { return table{parts.Blocks, parts.Firsts, lanes} }

// tableWriter writes the units of one stretch of a sweep, in order.
type tableWriter struct {
	run          kv.Writer
	unit, chunks int
	chunk        []byte
}

func (w *tableWriter) add(unit int, in *instance) error {
	if unit != w.unit || len(w.chunk) >= chunkSize {
		if err := w.flush(); err != nil {
			return err
		}
	}
	w.unit = unit
	w.chunk = wire.AppendList(wire.AppendList(wire.Append(w.chunk, in.edits), in.vertices), in.edges)
	return nil
}

func (w *tableWriter) flush() error {
	if len(w.chunk) == 0 {
		return nil
	}
	err := w.run.Put(binary.BigEndian.AppendUint32(unitKey(w.unit), uint32(w.chunks)), w.chunk)
	w.chunks, w.chunk = w.chunks+1, w.chunk[:0]
	return err
}

func (w *tableWriter) finish(parts *job.Parts, first int) error {
	if err := w.flush(); err != nil {
		return err
	}
	return parts.Finish(first, w.run)
}

func unitKey(unit int) []byte {
	return binary.BigEndian.AppendUint64(make([]byte, 0, 12), uint64(unit))
}

// tableReader reads tables chunk by chunk, reusing its memory.
type tableReader struct {
	store     kv.Store
	numbers   []uint32
	instances []instance
}

// read calls visit with each chunk of a page's instances in one lane.
func (r *tableReader) read(ctx context.Context, t table, page, lane int, visit func([]instance) error) (err error) {
	unit := page*t.Lanes + lane
	after, _ := slices.BinarySearch(t.Firsts, unit+1)
	if after == 0 {
		return nil
	}
	cursor := r.store.Scan(t.Runs[after-1])
	for ok := cursor.Seek(unitKey(unit)); ok && err == nil && binary.BigEndian.Uint64(cursor.Key()) == uint64(unit); ok = cursor.Next() {
		if err = ctx.Err(); err == nil {
			err = visit(r.decode(cursor.Value()))
		}
	}
	return cmp.Or(err, cursor.Close())
}

func (r *tableReader) decode(chunk []byte) []instance {
	// Every number takes a byte at least.
	r.numbers, r.instances = wire.Resize(r.numbers, len(chunk)), r.instances[:0]
	in, free := wire.NewReader(chunk), r.numbers
	list := func() (list []uint32) {
		n := in.Int()
		list, free = free[:n:n], free[n:]
		for i := range list {
			list[i] = in.Uint32()
		}
		return list
	}
	for in.More() {
		r.instances = append(r.instances, instance{edits: in.Int(), vertices: list(), edges: list()})
	}
	return r.instances
}

// each calls visit with each of a page's instances in one lane.
func (r *tableReader) each(ctx context.Context, t table, page, lane int, visit func(*instance) error) error {
	return r.read(ctx, t, page, lane, func(chunk []instance) (err error) {
		for i := 0; i < len(chunk) && err == nil; i++ {
			err = visit(&chunk[i])
		}
		return err
	})
}
