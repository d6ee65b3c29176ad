// Package graph defines the labelled multigraphs that Gravel reads and the
// patterns that it finds in them.
//
// A [Graph] carries its labels as text. A [Shape] is a small graph whose labels
// have been replaced by numbers, which is what the mining stages work on.
package graph

// Graph is a labelled multigraph. It may mix directed and undirected edges, and
// have loops and parallel edges. Any text is a label, the empty text too.
type Graph struct {
	// ID names the graph in results. If it is empty, the graph's place in its
	// set, counted from 0, stands in.
	ID string
	// Class is the group that the graph belongs to, or empty.
	Class    string
	Vertices []Vertex
	Edges    []Edge
}

// Vertex is a vertex of a [Graph].
type Vertex struct {
	// ID is the input's own name for the vertex. If it is empty, the vertex's
	// index stands in.
	ID    string
	Label string
}

// Edge is an edge of a [Graph]. From and To index its Vertices.
type Edge struct {
	From, To int
	Label    string
	Directed bool
}

// Reset empties g and keeps its memory for the next graph.
func (g *Graph) Reset() {
	*g = Graph{Vertices: g.Vertices[:0], Edges: g.Edges[:0]}
}

// Direction overrides a format's convention for edges.
type Direction uint8

// The values of Direction.
const (
	// AsWritten follows the format.
	AsWritten Direction = iota
	// Directed makes edges directed, unless the file marks them as undirected.
	Directed
	// Undirected drops every direction.
	Undirected
)
