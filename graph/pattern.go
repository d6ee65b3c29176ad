package graph

import "iter"

// Pattern is a connected graph found in a set of graphs.
type Pattern struct {
	// ID is the pattern's place in the results, counted from 0.
	ID int
	// Support is the number of graphs that hold the pattern.
	Support int
	// Vertices holds the label of each vertex.
	Vertices []string
	Edges    []Edge
	// Graphs yields the ids of the graphs that hold the pattern, in input
	// order. It reads from the store, because the list may not fit in memory,
	// and is nil if the lists were not asked for.
	Graphs iter.Seq2[string, error]
}
