// Package dedup keeps one instance from each set of pseudo-duplicates: the same
// edges of the same graph, reached in different orders.
//
// Number a graph's edges by their ends. An instance's edge code is then its
// graph followed by its edges in ascending order, and pseudo-duplicates are
// instances with equal codes.
//
// When every pattern is grown from one parent, an instance arises once for each
// of its edges that a symmetry of the pattern can put in the place of the
// newest. A [Rule] keeps the copy whose newest edge comes last in the edge code
// among those peers, so duplicates are dropped before they are written, and
// nothing has to be remembered.
package dedup

// Rule holds the peers of a pattern's newest edge, as positions in its parent.
//
// If the edge brings a new vertex, each peer is a leaf edge, given by its leaf.
// If it joins two of the parent's vertices, the rule lists the edge's own two
// ends and then each peer's. The empty rule keeps everything.
type Rule []uint16

// KeepsLeaf reports whether to keep the instance made by attaching the graph's
// vertex leaf to parent, which lists a graph vertex for each position.
func (r Rule) KeepsLeaf(parent []uint32, leaf uint32) bool {
	for _, peer := range r {
		if parent[peer] > leaf {
			return false
		}
	}
	return true
}

// KeepsClosing reports whether to keep the instance made by joining two of
// parent's vertices.
func (r Rule) KeepsClosing(parent []uint32, directed bool) bool {
	if len(r) == 0 {
		return true
	}
	newest := edgeNumber(parent[r[0]], parent[r[1]], directed)
	for i := 2; i < len(r); i += 2 {
		if edgeNumber(parent[r[i]], parent[r[i+1]], directed) > newest {
			return false
		}
	}
	return true
}

// edgeNumber orders like edges of a graph by their ends.
func edgeNumber(from, to uint32, directed bool) uint64 {
	if !directed && from > to {
		from, to = to, from
	}
	return uint64(from)<<32 | uint64(to)
}
