package census

import (
	"encoding/binary"
	"math/bits"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/rings"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// Sieve strips a set's graphs of their infrequent edges. It is a Bloom filter,
// so its size is bounded, and the few edges that slip through cost only time.
type Sieve struct {
	store  kv.Store
	Set    *dataset.Set
	ranks  kv.Run
	rings  bool
	filter []uint64
}

// mostSieveWords is fixed, so that the same edges pass whatever the budget.
const mostSieveWords = 1 << 18

// Sieve returns the sieve of a finished census.
func (c *Census) Sieve(s kv.Store, set *dataset.Set) (*Sieve, error) {
	words := min(max(int(c.Types.Bytes)/4, 1024), mostSieveWords)
	sieve := &Sieve{store: s, Set: set, ranks: c.Ranks, rings: c.Rings, filter: make([]uint64, 1<<(bits.Len(uint(words))-1))}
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
func (s *Sieve) Reader() func(block int, visit func(*Sifted)) error {
	block := Block{Rings: s.rings}
	var g Sifted
	return func(n int, visit func(*Sifted)) error {
		if err := block.Read(s.store, s.Set, s.ranks, n); err != nil {
			return err
		}
		for block.Next() {
			g.Number, g.Vertices, g.Edges = block.Graph.Number, g.Vertices[:0], g.Edges[:0]
			for _, label := range block.Graph.Vertices {
				g.Vertices = append(g.Vertices, block.ranks[label])
			}
			for i, e := range block.Graph.Edges {
				if near, x, ok := block.Edge(i); ok && s.Keeps(near, x) {
					g.Edges = append(g.Edges, SiftedEdge{From: e.From, To: e.To, Kind: x.Kind.To(g.Vertices[e.To])})
				}
			}
			visit(&g)
		}
		return nil
	}
}

// unranked marks a label that is in too few graphs to be in any pattern.
const unranked = ^graph.Label(0)

// Block reads a block of graphs with the ranks of its labels.
type Block struct {
	dataset.Block
	// Rings asks for the edges on cycles to be marked.
	Rings bool

	ranks  []graph.Label
	pairs  []byte
	finder rings.Finder
	onRing bitset.Set
}

// Next turns to the next graph, and reports whether there is one.
func (b *Block) Next() bool {
	more := b.Block.Next()
	if more && b.Rings {
		b.onRing = b.Graph.RingEdges(&b.finder)
	}
	return more
}

// Read turns to block n of a set, whose labels are ranked in the given run.
func (b *Block) Read(s kv.Store, set *dataset.Set, ranks kv.Run, n int) (err error) {
	if err := b.Block.Read(s, set, n); err != nil {
		return err
	}
	b.ranks = wire.Resize(b.ranks, len(b.Labels))
	for i := range b.ranks {
		b.ranks[i] = unranked
	}
	b.pairs, _, err = s.Get(ranks, binary.BigEndian.AppendUint32(nil, uint32(n)), b.pairs[:0])
	for in := wire.NewReader(b.pairs); in.More(); {
		index := in.Int()
		b.ranks[index] = graph.Label(in.Uint32())
	}
	return err
}

// Edge returns an edge of the graph in hand as an extension of its first vertex, unless one of its
// labels is infrequent.
func (b *Block) Edge(i int) (near graph.Label, x lattice.Extension, ok bool) {
	e := &b.Graph.Edges[i]
	near, label, far := b.ranks[b.Graph.Vertices[e.From]], b.ranks[e.Label], b.ranks[b.Graph.Vertices[e.To]]
	if b.Rings && b.onRing.Has(uint32(i)) {
		label |= lattice.RingMark
	}
	x = lattice.Leaf(0, lattice.NewKind(label, e.Directed, far))
	if e.From == e.To {
		x = lattice.Closing(0, 0, x.Kind)
	}
	return near, x, max(near, label, far) != unranked
}

// Sifted is a graph with ranked labels and without its infrequent edges.
type Sifted struct {
	Number   int
	Vertices []graph.Label
	Edges    []SiftedEdge
}

// SiftedEdge is an edge with its kind as seen from From.
type SiftedEdge struct {
	From, To uint32
	Kind     lattice.Kind
}
