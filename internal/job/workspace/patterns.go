package workspace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/chem"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/read"
)

// Patterns is graphs to look for in a set: patterns, or queries.
type Patterns struct {
	*Workspace
	// WholeRings and Charges say that the files mark their patterns as mined with those flags.
	WholeRings, Charges bool
	// own is the direction that the caller asked for.
	own graph.Direction
	// first is the first file, which stands for all.
	first read.Preview
}

// OpenPatterns finds the files, which are to be read like those of a set. End the
// result with Close.
func OpenPatterns(ctx context.Context, in Input, set read.Options) (*Patterns, error) {
	w, err := New(ctx, in)
	if err != nil {
		return nil, err
	}
	p := &Patterns{Workspace: w, own: in.Options.Direction}
	for i, file := range slices.Backward(w.Origin.Files) {
		if p.first = read.Peek(file); p.first.Unreadable {
			err := fault.New(fault.ErrInput, "%s:1: patterns cannot be read back from CSV, DOT or HTML: have gravel mine or gravel export write them to a .lg or .jsonl file", file.Name)
			return nil, errors.Join(err, w.Close(err))
		}
		if i < len(w.Origin.Files)-1 && p.first.WholeRings != p.WholeRings {
			err := fault.New(fault.ErrInput, "%s:1: only one of this file and %s was mined with --whole-rings: look for their patterns in two runs", file.Name, w.Origin.Files[i+1].Name)
			return nil, errors.Join(err, w.Close(err))
		}
		p.WholeRings, p.Charges = p.first.WholeRings, p.Charges || p.first.Charges
	}
	if set.Charges = set.Charges || p.Charges; len(w.Origin.Files) > 0 {
		p.readLike(set)
	}
	return p, nil
}

// readLike takes over those options of a set that change what a graph is, where
// the patterns have none of their own.
func (p *Patterns) readLike(set read.Options) {
	own := &p.Origin.Options
	own.Direction = cmp.Or(own.Direction, set.Direction)
	// Edges that were mined without their labels can be parallel in a simple set.
	own.Simple = own.Simple || set.Simple && !p.first.Mined
	own.Hydrogens, own.BondsAsWritten = own.Hydrogens || set.Hydrogens, own.BondsAsWritten || set.BondsAsWritten
	own.Charges = own.Charges || set.Charges
	own.VertexLabel, own.EdgeLabel = cmp.Or(own.VertexLabel, p.labelLike(set.VertexLabel)), cmp.Or(own.EdgeLabel, p.labelLike(set.EdgeLabel))
}

// labelLike returns a set's choice of labels if the patterns can follow it: none,
// or an attribute or a column that they have too.
func (p *Patterns) labelLike(choice string) string {
	name := strings.ToLower(choice)
	// Every file has ids, but few patterns mean them as labels.
	if choice == "none" || p.first.Has(name) && name != "id" && !p.first.Mined {
		return choice
	}
	return ""
}

// Against returns the patterns as they are meant for a set. Mining spells directed
// edges as plain ones if the set has no others, and else spells the others so.
func (p *Patterns) Against(set *dataset.Set) read.Source {
	options := p.Origin.Options
	switch {
	case len(p.Origin.Files) == 0:
		return p.Source
	case p.own != graph.AsWritten || set.Edges == 0:
	case options.Direction == graph.AsWritten && set.PlainEdgesDirected() && !p.first.Markup:
		options.Direction = graph.Directed
	case options.Direction == graph.Directed && !set.PlainEdgesDirected() && p.first.Mined:
		options.Direction = graph.AsWritten
	}
	return func(ctx context.Context, env read.Env, emit func(read.Batch) error) error {
		env.Outdated = set.Notes.Outdated()
		return read.FromFiles(p.Origin.Files, options)(ctx, env, emit)
	}
}

// WarnOfPatterns tells the user what is odd about patterns that were read for a set.
func WarnOfPatterns(r Resources, patterns dataset.Totals, notes read.Notes, st kv.Store, set *dataset.Set) {
	for _, warning := range notes.Warnings {
		r.Warn(warning)
	}
	if notes.Skipped > 0 {
		r.Warn(fmt.Sprintf("invalid records among the graphs to look for were skipped: %d", notes.Skipped))
	}
	switch {
	case notes.Molecules && !HasMoleculeLabels(st, set):
		r.Warn("molecules are being looked for in graphs whose labels are not element symbols and bond names")
	case set.Edges > 0 && set.DirectedEdges == set.Edges && patterns.DirectedEdges < patterns.Edges:
		r.Warn("undirected edges are being looked for in graphs that have only directed ones: --directed reads plain edges as directed")
	case set.Edges > 0 && set.DirectedEdges == 0 && patterns.DirectedEdges > 0:
		r.Warn("directed edges are being looked for in graphs that have only undirected ones: --undirected drops their direction")
	}
}

// HasMoleculeLabels reports whether molecules could be found in a set. Besides
// those read as molecules, that goes for molecules converted to another format.
func HasMoleculeLabels(st kv.Store, set *dataset.Set) bool {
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
