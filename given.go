package gravel

import (
	"context"

	"github.com/gravel/gravel/internal/dataset"
	"github.com/gravel/gravel/internal/input"
	"github.com/gravel/gravel/internal/workspace"
)

// givenPatterns is graphs to look for in a set: patterns, or queries.
type givenPatterns struct{ *workspace.Workspace }

// openPatterns finds the files. End the result with Close.
func openPatterns(ctx context.Context, in Input) (*givenPatterns, error) {
	w, err := workspace.New(ctx, workspace.Input{Paths: in.Paths, Stdin: in.Stdin, Graphs: in.Graphs, Options: in.ReadOptions})
	return &givenPatterns{w}, err
}

// against returns the patterns as they are meant for a set. Patterns mined from a
// set that is directed throughout spell their edges as plain ones.
func (p *givenPatterns) against(set *dataset.Set) input.Source {
	options := p.Origin.Options
	if len(p.Origin.Files) == 0 || options.Direction != AsWritten || set.Edges == 0 || !set.PlainEdgesDirected() {
		return p.Source
	}
	options.Direction = Directed
	return input.FromFiles(p.Origin.Files, options)
}

// patternWarnings returns what to tell the user after reading patterns for a set.
func patternWarnings(patterns, set input.Notes) []string {
	var warnings []string
	for _, warning := range patterns.Warnings {
		warnings = append(warnings, "warning: "+warning)
	}
	if patterns.Molecules && !set.Molecules {
		warnings = append(warnings, "warning: the graphs were not read as molecules, so they match a molecule only if their labels are element symbols and bond names")
	}
	return warnings
}
