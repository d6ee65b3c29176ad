package gravel

import (
	"context"
	"errors"
	"io"
	"iter"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/dataset"
	"github.com/gravel/gravel/internal/input"
	"github.com/gravel/gravel/internal/workspace"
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

// Each calls visit for each graph in order, within the memory and workers of r.
// A graph is valid during the call only. Each returns the number of broken records
// that SkipInvalid left out, and sends warnings to r.OnNotice.
func (in Input) Each(ctx context.Context, r Resources, visit func(*graph.Graph) error) (skipped int, err error) {
	b, err := r.budget()
	if err != nil {
		return 0, err
	}
	w, err := workspace.New(ctx, in.withIgnore(dataset.Ignore{}))
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, w.Close(err)) }()
	scratch, err := w.ScratchDir()
	if err != nil {
		return 0, err
	}
	notes, err := input.EachAhead(ctx, w.Source, input.Env{Budget: b, ScratchDir: scratch}, visit, func(done float64) {
		if r.OnProgress != nil {
			r.OnProgress(Progress{Stage: "read", Done: done})
		}
	})
	if err != nil {
		return 0, err
	}
	for _, warning := range notes.Warnings {
		r.notify("warning: " + warning)
	}
	return notes.Skipped, nil
}

func (in Input) withIgnore(ignore dataset.Ignore) workspace.Input {
	return workspace.Input{Paths: in.Paths, Stdin: in.Stdin, Graphs: in.Graphs, Options: in.ReadOptions, Ignore: ignore}
}
