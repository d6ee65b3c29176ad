package gravel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/chem"
	"github.com/gravel/gravel/internal/dataset"
	"github.com/gravel/gravel/internal/fault"
	"github.com/gravel/gravel/internal/input"
	"github.com/gravel/gravel/internal/kv"
	"github.com/gravel/gravel/internal/workspace"
)

// givenPatterns is graphs to look for in a set: patterns, or queries.
type givenPatterns struct{ *workspace.Workspace }

// openPatterns finds the files. End the result with Close.
func openPatterns(ctx context.Context, in Input) (*givenPatterns, error) {
	w, err := workspace.New(ctx, in.withIgnore(dataset.Ignore{}))
	if err != nil {
		return nil, err
	}
	for _, file := range w.Origin.Files {
		if isForPeople(file.Path) {
			err := fault.New(ErrInput, "%s:1: patterns cannot be read back from CSV, DOT or HTML: have gravel mine or gravel export write them to a .lg or .jsonl file", file.Name)
			return nil, errors.Join(err, w.Close(err))
		}
	}
	return &givenPatterns{w}, nil
}

// isForPeople recognises the pattern formats that are no input format.
func isForPeople(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false // Reading it will say why.
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, 32))
	return slices.ContainsFunc([]string{"id,support,", "graph pattern_", "digraph pattern_", "<!doctype html"}, func(start string) bool {
		return strings.HasPrefix(strings.ToLower(string(head)), start)
	})
}

// against returns the patterns as they are meant for a set. Patterns mined from a
// set that is directed throughout spell their edges as plain ones.
func (p *givenPatterns) against(set *dataset.Set) input.Source {
	options := p.Origin.Options
	if len(p.Origin.Files) == 0 || options.Direction != graph.AsWritten || set.Edges == 0 || !set.PlainEdgesDirected() {
		return p.Source
	}
	options.Direction = graph.Directed
	return input.FromFiles(p.Origin.Files, options)
}

// patternWarnings returns what to tell the user after reading patterns for a set.
func patternWarnings(patterns input.Notes, st kv.Store, set *dataset.Set) []string {
	var warnings []string
	for _, warning := range patterns.Warnings {
		warnings = append(warnings, "warning: "+warning)
	}
	if patterns.Skipped > 0 {
		warnings = append(warnings, fmt.Sprintf("warning: invalid records among the graphs to look for were skipped: %d", patterns.Skipped))
	}
	if patterns.Molecules && !hasMoleculeLabels(st, set) {
		warnings = append(warnings, "warning: molecules are being looked for in graphs whose labels are not element symbols and bond names")
	}
	return warnings
}

// hasMoleculeLabels reports whether molecules could be found in a set. Besides
// those read as molecules, that goes for molecules converted to another format.
func hasMoleculeLabels(st kv.Store, set *dataset.Set) bool {
	var block dataset.Block
	if set.Notes.Molecules || set.Graphs == 0 || block.Read(st, set, 0) != nil {
		return true // A failure to read shows again in the search.
	}
	var elements, bonds bool
	for _, label := range block.Labels {
		elements, bonds = elements || chem.AtomicNumber(label.Text) > 0, bonds || chem.BondOf(label.Text) != chem.Any
	}
	return elements && (bonds || set.Edges == 0)
}

// readLike returns patterns with those options of a set that change what a graph
// is, where they have none of their own. Graphs from a program stay as they are.
func readLike(patterns Input, set input.Options) Input {
	if len(patterns.Paths) == 0 {
		return patterns
	}
	own := &patterns.ReadOptions
	own.Direction, own.Simple = cmp.Or(own.Direction, set.Direction), own.Simple || set.Simple
	own.Hydrogens, own.BondsAsWritten = own.Hydrogens || set.Hydrogens, own.BondsAsWritten || set.BondsAsWritten
	const unlabelled = "none"
	if set.VertexLabel == unlabelled {
		own.VertexLabel = cmp.Or(own.VertexLabel, unlabelled)
	}
	if set.EdgeLabel == unlabelled {
		own.EdgeLabel = cmp.Or(own.EdgeLabel, unlabelled)
	}
	return patterns
}
