package read

import (
	"encoding/binary"
	"errors"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/read/format/plain"
	"github.com/gravel/gravel/store"
)

// withScratch calls use with a temporary store.
func (s *reading) withScratch(use func(kv.Store) error) error {
	scratch, err := store.Open(kv.Options{Dir: s.env.ScratchDir, Scratch: true})
	if err != nil {
		return err
	}
	err = use(scratch)
	return errors.Join(err, scratch.Erase())
}

// rowSorter brings together the rows of each graph. Graphs and vertices come out
// in the natural order of their ids, and edges in the order of the files.
type rowSorter struct {
	sorter     *kv.Sorter
	feed       *kv.Feed
	key, value []byte
	added      uint64
}

func newRowSorter(scratch kv.Store, room int) *rowSorter {
	sorter := kv.NewSorter(scratch)
	return &rowSorter{sorter: sorter, feed: sorter.Feed(room)}
}

func (r *rowSorter) add(graphID string, fact row) error {
	r.key = append(appendNatural(r.key[:0], graphID), byte(fact.kind))
	switch fact.kind {
	case vertexRow, impliedRow:
		r.key = appendNatural(r.key, fact.from)
	case edgeRow:
		r.key = binary.BigEndian.AppendUint64(append(r.key, byte(fact.document)), uint64(fact.line))
	}
	r.added++
	r.key = wire.Append(r.key, r.added)
	r.value = fact.append(wire.AppendText(r.value[:0], graphID))
	return r.feed.Add(r.key, r.value)
}

// drain packs the sorted graphs.
func (r *rowSorter) drain(p *packer, c conventions) error {
	var id string
	var last row
	var warned bool
	end := func() error {
		if last.kind == classRow && !warned {
			warned = true
			p.reading.notes.warn("%s:%d: graph %q has no vertices, but counts as a graph: check its id, or remove it", p.first.name, p.first.line, plain.Shorten(id))
		}
		return p.end(id, c)
	}
	err := r.sorter.Drain(p.reading.ctx, func(_, value []byte) error {
		rows := newRowReader(value)
		graphID, fact := rows.text(), rows.row()
		if graphID != id && p.count > 0 {
			if err := end(); err != nil {
				return err
			}
		}
		repeats := p.count > 0 && (fact.kind == classRow || fact.kind == impliedRow) && fact.kind == last.kind && fact.from == last.from && fact.label == last.label
		if id, last = graphID, fact; !repeats {
			p.add(fact)
		}
		return nil
	})
	if err == nil && p.count > 0 {
		err = end()
	}
	return p.close(err)
}

// appendNatural appends a key under which "g2" comes before "g10". Texts without
// zero bytes get keys of which none starts with another.
func appendNatural(key []byte, text string) []byte {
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
