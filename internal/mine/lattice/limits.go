package lattice

import (
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
)

// The shapes that patterns can be held to, directions aside. A loop or a parallel
// edge is a cycle.
const (
	Tree = "tree"
	Path = "path"
)

// Limits bounds patterns by more than their number of edges. Whatever is within them,
// so are its connected parts. The zero value allows all. It is part of a job's state.
type Limits struct {
	MaxVertices int
	Shape       string
}

// Allows reports whether a pattern within the limits stays so with an extension.
func (l Limits) Allows(s *graph.Shape, x Extension) bool {
	switch {
	case !x.IsLeaf():
		return l.Shape == ""
	case len(s.Vertices) == l.MaxVertices:
		return false
	}
	return l.Shape != Path || degree(s, x.From) < 2
}

// Hold reports whether a connected pattern is within the limits.
func (l Limits) Hold(s *graph.Shape) bool {
	for v := 0; l.Shape == Path && v < len(s.Vertices); v++ {
		if degree(s, uint16(v)) > 2 {
			return false
		}
	}
	return (l.MaxVertices == 0 || len(s.Vertices) <= l.MaxVertices) && (l.Shape == "" || len(s.Edges) < len(s.Vertices))
}

// Within reports whether other allows all that l does.
func (l Limits) Within(other Limits) bool {
	return (other.MaxVertices == 0 || l.MaxVertices > 0 && l.MaxVertices <= other.MaxVertices) &&
		(other.Shape == "" || l.Shape == other.Shape || l.Shape == Path)
}

func degree(s *graph.Shape, v uint16) (edges int) {
	for _, e := range s.Edges {
		edges += int(wire.Bit(e.From == v || e.To == v))
	}
	return edges
}
