package lattice

import "github.com/gravel/gravel/graph"

// Sifted is a graph with ranked labels and without its infrequent edges.
type Sifted struct {
	Number   int
	Vertices []graph.Label
	Edges    []SiftedEdge
}

// SiftedEdge is an edge with its kind as seen from From.
type SiftedEdge struct {
	From, To uint32
	Kind     Kind
}
