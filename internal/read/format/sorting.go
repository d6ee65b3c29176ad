package format

import (
	"encoding/binary"
	"errors"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/read/format/plain"
	"github.com/gravel/gravel/store"
)

// WithScratch calls use with a temporary store.
func (s *Reading) WithScratch(use func(kv.Store) error) error {
	scratch, err := store.Open(kv.Options{Dir: s.Env.ScratchDir, Scratch: true})
	if err != nil {
		return err
	}
	err = use(scratch)
	return errors.Join(err, scratch.Erase())
}

// RowSorter brings together the rows of each graph. Graphs and vertices come out
// in the natural order of their ids, and edges in the order of the files.
type RowSorter struct {
	sorter     *kv.Sorter
	feed       *kv.Feed
	key, value []byte
	added      uint64
}

// NewRowSorter returns a sorter that holds about room bytes.
func NewRowSorter(scratch kv.Store, room int) *RowSorter {
	sorter := kv.NewSorter(scratch)
	return &RowSorter{sorter: sorter, feed: sorter.Feed(room)}
}

// Add files a row under its graph.
func (r *RowSorter) Add(graphID string, fact Row) error {
	r.key = append(AppendNatural(r.key[:0], graphID), byte(fact.Kind))
	switch fact.Kind {
	case VertexRow, ImpliedRow:
		r.key = AppendNatural(r.key, fact.From)
	case EdgeRow:
		r.key = binary.BigEndian.AppendUint64(append(r.key, byte(fact.Document)), uint64(fact.Line))
	}
	r.added++
	r.key = wire.Append(r.key, r.added)
	r.value = fact.Append(wire.AppendText(r.value[:0], graphID))
	return r.feed.Add(r.key, r.value)
}

// Drain packs the sorted graphs.
func (r *RowSorter) Drain(p *Packer, c Conventions) error {
	var id string
	var last Row
	var warned, open bool
	end := func() error {
		if last.Kind == ClassRow && !warned {
			warned = true
			p.Reading.Notes.Warn("%s:%d: graph %q has no vertices, but counts as a graph: check its id, or remove it", p.first.Name, p.first.Line, plain.Shorten(id))
		}
		return p.End(id, c)
	}
	err := r.sorter.Drain(p.Reading.Ctx, func(_, value []byte) error {
		rows := NewRowReader(value)
		graphID, fact := rows.text(), rows.Row()
		if graphID != id && open {
			if err := end(); err != nil {
				return err
			}
		}
		repeats := open && graphID == id && (fact.Kind == ClassRow || fact.Kind == ImpliedRow) && fact.Kind == last.Kind && fact.From == last.From && fact.Label == last.Label
		if id, last, open = graphID, fact, true; !repeats {
			p.Add(fact)
		}
		return p.spill(c)
	})
	if err == nil && open {
		err = end()
	}
	return p.Close(err)
}

// AppendNatural appends a key under which "g2" comes before "g10". Texts without
// zero bytes get keys of which none starts with another.
func AppendNatural(key []byte, text string) []byte {
	for i := 0; i < len(text); {
		end := i
		for end < len(text) && text[end]-'0' <= 9 {
			end++
		}
		if end == i {
			end++
		} else {
			key = append(key, '0', byte(min(end-i, 255)))
		}
		key, i = append(key, text[i:end]...), end
	}
	return append(key, 0)
}
