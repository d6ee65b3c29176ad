package census

import (
	"math/bits"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// Sieve strips a set's graphs of their infrequent edges. It is a Bloom filter,
// so its size is bounded, and the few edges that slip through cost only time.
type Sieve struct {
	store  kv.Store
	Set    *dataset.Set
	ranks  kv.Run
	filter []uint64
}

// mostSieveWords is fixed, so that the same edges pass whatever the budget.
const mostSieveWords = 1 << 18

// Sieve returns the sieve of a finished census.
func (c *Census) Sieve(s kv.Store, set *dataset.Set) (*Sieve, error) {
	words := min(max(int(c.Types.Bytes)/4, 1024), mostSieveWords)
	sieve := &Sieve{store: s, Set: set, ranks: c.Ranks, filter: make([]uint64, 1<<(bits.Len(uint(words))-1))}
	return sieve, c.EachType(s, func(near uint32, x lattice.Counted) error {
		word, mask := sieve.bits(graph.Label(near), x.Extension)
		*word |= mask
		return nil
	})
}

// Keeps reports whether the edges of a type pass, given as an extension of a single
// vertex. The answer is the same from either end.
func (s *Sieve) Keeps(near graph.Label, x lattice.Extension) bool {
	word, mask := s.bits(near, x)
	return *word&mask == mask
}

func (s *Sieve) bits(near graph.Label, x lattice.Extension) (word *uint64, mask uint64) {
	if x.IsLeaf() {
		if far, back := x.Kind.Far(), x.Kind.Back(near); far < near || far == near && back < x.Kind {
			near, x.Kind = far, back
		}
	}
	high, low := bits.Mul64((uint64(near)<<16|uint64(x.To))*0x9e3779b97f4a7c15^uint64(x.Kind), 0xd6e8feb86659fd93)
	hash := (high ^ low) * 0x9e3779b97f4a7c15
	return &s.filter[(high^low)&uint64(len(s.filter)-1)], 1<<(hash>>58) | 1<<(hash>>52&63) | 1<<(hash>>46&63) | 1<<(hash>>40&63)
}

// Reader returns a function for one goroutine, which calls visit for each graph
// of a block with the edges that may be frequent.
func (s *Sieve) Reader() func(block int, visit func(*lattice.Sifted)) error {
	var block Block
	var g lattice.Sifted
	return func(n int, visit func(*lattice.Sifted)) error {
		if err := block.Read(s.store, s.Set, s.ranks, n); err != nil {
			return err
		}
		for block.Next() {
			g.Number, g.Vertices, g.Edges = block.Graph.Number, g.Vertices[:0], g.Edges[:0]
			for _, label := range block.Graph.Vertices {
				g.Vertices = append(g.Vertices, block.ranks[label])
			}
			for _, e := range block.Graph.Edges {
				if near, x, ok := block.Edge(e); ok && s.Keeps(near, x) {
					g.Edges = append(g.Edges, lattice.SiftedEdge{From: e.From, To: e.To, Kind: x.Kind.To(g.Vertices[e.To])})
				}
			}
			visit(&g)
		}
		return nil
	}
}
