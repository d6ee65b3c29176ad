package images

import (
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// Network is a graph laid out for search, which any number of workers may read. Its vertices are
// numbered by label, so a set of like ones is a bitset over one range.
type Network struct {
	// Starts has the first vertex of each label, and then the number of vertices.
	Starts []uint32
	// Each vertex has a span of the arcs, which is in order.
	spans []span
	arcs  []Arc
}

type span struct{ from, to uint32 }

// Arc is an edge as seen from one end: the label and direction of its kind, and then the far vertex.
// Parallel edges repeat, and a loop is one arc.
type Arc uint64

// NewArc ignores the kind's far label.
func NewArc(kind lattice.Kind, to uint32) Arc { return Arc(kind.To(graph.Label(to))) }

// To returns the far vertex.
func (a Arc) To() uint32 { return uint32(a) }

// Range returns the vertices with a label.
func (n *Network) Range(label graph.Label) (from, to uint32) {
	return n.Starts[label], n.Starts[label+1]
}

// Arcs returns those of a vertex.
func (n *Network) Arcs(v uint32) []Arc { return n.arcs[n.spans[v].from:n.spans[v].to] }

// Between returns the arcs of a vertex from one on, and before another.
func (n *Network) Between(v uint32, from, before Arc) []Arc {
	arcs := n.Arcs(v)
	arcs = arcs[Below(arcs, from):]
	return arcs[:Below(arcs, before)]
}

// Below counts the arcs that come before one.
func Below(arcs []Arc, a Arc) (low int) {
	high := len(arcs)
	for high-low > 8 {
		if middle := (low + high) / 2; arcs[middle] < a {
			low = middle + 1
		} else {
			high = middle
		}
	}
	for low < high && arcs[low] < a {
		low++
	}
	return low
}

// Kind returns an arc's kind.
func (n *Network) Kind(a Arc) lattice.Kind {
	after, _ := slices.BinarySearch(n.Starts, a.To()+1)
	return lattice.Kind(a).To(graph.Label(after - 1))
}
