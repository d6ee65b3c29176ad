package graph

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
