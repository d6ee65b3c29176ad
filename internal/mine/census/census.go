// Package census holds a set's frequent labels and edge types, as package count
// has found them, and reads the graphs without the others.
package census

import (
	"cmp"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/tally"
)

// Census is part of a job's state.
type Census struct {
	Support int
	// Rings says that the edges on cycles are marked, and so are types of their own.
	Rings bool
	// Labels holds the frequent labels' texts, in order.
	Labels column.Column
	// Ranks maps each block's labels to places in Labels.
	Ranks kv.Run
	// Types lists the frequent edge types as extensions of single vertices: the
	// vertex's label, the extension and its support.
	Types kv.Run

	// Step counts the finished steps; Pending and Counts belong to the next.
	Step    int
	Pending []parallel.Range
	Counts  tally.Saved
}

// New returns a census that has not begun.
func New(set *dataset.Set, support int) Census {
	return Census{Support: support, Pending: job.All(set.Blocks.Len())}
}

// AppendType appends an entry of Types.
func AppendType(block []byte, near uint32, x lattice.Counted) []byte {
	return wire.Append(x.Append(wire.Append(block, near)), x.Support)
}

// EachType calls visit for each frequent edge type, from both of its ends, in
// the order of the near label.
func (c *Census) EachType(s kv.Store, visit func(near uint32, x lattice.Counted) error) (err error) {
	cursor := s.Scan(c.Types)
	for err == nil && cursor.Next() {
		for in := wire.NewReader(cursor.Value()); err == nil && in.More(); {
			err = visit(in.Uint32(), lattice.Counted{Extension: lattice.ReadExtension(&in), Support: in.Uint32()})
		}
	}
	return cmp.Or(err, cursor.Close())
}

// Alphabet returns the codes of the commonest edge types.
func (c *Census) Alphabet(s kv.Store) (*lattice.Alphabet, error) {
	var alphabet lattice.Alphabet
	defer alphabet.Close()
	return &alphabet, c.EachType(s, func(near uint32, x lattice.Counted) error {
		if x.IsLeaf() {
			alphabet.Offer(lattice.Letter{Near: graph.Label(near), Kind: x.Kind}, x.Support)
		}
		return nil
	})
}
