package dataset

import (
	"encoding/binary"
	"math/bits"
	"sort"

	"github.com/gravel/gravel/internal/base/kv"
)

// Starts returns the number of each block's first graph.
func (s *Set) Starts(st kv.Store) ([]int, error) {
	var block Block
	starts := make([]int, s.Blocks.Len())
	for n := range starts {
		if err := block.Read(st, s, n); err != nil {
			return nil, err
		}
		starts[n] = block.Graph.Number + 1
	}
	return starts, nil
}

// BlockOf returns the block that holds a graph, given [Set.Starts].
func BlockOf(starts []int, number int) int { return sort.SearchInts(starts, number+1) - 1 }

// Finder reads graphs by their numbers, fastest if those ascend.
type Finder struct {
	Block

	store  kv.Store
	set    *Set
	starts []int
	// end is the number after the last of the current block.
	end int
}

// Finder returns a finder, given [Set.Starts].
func (s *Set) Finder(st kv.Store, starts []int) *Finder {
	return &Finder{store: st, set: s, starts: starts}
}

// Find makes a graph the current one, and reports whether it had to read a block
// for that. The graph is decoded afresh, so the caller may change it.
func (f *Finder) Find(number int) (turned bool, err error) {
	if turned = number <= f.Graph.Number || number >= f.end; turned {
		n := BlockOf(f.starts, number)
		if f.end = f.set.Graphs; n+1 < len(f.starts) {
			f.end = f.starts[n+1]
		}
		if err := f.Read(f.store, f.set, n); err != nil {
			f.end = 0
			return true, err
		}
	}
	for f.Graph.Number < number-1 {
		f.skip()
	}
	f.Next()
	return turned, nil
}

// skip passes over the next graph without decoding it.
func (b *Block) skip() {
	b.Graph.Number++
	vertices := b.rest.Int()
	b.skipNumbers(vertices)
	b.skipNumbers(3 * b.rest.Int())
	if b.rest.Int() == idsListed {
		for range vertices {
			b.rest.Text()
		}
	}
}

// skipNumbers counts the bytes that end a varint, eight at a time.
func (b *Block) skipNumbers(n int) {
	const continued = 0x8080808080808080
	rest := b.data[b.rest.Offset():]
	for ; n >= 8; rest = rest[8:] {
		n -= 8 - bits.OnesCount64(binary.LittleEndian.Uint64(rest)&continued)
	}
	for ; n > 0; rest = rest[1:] {
		n -= 1 - int(rest[0]>>7)
	}
	b.rest.Take(len(b.data) - len(rest) - b.rest.Offset())
}
