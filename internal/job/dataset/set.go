// Package dataset loads a set of graphs into a store and reads it back.
//
// Graphs are kept in blocks, each with a dictionary of its own labels. Loading
// therefore needs no table that grows with the input, and blocks can be read in
// any order on any core.
package dataset

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/stream"
	"github.com/gravel/gravel/internal/read"
)

// MaxGraphs is the most graphs that a set may have.
const MaxGraphs = math.MaxInt32

// Set describes stored graphs. It is part of a job's state.
type Set struct {
	Blocks       kv.Blocks
	IDs, Classes column.Column
	Totals
	Notes read.Notes

	// Batches counts the batches of the input loaded so far.
	Batches int
	Loaded  bool
	// Joined says that the graphs are kept elsewhere, as one network, and only counted here.
	Joined bool
}

// Totals sums up some graphs.
type Totals struct {
	Graphs, Vertices, Edges int
	DirectedEdges           int
	// Classified counts the graphs that have a class.
	Classified int
	// LargestCost is the memory that the largest graph needs.
	LargestCost int
}

// Add adds more graphs.
func (t *Totals) Add(more Totals) {
	t.Graphs += more.Graphs
	t.Vertices += more.Vertices
	t.Edges += more.Edges
	t.DirectedEdges += more.DirectedEdges
	t.Classified += more.Classified
	t.LargestCost = max(t.LargestCost, more.LargestCost)
}

// Reopened returns a copy of the set to load more graphs into.
func (s *Set) Reopened() Set {
	more := *s
	more.Blocks, more.IDs, more.Classes = slices.Clone(s.Blocks), s.IDs.Clone(), s.Classes.Clone()
	more.Notes.Warnings, more.Batches, more.Loaded = nil, 0, false
	return more
}

// PlainEdgesDirected reports whether gSpan text should spell directed edges "e".
func (s *Set) PlainEdgesDirected() bool {
	return s.DirectedEdges == s.Edges && !s.Notes.MarksDirection
}

// Names looks up graphs' ids and classes by their numbers. It is not safe for
// concurrent use.
type Names struct{ ids, classes *column.Reader }

// Names returns a reader that caches about room bytes.
func (s *Set) Names(st kv.Store, room int) Names {
	return Names{column.NewReader(st, s.IDs, room/2), column.NewReader(st, s.Classes, room/2)}
}

// ID returns the input's id for a graph, or else its number.
func (n Names) ID(number int) (string, error) {
	id, err := n.ids.At(number)
	if id == "" {
		id = strconv.Itoa(number)
	}
	return id, err
}

// IDs turns a list of numbers into one of ids.
func (n Names) IDs(numbers iter.Seq2[int, error]) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		for number, listErr := range numbers {
			id, err := n.ID(number)
			if err = cmp.Or(listErr, err); !yield(id, err) || err != nil {
				return
			}
		}
	}
}

// Class returns a graph's class.
func (n Names) Class(number int) (string, error) { return n.classes.At(number) }

// Each calls visit for every graph in input order, with its ids and class. The
// graph is valid during the call only.
func (s *Set) Each(ctx context.Context, st kv.Store, visit func(number int, g *graph.Graph) error) error {
	var block Block
	var g graph.Graph
	names := s.Names(st, 64*budget.KiB)
	for n := range s.Blocks.Len() {
		if err := block.Read(st, s, n); err != nil {
			return err
		}
		for block.Next() {
			block.Text(&g)
			var idErr, classErr error
			g.ID, idErr = names.ID(block.Graph.Number)
			g.Class, classErr = names.Class(block.Graph.Number)
			if err := cmp.Or(idErr, classErr, ctx.Err()); err != nil {
				return err
			}
			if err := visit(block.Graph.Number, &g); err != nil {
				return err
			}
		}
	}
	return nil
}

// Check reads all graphs, and compares them with the totals.
func (s *Set) Check(ctx context.Context, st kv.Store) error {
	var block Block
	graphs, edges := 0, 0
	for n := range s.Blocks.Len() {
		if err := errors.Join(block.Read(st, s, n), ctx.Err()); err != nil {
			return err
		}
		for ; block.Next(); graphs++ {
			if edges += len(block.Graph.Edges); block.Graph.Number != graphs {
				return fault.Damaged(st.Dir(), "graph %d stands where graph %d should", block.Graph.Number, graphs)
			}
		}
	}
	if !s.Joined && (graphs != s.Graphs || edges != s.Edges || s.IDs.Len != graphs || s.Classes.Len != graphs) {
		return fault.Damaged(st.Dir(), "it has %d graphs with %d edges, where the manifest lists %d with %d", graphs, edges, s.Graphs, s.Edges)
	}
	return nil
}

// Source returns a loaded set as an input.
func (s *Set) Source(st kv.Store) read.Source { return s.Subset(st, func(int) bool { return true }) }

// Subset is [Set.Source] for the graphs with some numbers.
func (s *Set) Subset(st kv.Store, has func(number int) bool) read.Source {
	return func(ctx context.Context, env read.Env, emit func(read.Batch) error) error {
		graphs := stream.Of(func(visit func(*graph.Graph) error) error {
			return s.Each(ctx, st, func(number int, g *graph.Graph) error {
				if !has(number) {
					return nil
				}
				return visit(g)
			})
		})
		if err := read.FromGraphs(graphs, read.Options{})(ctx, env, emit); err != nil {
			return err
		}
		return emit(read.Batch{Decode: func(func(*graph.Graph) error) (read.Notes, error) { return s.Notes, nil }})
	}
}
