package gravel

import (
	"io"
	"iter"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/input"
)

// Input is a set of graphs: either files, or graphs that a program builds.
type Input struct {
	// Paths names files or folders. "-" stands for Stdin.
	Paths []string
	Stdin io.Reader
	// Graphs is used if there are no Paths. It is read once, and each graph is
	// copied before the next is asked for.
	Graphs iter.Seq2[*graph.Graph, error]

	ReadOptions
}

// ReadOptions says how to read files.
type ReadOptions = input.Options

// Direction overrides a format's convention for edges.
type Direction = input.Direction

// The values of Direction.
const (
	// AsWritten follows the format.
	AsWritten = input.AsWritten
	// Directed makes edges directed, unless the file marks them as undirected.
	Directed = input.Directed
	// Undirected drops every direction.
	Undirected = input.Undirected
)

// Files returns the input made of the given files or folders.
func Files(paths ...string) Input { return Input{Paths: paths} }
