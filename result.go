package gravel

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/classes"
	"github.com/gravel/gravel/internal/fault"
	"github.com/gravel/gravel/internal/listing"
	"github.com/gravel/gravel/internal/report"
	"github.com/gravel/gravel/internal/results"
	"github.com/gravel/gravel/internal/search"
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
	close   func(cause error) error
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
	r := &Result{request: describeRequest(state.Origin, selection), close: t.space.Close}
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
	if err := r.addClasses(ctx, t, selection); err != nil {
		return nil, err
	}
	return r, nil
}

// addClasses finds the set's classes, and the statistic to rank by.
func (r *Result) addClasses(ctx context.Context, t *task, selection Selection) (err error) {
	l := &r.listing
	if l.Rank, err = classes.Ranking(selection.Rank, selection.Best); err != nil {
		return err
	}
	if l.Set.Classified > 0 {
		l.Classes, err = classes.Load(ctx, l.Store, l.Set.Classes, l.Budget.Share(listing.ClassShare))
	}
	switch tooMany := errors.Is(err, classes.ErrTooMany); {
	case tooMany && l.Rank != nil:
		return fault.New(ErrLimit, "--rank is not possible, because %w: group them into fewer", err)
	case tooMany:
		t.resources.notify(fmt.Sprintf("warning: %v, so supports by class are left out", err))
	case err != nil:
		return err
	case l.Classes != nil:
		r.Summary.Classes = slices.Clone(l.Classes.Classes)
	}
	if l.Rank != nil && l.Set.Loaded && len(r.Summary.Classes) < 2 {
		return errTooFewClasses(len(r.Summary.Classes))
	}
	return nil
}

func errTooFewClasses(n int) error {
	return fault.New(ErrOption, "--rank needs graphs of two or more classes, and these have %d: give an input with classes, or leave the flag out", n)
}

// Patterns yields the patterns by size, then falling support, then canonical
// label. If they are ranked, falling score comes first. To spare allocations,
// each is valid only until the next.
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
func (r *Result) Close() error { return r.CloseAfter(nil) }

// CloseAfter is Close for a caller that may have failed to use the patterns. If
// cause is not nil, a default store is kept, so that the next try need not mine
// from the start.
func (r *Result) CloseAfter(cause error) error {
	closeOnce := r.close
	r.close = func(error) error { return nil }
	return closeOnce(cause)
}
