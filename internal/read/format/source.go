// Package format is what the folder of a format builds on. A [Format] has a look and
// a reader, which hands pieces to a [Reading]. Formats whose graphs are stretches of
// lines are cut by a [Splitter]. The others give rows to a [Packer], which tables and
// TU data sets first put through a [RowSorter].
package format

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/read/format/plain"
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
	// Outdated asks for molecules as the first release read them.
	Outdated bool
	// Spill, if set, takes edges of a large graph ahead of it, and the graph follows without them.
	// Each batch must then be decoded as soon as it is emitted.
	Spill func([]graph.Edge) error
}

// spills reports whether a graph of the given cost is to be read in parts.
func (e Env) spills(cost int) bool { return e.Spill != nil && cost > e.Budget.Share(10) }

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
	// Normalised says that the molecules were not read by the first release.
	Normalised bool
	// MarksDirection says that the input tells directed edges from its plain
	// ones, so that gSpan output should too.
	MarksDirection bool
	// Skipped counts the broken records left out.
	Skipped  int
	Warnings []string

	// The ids of the first graph and the last, and one that two neighbours share.
	firstID, lastID, repeatedID string
}

// Outdated reports whether the first release read the molecules. It kept apart the spellings
// of a group such as nitro, so whatever is compared with them must be read in its way.
func (n *Notes) Outdated() bool { return n.Molecules && !n.Normalised }

// OutdatedWarning says what to do about that.
const OutdatedWarning = "an earlier release read the molecules in this store, and kept apart the two spellings of groups such as nitro: its reading is kept, but it is better to build the store again with --restart"

// follow notes the ids of the next graphs.
func (n *Notes) follow(first, last, repeated string) {
	if first == n.lastID {
		repeated = cmp.Or(first, repeated)
	}
	n.firstID, n.lastID, n.repeatedID = cmp.Or(n.firstID, first), cmp.Or(last, n.lastID), cmp.Or(n.repeatedID, repeated)
}

// MaxWarnings is the most warnings that are kept.
const MaxWarnings, mostAlike = 20, 3

// Add merges the notes of a later batch, dropping repeated warnings.
func (n *Notes) Add(later Notes) {
	n.Molecules = n.Molecules || later.Molecules
	n.Charges = n.Charges || later.Charges
	n.MarksDirection = n.MarksDirection || later.MarksDirection
	n.Normalised = n.Normalised || later.Normalised
	n.Skipped += later.Skipped
	known := n.repeatedID
	if n.follow(later.firstID, later.lastID, later.repeatedID); n.repeatedID != known {
		n.Warn("several graphs have the id %q, so results cannot tell them apart: give --graph-id file for their files' names, none for numbers, or another name", plain.Shorten(n.repeatedID))
	}
	for _, warning := range later.Warnings {
		n.Warn("%s", warning)
	}
}

// Warn adds a warning, unless it is there already. Of those that differ only in the place before
// their first colon and space, a few are kept, so that a folder's files do not crowd out the rest.
func (n *Notes) Warn(format string, args ...any) {
	if len(n.Warnings) >= MaxWarnings {
		return
	}
	warning, alike := fmt.Sprintf(format, args...), 0
	_, words, _ := strings.Cut(warning, ": ")
	for _, other := range n.Warnings {
		alike += int(wire.Bit(strings.HasSuffix(other, ": "+words) && !strings.HasPrefix(other, "skipped ") && !strings.Contains(other, " is not read")))
	}
	if len(n.Warnings) == MaxWarnings-1 {
		warning = "there may be more warnings, which are not shown"
	}
	if alike < mostAlike && !slices.Contains(n.Warnings, warning) {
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
