package gravel

import (
	"cmp"
	"context"
	"fmt"
	"iter"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/budget"
	"github.com/gravel/gravel/internal/column"
	"github.com/gravel/gravel/internal/dataset"
	"github.com/gravel/gravel/internal/fault"
	"github.com/gravel/gravel/internal/postings"
	"github.com/gravel/gravel/internal/results"
	"github.com/gravel/gravel/store"
)

// Summary describes a run and its input.
type Summary struct {
	Graphs, Vertices, Edges int
	// Skipped counts the broken records that were left out of the input.
	Skipped int
	// Support is the number of graphs that a reported pattern is in at least.
	Support int
	// Levels holds the figures of the finished levels.
	Levels []Level
	// Partial says that the run is unfinished: larger patterns than those of
	// Levels are missing.
	Partial bool
	// Directed says that all edges are directed, by the format's convention or
	// by request.
	Directed bool
	// Molecules says that the labels are element symbols and bond names.
	Molecules bool
}

// Result gives access to a run's patterns, which stay in the store until it is
// closed.
type Result struct {
	Summary Summary

	store  *store.Store
	budget budget.Budget
	close  func(cause error) error
	set    *dataset.Set
	search *search
	filter results.Filter
	where  bool
}

func newResult(ctx context.Context, t *task, state *mineState, selection Selection) (*Result, error) {
	set, s := &state.Set, state.Search
	floor, err := selection.floor(set.Graphs)
	if err != nil {
		return nil, err
	}
	if selection.Where && !s.Lists {
		return nil, fault.New(ErrMismatch, "the run in %s did not record which graphs hold each pattern: mine again with --where", t.Store.Dir())
	}
	r := &Result{
		store: t.Store, budget: t.Budget, close: t.space.Close, set: set, search: s,
		filter: selection.filter(max(floor, s.Support)), where: selection.Where,
	}
	if selection.Top > 0 {
		if r.filter.Cut, err = r.filter.Kth(ctx, r.store, s.results(), selection.Top); err != nil {
			return nil, err
		}
	}
	r.Summary = Summary{
		Graphs: set.Graphs, Vertices: set.Vertices, Edges: set.Edges, Skipped: set.Notes.Skipped,
		Support: max(r.filter.Support, r.filter.Cut), Partial: !s.reaches(selection.MaxEdges),
		Directed: set.PlainEdgesDirected(), Molecules: set.Notes.Molecules,
	}
	for _, l := range s.finished() {
		r.Summary.Levels = append(r.Summary.Levels, l.Figures)
	}
	return r, nil
}

// Patterns yields the patterns by size, then falling support, then canonical
// label. To spare allocations, each is valid only until the next.
func (r *Result) Patterns(ctx context.Context) iter.Seq2[*graph.Pattern, error] {
	return func(yield func(*graph.Pattern, error) bool) {
		speller := results.NewSpeller(column.NewReader(r.store, r.search.Census.Labels, r.budget.Share(25)))
		names := r.set.Names(r.store, r.budget.Share(40))
		var p graph.Pattern
		for record, err := range r.filter.Select(ctx, r.store, r.search.results()) {
			if err == nil {
				p.Support, err = record.Support, speller.Spell(record.Label, &p)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			if r.where {
				p.Graphs = graphIDs(names, postings.Graphs(r.store, record.Level.Lists[record.Slice], uint32(record.Number)))
			}
			if !yield(&p, nil) {
				return
			}
			p.ID++
		}
	}
}

func graphIDs(names dataset.Names, numbers iter.Seq2[int, error]) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		for number, listErr := range numbers {
			id, err := names.ID(number)
			if err = cmp.Or(listErr, err); !yield(id, err) || err != nil {
				return
			}
		}
	}
}

// WhyEmpty explains a result without patterns, and says what to change.
func (r *Result) WhyEmpty(ctx context.Context) string {
	s := r.Summary
	largest := 0
	for record, err := range (results.Filter{Support: s.Support}).Select(ctx, r.store, r.search.results()) {
		if err == nil {
			largest = record.Edges
		}
	}
	switch {
	case s.Graphs == 0:
		return "the input has no graphs"
	case s.Support > s.Graphs:
		return fmt.Sprintf("support %d, but only %d graphs: lower --support", s.Support, s.Graphs)
	case s.Edges == 0:
		return "the graphs have no edges"
	case s.Partial:
		return "the run has not got that far"
	case largest == 0:
		return fmt.Sprintf("no edge, with its labels, is in %d of the %d graphs: lower --support", s.Support, s.Graphs)
	}
	return fmt.Sprintf("the largest pattern at support %d has %d edges: lower --min-edges or --support", s.Support, largest)
}

// Close releases the store, and removes it if it is a default one.
func (r *Result) Close() error { return r.CloseAfter(nil) }

// CloseAfter is Close for a caller that may have failed to use the patterns. If
// cause is not nil, a default store is kept, so that the next try need not mine
// from the start.
func (r *Result) CloseAfter(cause error) error {
	closeOnce := r.close
	r.close = func(error) error { return nil }
	return closeOnce(cause)
}
