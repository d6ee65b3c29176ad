package instances

import (
	"cmp"
	"context"
	"encoding/binary"
	"iter"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// MostWitnesses is how many embeddings are kept of a pattern that has too many
// instances in a graph.
const MostWitnesses = 2

const rowBlockBytes = 32 << 10

// Host names a prepared graph by its number, and by its place among the pages.
type Host struct{ Graph, Page, Index uint32 }

// AppendKey appends the host to a sorter's key.
func (h Host) AppendKey(key []byte) []byte {
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint32(key, h.Graph), uint64(h.Page)<<32|uint64(h.Index))
}

// HostOf returns the host that a key starts with, and the rest of the key.
func HostOf(key []byte) (Host, []byte) {
	return Host{binary.BigEndian.Uint32(key), binary.BigEndian.Uint32(key[4:]), binary.BigEndian.Uint32(key[8:])}, key[12:]
}

// Row says which patterns one graph holds.
type Row struct {
	Host
	// Whole says that the row lacks none of its slice's patterns that the graph holds.
	Whole bool
	// Entries holds packed values of [Entry] or of [Found].
	Entries []byte
}

// Rows yields the rows of a block.
func Rows(block []byte) iter.Seq[Row] {
	return func(yield func(Row) bool) {
		for in := wire.NewReader(block); in.More(); {
			if !yield(Row{Host{in.Uint32(), in.Uint32(), in.Uint32()}, in.Int() == 1, in.Text()}) {
				return
			}
		}
	}
}

// EachRow visits all rows of a table.
func (t Table) EachRow(ctx context.Context, s kv.Store, visit func(Row)) error {
	r := Reader{Store: s, Table: t}
	defer r.Close()
	for n := range t.Len() {
		block, err := r.Block(n)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		for row := range Rows(block) {
			visit(row)
		}
	}
	return nil
}

// RowWriter makes a table of rows that come in the order of their graphs.
type RowWriter struct {
	*Writer
	first uint32
	block []byte
}

// AddRow adds a row.
func (w *RowWriter) AddRow(r Row) error {
	if len(w.block) == 0 {
		w.first = r.Graph
	}
	b := wire.Append(wire.Append(wire.Append(w.block, r.Graph), r.Page), r.Index)
	if w.block = wire.AppendText(wire.Append(b, wire.Bit(r.Whole)), r.Entries); len(w.block) < rowBlockBytes {
		return nil
	}
	return w.flush()
}

func (w *RowWriter) flush() (err error) {
	if len(w.block) > 0 {
		err = w.Add(w.first, w.block)
	}
	w.block = w.block[:0]
	return err
}

// Table completes the table.
func (w *RowWriter) Table() (Table, error) {
	if err := w.flush(); err != nil || w.blocks == 0 {
		return nil, err
	}
	run, err := w.Finish()
	return Table{run}, err
}

// State says what is known of a pattern in a graph that holds it.
type State uint8

const (
	// Complete says that all its instances were seen, and so will its children's be.
	Complete State = iota
	// Overflowing says that all its instances were seen, but were too many to keep.
	Overflowing
	// Witnessed says that only its witnesses were seen, so its extensions are not counted.
	Witnessed
)

// Entry is a pattern of a slice in a graph that holds it.
type Entry struct {
	Pattern uint32
	State   State
	// Witnesses holds some embeddings, or none: a varint for each position of each.
	Witnesses []byte
}

// Append packs the entry.
func (e Entry) Append(b []byte) []byte {
	if b = wire.Append(b, uint64(e.Pattern)<<2|uint64(e.State)); e.State == Complete {
		return b
	}
	return wire.AppendText(b, e.Witnesses)
}

// Entries yields what [Entry.Append] packed.
func Entries(packed []byte) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for in := wire.NewReader(packed); in.More(); {
			head := in.Uint64()
			e := Entry{Pattern: uint32(head >> 2), State: State(head & 3)}
			if e.State != Complete {
				e.Witnesses = in.Text()
			}
			if !yield(e) {
				return
			}
		}
	}
}

// Found is a pattern of the next level in a graph that holds it. It has no number
// yet, so it is named by a parent and an extension.
type Found struct {
	Parent uint32
	lattice.Extension
	Witnesses []byte
}

// Append packs the value.
func (f Found) Append(b []byte) []byte {
	return wire.AppendText(f.Extension.Append(wire.Append(b, f.Parent)), f.Witnesses)
}

// ReadFound unpacks what [Found.Append] packed.
func ReadFound(in *wire.Reader) Found {
	return Found{in.Uint32(), lattice.ReadExtension(in), in.Text()}
}
