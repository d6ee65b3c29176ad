package gravel

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/features"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/read"
)

// featuresKind is the kind of store that Features makes.
const featuresKind = "features"

// FeatureOptions says what [Features] computes and what it may use.
type FeatureOptions struct {
	Resources
	// Counts asks for the number of instances, where otherwise there is a 1.
	Counts bool
	// IgnoreLabels names the labels to leave out, so as to match the shape alone.
	IgnoreLabels Labels
}

// featuresState is stored in the manifest, under its field names.
type featuresState struct {
	workspace.Head
	// Patterns is the origin of the table's patterns.
	Patterns workspace.Origin
	Table    features.Table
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
	ignore, err := options.IgnoreLabels.ignored()
	if err != nil {
		return nil, err
	}
	if slices.Contains(patterns.Paths, "-") && slices.Contains(in.Paths, "-") && patterns.Stdin == nil && in.Stdin == nil {
		return nil, fault.New(ErrOption, "the patterns and the graphs cannot both come from standard input: put one of them in a file")
	}
	given, err := openPatterns(ctx, patterns, read.Options(in.ReadOptions))
	if err != nil {
		return nil, err
	}
	defer given.Close(nil)
	var state featuresState
	t, err := startTask(ctx, in, ignore, options.Resources, featuresKind, fmt.Sprint(options.Counts, patterns.Paths), &state)
	if err != nil {
		return nil, err
	}
	if err := t.Run(ctx, func(ctx context.Context) error { return state.run(ctx, t, given, options.Counts) }); err != nil {
		return nil, errors.Join(err, t.space.Close(err))
	}
	return &Matrix{
		Graphs: state.Set.Graphs, Patterns: state.Table.Patterns.Graphs, Skipped: state.Set.Notes.Skipped,
		notify: options.notify, space: t.space,
		matrix: features.Matrix{Table: &state.Table, Store: t.Store, Set: &state.Set, Budget: t.Budget},
	}, nil
}

func (s *featuresState) run(ctx context.Context, t *task, given *givenPatterns, counts bool) error {
	if _, err := t.admit(&s.Head); err != nil {
		return err
	}
	s.Finished = false
	if err := t.load(ctx, &s.Head); err != nil {
		return err
	}
	if s.Patterns.Difference(given.Origin) != "" || s.Table.Counted != counts {
		s.Patterns, s.Table = given.Origin, features.Table{Counted: counts}
	}
	t.Begin(job.Progress{Stage: "patterns"})
	if err := s.Table.Patterns.Load(ctx, t.Job, given.against(&s.Set), s.Origin.Ignore); err != nil {
		return err
	}
	warnOfPatterns(t.resources, s.Table.Patterns.Totals, s.Table.Patterns.Notes, t.Store, &s.Set)
	t.Begin(job.Progress{Stage: "match"})
	if err := s.Table.Fill(ctx, t.Job, &s.Set); err != nil {
		return err
	}
	s.Finished = true
	return t.record(ctx)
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
