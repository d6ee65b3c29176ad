package gravel

import (
	"context"
	"io"

	"github.com/gravel/gravel/internal/features"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/job/workspace"
)

// FeatureOptions says what [Features] computes and what it may use.
type FeatureOptions struct {
	Resources
	// Counts asks for the number of instances, where otherwise there is a 1.
	Counts bool
	// IgnoreLabels names the labels to leave out, so as to match the shape alone.
	IgnoreLabels Labels
	// WholeRings matches patterns as [Selection].WholeRings does. Files that were mined
	// with it say so themselves.
	WholeRings bool
}

// Matrix says which of some patterns each graph of a set holds. It stays in a
// store until it is closed.
type Matrix struct {
	// Graphs is the number of rows, and Patterns that of columns.
	Graphs, Patterns int
	// Skipped counts the broken records that were left out of the input.
	Skipped int

	matrix features.Matrix
	notify func(string)
	space  *workspace.Workspace
}

// Features finds out which of the patterns each graph of in holds. The patterns
// can be any graphs, and are usually the output of [Mine]. Their files are read
// like those of in, as far as direction, labels, hydrogens and bonds go.
//
// Calling it again after a crash or a cancellation continues the work. A Store
// that holds the same graphs is reused for other patterns.
func Features(ctx context.Context, patterns, in Input, options FeatureOptions) (*Matrix, error) {
	graphs := in.internal()
	var err error
	if graphs.Ignore, err = dataset.ParseIgnore(string(options.IgnoreLabels)); err != nil {
		return nil, err
	}
	m, t, err := features.Run(ctx, patterns.internal(), graphs, options.internal(), options.Counts, options.WholeRings)
	if err != nil {
		return nil, err
	}
	return &Matrix{Graphs: m.Set.Graphs, Patterns: m.Table.Patterns.Graphs, Skipped: m.Set.Notes.Skipped, matrix: m, notify: t.Resources.Notify, space: t.Space}, nil
}

// WriteCSV writes a row for each graph, in input order: its id in the column
// "graph", and a column for each pattern, named by the pattern's id.
func (m *Matrix) WriteCSV(ctx context.Context, w io.Writer) error { return m.matrix.WriteCSV(ctx, w) }

// WriteLIBSVM writes a line for each graph, in input order: its class, or 0, and
// the patterns that it holds, numbered from 1. Classes that are not numbers are
// numbered from 1 in the order of their texts.
func (m *Matrix) WriteLIBSVM(ctx context.Context, w io.Writer) error {
	return m.matrix.WriteLIBSVM(ctx, w, m.notify)
}

// WriteEmbeddings writes a line of JSON for each instance, with the ids of its
// graph, its pattern and its vertices. If most is positive, it writes at most
// that many for one pattern in one graph.
func (m *Matrix) WriteEmbeddings(ctx context.Context, w io.Writer, most int) error {
	return m.matrix.WriteEmbeddings(ctx, w, most)
}

// Close releases the store, and removes it if it is a default one.
func (m *Matrix) Close() error { return m.space.Close(nil) }

// CloseWithError is Close for a caller that may have failed to use the matrix. If
// cause is not nil, a default store is kept, so that the next try need not start over.
func (m *Matrix) CloseWithError(cause error) error { return m.space.Close(cause) }
