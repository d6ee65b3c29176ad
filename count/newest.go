package count

import (
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// A pattern's parent is the pattern without its newest edge, and the pattern
// alone says which that is: a leaf edge if it has any, otherwise an edge on a
// cycle; among those, the most central; and only among ties, the last in
// canonical order. Most extensions are therefore turned away before they are
// labelled. Preferring the centre also gathers the children under few parents,
// so that few instances need storing.
type newestEdge struct {
	degree []uint32
	leaves []contender
	ties   []contender
	walks  []uint64
	sums   []uint64
	pruner lattice.Pruner
}

// contender is an edge that could be the newest. For a leaf edge, far is the leaf.
type contender struct {
	near, far uint16
	edge      int
}

// reset takes up a parent.
func (n *newestEdge) reset(parent *graph.Shape) {
	n.degree = wire.Resize(n.degree, len(parent.Vertices))
	clear(n.degree)
	for _, e := range parent.Edges {
		n.degree[e.From]++
		n.degree[e.To]++
	}
	n.leaves = n.leaves[:0]
	for i, e := range parent.Edges {
		if n.degree[e.To] == 1 {
			n.leaves = append(n.leaves, contender{e.From, e.To, i})
		}
		if n.degree[e.From] == 1 {
			n.leaves = append(n.leaves, contender{e.To, e.From, i})
		}
	}
}

// contenders returns the edges of child that are as good as its last one, which
// extension x added and which comes first. It returns nil if any is better.
func (n *newestEdge) contenders(child *graph.Shape, x lattice.Extension) []contender {
	if !x.IsLeaf() {
		for _, leaf := range n.leaves {
			if leaf.far != x.From && leaf.far != x.To {
				return nil
			}
		}
		n.collectCycleEdges(child)
		return n.narrow(child)
	}
	own := contender{x.From, uint16(len(child.Vertices) - 1), len(child.Edges) - 1}
	if n.ties = append(n.ties[:0], own); own.edge == 0 {
		return append(n.ties, contender{own.far, own.near, 0})
	}
	for _, leaf := range n.leaves {
		switch degree := n.degree[leaf.near] + wire.Bit(leaf.near == x.From); {
		case leaf.far == x.From, degree <= n.degree[x.From]:
		case degree > n.degree[x.From]+1:
			return nil
		default:
			n.ties = append(n.ties, leaf)
		}
	}
	return n.narrow(child)
}

// collectCycleEdges lists the edges whose removal leaves child connected.
func (n *newestEdge) collectCycleEdges(child *graph.Shape) {
	n.ties = n.ties[:0]
	for i := len(child.Edges) - 1; i >= 0; i-- {
		if e := child.Edges[i]; i == len(child.Edges)-1 || n.pruner.OnCycle(child, i) {
			n.ties = append(n.ties, contender{near: e.From, far: e.To, edge: i})
		}
	}
}

const walkRounds = 5

// narrow breaks ties by how many walks of growing length start at an edge's
// ends, with the labels mixed into the low bits.
func (n *newestEdge) narrow(child *graph.Shape) []contender {
	if len(n.ties) == 1 {
		return n.ties
	}
	n.walks, n.sums = wire.Resize(n.walks, len(child.Vertices)), wire.Resize(n.sums, len(child.Vertices))
	for v, label := range child.Vertices {
		n.walks[v] = 1<<24 + scatter(label)
	}
	for round := 0; round < walkRounds && len(n.ties) > 1; round++ {
		walks, sums := n.walks, n.sums
		copy(sums, walks)
		for _, e := range child.Edges {
			label := scatter(^e.Label)
			sums[e.From] += walks[e.To] + label + uint64(wire.Bit(e.Directed))
			sums[e.To] += walks[e.From] + label
		}
		n.walks, n.sums = sums, walks
		own := sums[n.ties[0].near] + sums[n.ties[0].far]
		kept := n.ties[:1]
		for _, tie := range n.ties[1:] {
			if rank := sums[tie.near] + sums[tie.far]; rank > own {
				return nil
			} else if rank == own {
				kept = append(kept, tie)
			}
		}
		n.ties = kept
	}
	return n.ties
}

func scatter(label graph.Label) uint64 { return uint64(label) * 0x9e3779b97f4a7c15 >> 48 }
