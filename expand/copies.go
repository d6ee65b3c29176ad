package expand

import (
	"hash/maphash"
	"sync"

	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/census"
	"github.com/gravel/gravel/internal/mine/instances"
)

// Event logs and database rows repeat a few graphs very often. One copy is grown, and
// counts for all. Copies must list their vertices and frequent edges in the same order.
const (
	mostOriginals  = 1 << 15
	originalsShare = 10
	originalBytes  = 96
)

// copyFinder finds the copies among the graphs that all workers prepare. It keeps a graph
// only once its hash has come up before, so a set without copies costs no memory.
type copyFinder struct {
	seed maphash.Seed

	mu        sync.Mutex
	hashes    [2 * mostOriginals]uint32
	originals map[string]uint32
	room      int
	copies    instances.Copies
}

// isCopy reports whether an earlier graph, which has the same key, now stands for this one.
func (f *copyFinder) isCopy(key []byte, graph uint32) bool {
	hash := maphash.Bytes(f.seed, key)
	f.mu.Lock()
	defer f.mu.Unlock()
	if original, known := f.originals[string(key)]; known && (f.copies[original] > 0 || len(f.copies) < mostOriginals) {
		f.copies[original]++
		return true
	}
	last := &f.hashes[hash%uint64(len(f.hashes))]
	if cost := len(key) + originalBytes; *last == uint32(hash>>32) && cost <= f.room && len(f.originals) < mostOriginals {
		f.originals[string(key)], f.room = graph, f.room-cost
	}
	*last = uint32(hash >> 32)
	return false
}

func appendSifted(key []byte, g *census.Sifted) []byte {
	key = wire.AppendList(key, g.Vertices)
	for _, e := range g.Edges {
		key = wire.Append(wire.Append(wire.Append(key, e.From), e.To), e.Kind)
	}
	return key
}
