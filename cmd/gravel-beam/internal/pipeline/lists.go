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

// sendList sends a pattern's graphs in a part to write. A record holds the steps
// between their numbers, from the start of its window.
func (p *plan) sendList(pattern []byte, part int, places iter.Seq2[int, error], write func(record)) error {
	var steps []byte
	last := 0
	send := func() {
		if len(steps) > 0 {
			write(record{kindPattern, append(wire.AppendText(nil, pattern), numberKey(last/window)...), steps})
		}
	}
	for place, err := range places {
		if err != nil {
			return err
		}
		number := p.number(part, place)
		if number/window != last/window {
			send()
			steps, last = nil, number/window*window
		}
		steps, last = wire.Append(steps, number-last), number
	}
	send()
	return nil
}

// patternReader reads the sorted records of kindPattern. A frequent pattern's own
// comes just before its lists, and the other candidates have only lists.
type patternReader struct {
	pull func() (record, error, bool)
	// head is the next record, unless ok is false.
	head record
	ok   bool
	err  error
	seen [window / 64]uint64
}

func (r *patternReader) advance() {
	r.head, r.err, r.ok = r.pull()
	r.ok = r.ok && r.err == nil
}

// next turns to the next frequent pattern.
func (r *patternReader) next() (pattern []byte, support int, ok bool) {
	for ; r.ok; r.advance() {
		key, value := wire.NewReader(r.head.Key), wire.NewReader(r.head.Value)
		if pattern = key.Text(); !key.More() {
			pattern, support = slices.Clone(pattern), value.Int()
			r.advance()
			return pattern, support, true
		}
	}
	return nil, 0, false
}

// graphs yields the current pattern's graphs in order.
func (r *patternReader) graphs(pattern []byte) iter.Seq2[int, error] {
	prefix := wire.AppendText(nil, pattern)
	return func(yield func(int, error) bool) {
		for r.ok && bytes.HasPrefix(r.head.Key, prefix) {
			start := window * int(binary.BigEndian.Uint32(r.head.Key[len(prefix):]))
			for i, word := range r.mergeWindow() {
				for ; word != 0; word &= word - 1 {
					if !yield(start+64*i+bits.TrailingZeros64(word), nil) {
						return
					}
				}
			}
		}
		if r.err != nil {
			yield(0, r.err)
		}
	}
}

// mergeWindow returns a bit for each graph in the records that share head's key.
func (r *patternReader) mergeWindow() []uint64 {
	seen := r.seen[:0]
	for key := slices.Clone(r.head.Key); r.ok && bytes.Equal(r.head.Key, key); r.advance() {
		for in, at := wire.NewReader(r.head.Value), 0; in.More(); {
			for at += in.Int(); len(seen) <= at/64; {
				seen = append(seen, 0)
			}
			seen[at/64] |= 1 << (at % 64)
		}
	}
	return seen
}
