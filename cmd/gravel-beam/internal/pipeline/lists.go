package pipeline

import (
	"bytes"
	"encoding/binary"
	"iter"
	"math/bits"
	"slices"

	"github.com/gravel/gravel/internal/base/wire"
)

// window is the range of graph numbers that one record of a list covers. It bounds
// the record, and what is needed to merge the parts' lists.
const window = 1 << 18

// A record of a list has a key, which is the candidate's number and the window, and then
// the steps between the numbers of its graphs, from the start of the window.
const listKeyBytes = 8

// putList writes a candidate's graphs in a part.
func (p *plan) putList(candidate, part int, places iter.Seq2[int, error], put func([]byte) error) error {
	var record []byte
	last := 0
	for place, err := range places {
		number := p.number(part, place)
		if err == nil && record != nil && number/window != last/window {
			record, err = nil, put(record)
		}
		if err != nil {
			return err
		}
		if record == nil {
			record, last = numberKey(candidate, number/window), number/window*window
		}
		record, last = wire.Append(record, number-last), number
	}
	return put(record)
}

// listMerger reads the sorted records of all parts' lists.
type listMerger struct {
	pull func() ([]byte, error, bool)
	// head is the next record, or nil at the end.
	head []byte
	err  error
	seen [window / 64]uint64
}

func (m *listMerger) advance() {
	if m.head, m.err, _ = m.pull(); m.err != nil {
		m.head = nil
	}
}

// graphs yields the next candidate's graphs in order.
func (m *listMerger) graphs(candidate int) iter.Seq2[int, error] {
	return func(yield func(int, error) bool) {
		for prefix := numberKey(candidate); bytes.HasPrefix(m.head, prefix); {
			start := window * int(binary.BigEndian.Uint32(m.head[len(prefix):]))
			for i, word := range m.mergeWindow() {
				for ; word != 0; word &= word - 1 {
					if !yield(start+64*i+bits.TrailingZeros64(word), nil) {
						return
					}
				}
			}
		}
		if m.err != nil {
			yield(0, m.err)
		}
	}
}

// mergeWindow returns a bit for each graph in the records that share head's key.
func (m *listMerger) mergeWindow() []uint64 {
	seen := m.seen[:0]
	for key := slices.Clone(m.head[:listKeyBytes]); bytes.HasPrefix(m.head, key); m.advance() {
		for in, at := wire.NewReader(m.head[listKeyBytes:]), 0; in.More(); {
			for at += in.Int(); len(seen) <= at/64; {
				seen = append(seen, 0)
			}
			seen[at/64] |= 1 << (at % 64)
		}
	}
	return seen
}
