package gravel

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/search"
	"github.com/gravel/gravel/internal/write/listing"
	"github.com/gravel/gravel/internal/write/report"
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
	// Classes lists the graphs' classes, unless there are more than 1000.
	Classes []graph.Class
}

// Result gives access to a run's patterns, which stay in the store until it is
// closed.
type Result struct {
	Summary Summary

	listing listing.Listing
	request report.Request
	space   *workspace.Workspace
}

func newResult(ctx context.Context, t *task, state *mineState, selection Selection) (*Result, error) {
	set, s := &state.Set, state.Search
	floor, err := selection.floor(set.Graphs)
	if err != nil {
		return nil, err
	}
	if s == nil { // The run is still loading its input.
		s = &search.State{Lists: true, Seeding: &search.Seeding{}}
	}
	if selection.Where && !s.Lists {
		return nil, fault.New(ErrMismatch, "the run in %s did not record which graphs hold each pattern: mine again with --where", t.Store.Dir())
	}
	filter := selection.filter(max(floor, s.Support))
	if selection.Top > 0 {
		if filter.Cut, err = filter.Kth(ctx, t.Store, s.Results(), selection.Top); err != nil {
			return nil, err
		}
	}
	r := &Result{request: describeRequest(state.Origin, selection), space: t.space}
	r.listing = listing.Listing{
		Store: t.Store, Budget: t.Budget, Set: set, Labels: s.Census.Labels, Levels: s.Results(),
		Filter: filter, Lists: s.Lists, Where: selection.Where, Best: selection.Best,
	}
	r.Summary = Summary{
		Graphs: set.Graphs, Vertices: set.Vertices, Edges: set.Edges, Skipped: set.Notes.Skipped,
		Support: max(filter.Support, filter.Cut), Partial: !s.Reaches(selection.MaxEdges),
		Directed: set.PlainEdgesDirected(), Molecules: set.Notes.Molecules,
	}
	for _, l := range s.Finished() {
		r.Summary.Levels = append(r.Summary.Levels, describeLevel(l))
	}
	if err := r.listing.Classify(ctx, string(selection.Rank), t.resources.warn); err != nil {
		return nil, err
	}
	r.Summary.Classes = slices.Clone(r.listing.Describe().Classes)
	return r, nil
}

// Patterns yields the patterns by size, then falling support, then canonical
// label. If they are ranked, falling score comes first. A pattern may be kept,
// but its Graphs can be read only until the result is closed, and not at the same
// time as another's from the same loop.
func (r *Result) Patterns(ctx context.Context) iter.Seq2[*graph.Pattern, error] {
	return r.listing.Patterns(ctx)
}

// WhyEmpty explains a result without patterns, and says what to change.
func (r *Result) WhyEmpty(ctx context.Context) string {
	s := r.Summary
	largest := 0
	for record, err := range (results.Filter{Support: s.Support}).Select(ctx, r.listing.Store, r.listing.Levels) {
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
func (r *Result) Close() error { return r.space.Close(nil) }

// CloseWithError is Close for a caller that may have failed to use the result. If
// cause is not nil, a default store is kept, so that the next try need not start over.
func (r *Result) CloseWithError(cause error) error { return r.space.Close(cause) }
