package match

import (
	"cmp"
	"slices"

	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// Tree is some consecutive patterns of a [Slicer]. It is safe for concurrent use.
type Tree struct {
	// First is the number of the first pattern.
	First int

	labels Labels
	// Node 0 is the empty pattern. Its children are single vertices, whose steps
	// have the label for a kind. roots finds them by label.
	nodes []node
	facts []nodeFacts
	roots []uint32
	// repeats leads from a pattern to an earlier one at the same node, or none.
	repeats []int32
	loners  []loner
	// spare is what the tree leaves of its slicer's room.
	spare int
}

// node is a pattern, or a part of one. Its children are nodes[first:end], in the
// order of compareSteps.
type node struct {
	step
	first, end uint32
}

// nodeFacts is what the walk's inner loop does not need.
type nodeFacts struct {
	parent uint32
	// pattern is the last given pattern that ends here, or none.
	pattern    int32
	symmetries uint8
}

// loner is a pattern that is too large for the tree, or not connected.
type loner struct {
	pattern int32
	plan    *Plan
}

// Len returns the number of patterns.
func (t *Tree) Len() int { return len(t.repeats) }

func compareSteps(a, b step) int {
	if a.from != b.from {
		return int(a.from) - int(b.from)
	}
	return cmp.Compare(a.kind, b.kind)
}

// arrange puts each node's children side by side, and near its other descendants.
func (t *Tree) arrange() {
	ends := make([]uint32, len(t.nodes)+1)
	for _, f := range t.facts[1:] {
		ends[f.parent+1]++
	}
	for n := range t.nodes {
		ends[n+1] += ends[n]
	}
	byParent := make([]uint32, len(t.nodes))
	for n := 1; n < len(t.nodes); n++ {
		parent := t.facts[n].parent
		byParent[ends[parent]] = uint32(n)
		ends[parent]++
	}
	nodes, facts := make([]node, 1, len(t.nodes)), append(make([]nodeFacts, 0, len(t.nodes)), t.facts[0])
	var adopt func(old, parent uint32)
	adopt = func(old, parent uint32) {
		children := byParent[:ends[old]]
		if old > 0 {
			children = children[ends[old-1]:]
		}
		slices.SortFunc(children, func(a, b uint32) int { return compareSteps(t.nodes[a].step, t.nodes[b].step) })
		first := uint32(len(nodes))
		for _, child := range children {
			nodes, facts = append(nodes, t.nodes[child]), append(facts, t.facts[child])
			facts[len(facts)-1].parent = parent
		}
		nodes[parent].first, nodes[parent].end = first, uint32(len(nodes))
		for i, child := range children {
			adopt(child, first+uint32(i))
		}
	}
	adopt(0, 0)
	t.nodes, t.facts, t.roots = nodes, facts, make([]uint32, len(t.labels.numbers)+1)
	for n := nodes[0].first; n < nodes[0].end; n++ {
		t.roots[nodes[n].kind] = n
	}
}

// pattern sets g to the pattern at a node.
func (t *Tree) pattern(n uint32, g *dataset.Numbered) {
	last := t.nodes[n].step
	if t.facts[n].parent == 0 {
		g.Vertices, g.Edges = append(g.Vertices[:0], uint32(last.kind)), g.Edges[:0]
		return
	}
	t.pattern(t.facts[n].parent, g)
	x := lattice.Extension{From: uint16(last.from), To: uint16(last.to), Kind: last.kind}
	if last.to == fresh {
		x.To, g.Vertices = uint16(len(g.Vertices)), append(g.Vertices, uint32(last.kind.Far()))
	}
	link := x.Link(len(g.Vertices))
	for range last.copies {
		g.Edges = append(g.Edges, dataset.Edge{From: uint32(link.From), To: uint32(link.To), Label: uint32(link.Label), Directed: link.Directed})
	}
}
