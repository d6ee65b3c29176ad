package census

import (
	"encoding/binary"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// unranked marks a label that is in too few graphs to be in any pattern.
const unranked = ^graph.Label(0)

// Block reads a block of graphs with the ranks of its labels.
type Block struct {
	dataset.Block
	ranks []graph.Label
	pairs []byte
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

// Edge returns an edge as an extension of its first vertex, unless one of its
// labels is infrequent.
func (b *Block) Edge(e dataset.Edge) (near graph.Label, x lattice.Extension, ok bool) {
	near, label, far := b.ranks[b.Graph.Vertices[e.From]], b.ranks[e.Label], b.ranks[b.Graph.Vertices[e.To]]
	x = lattice.Leaf(0, lattice.NewKind(label, e.Directed, far))
	if e.From == e.To {
		x = lattice.Closing(0, 0, x.Kind)
	}
	return near, x, max(near, label, far) != unranked
}
