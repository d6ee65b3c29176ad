// Package features works out which of some patterns each graph holds, and writes
// that as a matrix.
//
// The patterns are matched in slices that fit in memory. Each slice leaves a run
// with a row for each graph, and the writers read all runs side by side.
package features

import (
	"cmp"
	"context"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/match"
)

const (
	treeShare = 45
	blockSize = 16 * budget.KiB
)

// Table is the matrix in a store. It is part of a job's state.
type Table struct {
	Patterns dataset.Set
	// Counted says that the rows have numbers of instances.
	Counted bool
	// WholeRings says that the patterns were mined with whole rings.
	WholeRings bool
	Slices     []Slice
}

// Slice holds the columns of the patterns from First up to End.
type Slice struct {
	First, End int
	// Rows has a row for each of the first Graphs graphs: the number of patterns
	// held, and for each the step from the one before and, if counted, the number
	// of its instances as text.
	Rows   kv.Blocks
	Graphs int
}

// Fill computes what is still missing of the table.
func (t *Table) Fill(ctx context.Context, j *job.Job, set *dataset.Set) error {
	done := len(t.Slices)
	if done > 0 && t.Slices[done-1].Graphs < set.Graphs {
		done--
	}
	first := 0
	if done > 0 {
		first = t.Slices[done-1].End
	}
	slicer := match.NewSlicer(j.Budget.Share(treeShare), j.Budget.Workers, func(tree *match.Tree) error {
		next := Slice{First: first + tree.First, End: first + tree.First + tree.Len()}
		// Under another budget, an unfinished slice would end elsewhere.
		if done == len(t.Slices) || t.Slices[done].End != next.End {
			t.Slices = append(t.Slices[:done], next)
		}
		done++
		j.Portion(float64(next.First)/float64(t.Patterns.Graphs), float64(next.End)/float64(t.Patterns.Graphs))
		return t.Slices[done-1].fill(ctx, j, tree, match.Graphs{Store: j.Store, Set: set, Budget: j.Budget, Counting: t.Counted})
	})
	slicer.WholeRings = t.WholeRings
	if err := slicer.AddSet(ctx, j.Store, &t.Patterns, first); err != nil {
		return err
	}
	return slicer.Flush()
}

func (s *Slice) fill(ctx context.Context, j *job.Job, tree *match.Tree, in match.Graphs) error {
	if s.Graphs > 0 {
		starts, err := in.Set.Starts(j.Store)
		if err != nil {
			return err
		}
		in.FirstBlock = dataset.BlockOf(starts, s.Graphs)
	}
	w := j.Store.NewWriter()
	defer w.Discard()
	var block, digits []byte
	return tree.Scan(ctx, in, func(row match.Row) error {
		if row.Graph < s.Graphs {
			return nil
		}
		block = wire.Append(block, len(row.Patterns))
		before := tree.First
		for i, p := range row.Patterns {
			if block, before = wire.Append(block, p-before), p; in.Counting {
				digits = row.Counts[i].Append(digits[:0])
				block = wire.AppendText(block, digits)
			}
		}
		j.Advance(float64(row.Graph) / float64(in.Set.Graphs))
		pause := row.Graph+1 == in.Set.Graphs || j.Due()
		if !pause && len(block) < blockSize {
			return nil
		}
		err := w.Append(block)
		if block = block[:0]; err != nil || !pause {
			return err
		}
		run, err := w.Finish()
		if err != nil {
			return err
		}
		s.Rows, s.Graphs = append(s.Rows, run), row.Graph+1
		return j.Commit(ctx)
	})
}

// present is the value of a pattern that is not counted.
var present = []byte("1")

// rows reads a table graph by graph.
type rows struct {
	store  kv.Store
	table  *Table
	slices []sliceReader
}

type sliceReader struct {
	blocks int
	block  []byte
	rest   wire.Reader
}

func (t *Table) rows(st kv.Store) *rows { return &rows{st, t, make([]sliceReader, len(t.Slices))} }

// next calls visit for each pattern that the next graph holds, with its value.
func (r *rows) next(ctx context.Context, visit func(pattern int, value []byte) error) (err error) {
	value := present
	for i := range r.slices {
		in := &r.slices[i]
		if !in.rest.More() {
			if in.block, err = r.store.Block(r.table.Slices[i].Rows, in.blocks, in.block); err != nil || ctx.Err() != nil {
				return cmp.Or(err, ctx.Err())
			}
			in.blocks, in.rest = in.blocks+1, wire.NewReader(in.block)
		}
		pattern := r.table.Slices[i].First
		for range in.rest.Int() {
			if pattern += in.rest.Int(); r.table.Counted {
				value = in.rest.Text()
			}
			if err := visit(pattern, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// EachRow calls visit for each of the set's graphs that holds a pattern, with their numbers in
// ascending order. The list is valid during the call only.
func (t *Table) EachRow(ctx context.Context, st kv.Store, graphs int, visit func(graph int, patterns []uint32)) error {
	var held []uint32
	r, note := t.rows(st), func(pattern int, _ []byte) error {
		held = append(held, uint32(pattern))
		return nil
	}
	for graph := range graphs {
		held = held[:0]
		if err := r.next(ctx, note); err != nil {
			return err
		}
		if len(held) > 0 {
			visit(graph, held)
		}
	}
	return nil
}
