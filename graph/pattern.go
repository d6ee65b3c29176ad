package graph

import (
	"iter"
	"strconv"
)

// Pattern is a connected graph found in a set of graphs.
type Pattern struct {
	// ID is the pattern's place in the results, counted from 0.
	ID int
	// Support is the number of graphs that hold the pattern, or its minimum-image support.
	Support int
	// Vertices holds the label of each vertex.
	Vertices []string
	Edges    []Edge
	// Graphs yields the ids of the graphs that hold the pattern, in input
	// order. It reads from the store, because the list may not fit in memory,
	// and is nil if the lists were not asked for.
	Graphs iter.Seq2[string, error]
	// Images takes the place of Graphs with minimum-image support. For each vertex of the
	// pattern, it yields the ids of the input's vertices that can stand for it.
	Images []iter.Seq2[string, error]
	// ClassSupports holds the support in each of the set's classes, in the order
	// in which the run's summary lists them.
	ClassSupports []int
	// Score says how well the pattern separates the classes, by the statistic
	// that the results are ranked by. Without one it is 0.
	Score float64
}

// Class is a group of graphs within a set.
type Class struct {
	Name string
	// Graphs is the number of graphs in the class.
	Graphs int
}

// AsGraph returns the pattern as a graph named by its ID, to be looked for in other
// graphs. The two share their edges.
func (p *Pattern) AsGraph() *Graph {
	g := &Graph{ID: strconv.Itoa(p.ID), Vertices: make([]Vertex, len(p.Vertices)), Edges: p.Edges}
	for v, label := range p.Vertices {
		g.Vertices[v].Label = label
	}
	return g
}
