package gravel

import (
	"context"
	"io"
	"iter"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/read"
)

// Input is a set of graphs: either files, or graphs that a program builds.
type Input struct {
	// Paths names files or folders. "-" stands for Stdin, by default the process's.
	Paths []string
	Stdin io.Reader
	// Graphs is used if there are no Paths. It is read once, on any goroutine, and
	// each graph is copied before the next is asked for. Such graphs cannot be
	// compared with stored ones, so only [Resume] and its like continue a job over them.
	Graphs iter.Seq2[*graph.Graph, error]

	ReadOptions
}

// ReadOptions says how to read files.
type ReadOptions struct {
	// Direction overrides the format's convention for edges.
	Direction graph.Direction
	// Format is "gspan", "tables", "subdue", "sdf", "smiles", "tu", "nel",
	// "graphml", "json", "gml", "events", "xes" or "parquet".
	// By default it is told by content and extension.
	Format string
	// Encoding names the character set of files without a byte-order mark, such
	// as "windows-1250". By default what is not UTF-8 is read as Windows-1252.
	Encoding string

	// VertexLabel and EdgeLabel name the attribute or column that holds the
	// labels. "none" leaves them empty.
	VertexLabel string
	EdgeLabel   string
	// GraphID and Class name the column, SDF field or graph attribute that holds
	// each graph's id and class.
	GraphID string
	Class   string
	// SMILESColumn names the column of a table that holds SMILES, or numbers it
	// from 1.
	SMILESColumn string

	// Hydrogens keeps the hydrogen atoms that a molecule lists.
	Hydrogens bool
	// BondsAsWritten turns off the recognition of aromatic rings.
	BondsAsWritten bool

	// Simple merges repeated edges and drops loops.
	Simple bool
	// SkipInvalid leaves out broken records, and counts them.
	SkipInvalid bool
	// Charges makes an atom's formal charge part of its label, as in "N+" or "Fe+3".
	Charges bool
	// Case, Activity and Time name the columns or attributes of an event log, where those
	// have no usual names. Each may be a list with commas, whose values are joined.
	Case, Activity, Time string
	// DateOrder is "dmy", "mdy" or "ymd", for a log whose dates leave that open.
	DateOrder string
}

// Files returns the input made of the given files or folders.
func Files(paths ...string) Input { return Input{Paths: paths} }

// Graphs returns the input made of the given graphs.
func Graphs(graphs ...*graph.Graph) Input {
	return Input{Graphs: func(yield func(*graph.Graph, error) bool) {
		for _, g := range graphs {
			if !yield(g, nil) {
				return
			}
		}
	}}
}

// Each calls visit for each graph in order, within the memory and workers of r.
// A graph is valid during the call only. Each returns the number of broken records
// that SkipInvalid left out, and sends warnings to r.OnNotice.
func (in Input) Each(ctx context.Context, r Resources, visit func(*graph.Graph) error) (skipped int, err error) {
	return in.internal().Each(ctx, r.internal(), visit)
}

func (in Input) internal() workspace.Input {
	return workspace.Input{Paths: in.Paths, Stdin: in.Stdin, Graphs: in.Graphs, Options: read.Options(in.ReadOptions)}
}
