// Package format is what the folder of a format builds on. A [Format] has a look and
// a reader, which hands pieces to a [Reading]. Formats whose graphs are stretches of
// lines are cut by a [Splitter]. The others give rows to a [Packer], which tables and
// TU data sets first put through a [RowSorter].
package format

import (
	"context"
	"fmt"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
)

// BatchSize is about how many bytes of input make one batch.
const BatchSize = 128 * budget.KiB

// BatchCost is the [Batch.Cost] at which small pieces make a batch.
const BatchCost = 6 * BatchSize

// Env is what a source may use while it reads.
type Env struct {
	// Budget bounds the source's own buffers, at a share of 25, and decides
	// which graphs are too large.
	Budget budget.Budget
	// ScratchDir is a folder for temporary files, which may not exist yet.
	ScratchDir string
	// Formulas asks for ids on atoms, from which a drawing can show their hydrogens and charges.
	Formulas bool
}

// Source calls emit for each batch of a set of graphs. The cuts between batches
// depend on the input alone, so an interrupted load can skip those it has.
type Source func(ctx context.Context, env Env, emit func(Batch) error) error

// Batch is some consecutive graphs, not yet parsed.
type Batch struct {
	// Cost is about how much memory the batch and its decoding take.
	Cost int
	// Done is the share of the whole input read so far, or 0 if unknown.
	Done float64
	// Decode calls visit for each graph, which is valid during the call only.
	Decode func(visit func(*graph.Graph) error) (Notes, error)
}

// Notes is what decoding found besides graphs.
type Notes struct {
	// Molecules says that labels are element symbols and bond names.
	Molecules bool
	// Charges says that the symbols carry formal charges.
	Charges bool
	// MarksDirection says that the input tells directed edges from its plain
	// ones, so that gSpan output should too.
	MarksDirection bool
	// Skipped counts the broken records left out.
	Skipped  int
	Warnings []string
}

// MaxWarnings is the most warnings that are kept.
const MaxWarnings = 20

// Add merges the notes of a later batch, dropping repeated warnings.
func (n *Notes) Add(later Notes) {
	n.Molecules = n.Molecules || later.Molecules
	n.Charges = n.Charges || later.Charges
	n.MarksDirection = n.MarksDirection || later.MarksDirection
	n.Skipped += later.Skipped
	for _, warning := range later.Warnings {
		n.Warn("%s", warning)
	}
}

// Warn adds a warning, unless it is there already.
func (n *Notes) Warn(format string, args ...any) {
	if len(n.Warnings) >= MaxWarnings {
		return
	}
	if warning := fmt.Sprintf(format, args...); !slices.Contains(n.Warnings, warning) {
		n.Warnings = append(n.Warnings, warning)
	}
}

// reject returns the fault of a broken record. With skip it counts the record
// instead, and tells of the first few.
func (n *Notes) reject(cause error, skip bool) error {
	if !skip {
		return cause
	}
	if n.Skipped++; len(n.Warnings) < MaxWarnings/2 {
		n.Warn("skipped %v", cause)
	}
	return nil
}
