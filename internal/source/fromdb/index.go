package fromdb

import (
	"bytes"
	"iter"

	"github.com/cespare/xxhash/v2"

	"github.com/gravel/gravel/internal/base/wire"
)

// indexAtMost keeps an index well within the reach of its offsets.
const indexAtMost = 1 << 30

// index is a hash table of bytes. It takes a quarter of the memory of a map, and
// holds no pointers for the collector to follow.
type index struct {
	// entries holds each key and its value, end to end.
	entries []byte
	// slots holds offsets into entries, plus one.
	slots []uint32
	count int
}

func (x *index) size() int { return cap(x.entries) + 4*len(x.slots) }

// probe returns the key's value, or nil and the free slot where it belongs.
func (x *index) probe(key []byte) (value []byte, slot int) {
	mask := len(x.slots) - 1
	for slot = int(xxhash.Sum64(key)>>33) & mask; x.slots[slot] != 0; slot = (slot + 1) & mask {
		if r := wire.NewReader(x.entries[x.slots[slot]-1:]); bytes.Equal(r.Text(), key) {
			return r.Text(), slot
		}
	}
	return nil, slot
}

// get returns nil for an unknown key.
func (x *index) get(key []byte) []byte {
	if x.count == 0 {
		return nil
	}
	value, _ := x.probe(key)
	return value
}

// add keeps the first value of a key.
func (x *index) add(key, value []byte) {
	if 3*x.count >= 2*len(x.slots) {
		x.grow()
	}
	if old, slot := x.probe(key); old == nil {
		x.slots[slot], x.count = uint32(len(x.entries)+1), x.count+1
		x.entries = wire.AppendText(wire.AppendText(x.entries, key), value)
	}
}

func (x *index) grow() {
	x.slots = make([]uint32, max(16, 2*len(x.slots)))
	for r := wire.NewReader(x.entries); r.More(); r.Text() {
		offset := r.Offset()
		_, slot := x.probe(r.Text())
		x.slots[slot] = uint32(offset + 1)
	}
}

func (x *index) all() iter.Seq2[[]byte, []byte] {
	return func(yield func(key, value []byte) bool) {
		for r := wire.NewReader(x.entries); r.More() && yield(r.Text(), r.Text()); {
		}
	}
}
