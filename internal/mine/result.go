package mine

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/stage"
	"github.com/gravel/gravel/internal/write/listing"
	"github.com/gravel/gravel/internal/write/report"
)

// Result is the selected patterns of a run. Close its Space when done with it.
type Result struct {
	listing.Listing
	Space *workspace.Workspace
	// Figures describes the finished levels, and Partial says that some are missing.
	Figures []Figures
	Partial bool
	// Stopped and LikelySupport are as in the root package's summary.
	Stopped       error
	LikelySupport int
	request       report.Request
}

func newResult(ctx context.Context, t *workspace.Task, state *State, options Options, stopped error) (*Result, error) {
	selection := options.Selection
	// A run that is still loading its input has no search.
	s := cmp.Or(state.Search, &Search{Lists: true, Seeding: &stage.Seeding{}})
	floor, err := selection.Floor(state.population())
	if err != nil {
		return nil, err
	}
	filter := selection.filterOf(s, max(floor, s.Support))
	if selection.Top > 0 {
		if filter.Cut, err = filter.Kth(ctx, t.Store, s.Results(), selection.Top); err != nil {
			return nil, err
		}
	}
	switch reaches := s.Reaches(selection.MaxEdges) && stopped == nil; {
	case selection.Top > 0 && filter.Cut == 0 && floor < s.Support && reaches:
		// The top patterns are all there only if the cut lies within the run.
		return nil, fault.New(fault.ErrMismatch, "the run in %s has fewer than %d such patterns, down to its support of %d: run gravel mine with this --store and these flags", t.Store.Dir(), selection.Top, s.Support)
	case selection.Where && !s.Lists:
		return nil, fault.New(fault.ErrMismatch, "the run in %s did not record which graphs hold each pattern: mine again with --where", t.Store.Dir())
	}
	r := &Result{Space: t.Space, Stopped: stopped, request: report.Request{Top: selection.Top, Limits: selection.limits(), Ignore: state.Origin.Ignore}}
	r.Listing = listing.Listing{
		Store: t.Store, Budget: t.Budget, Set: &state.Set, Labels: s.Census.Labels, Levels: s.Results(),
		Filter: filter, Lists: s.Lists && !s.Images, LowerBounds: s.LowerBounds, Where: selection.Where, Best: selection.Best, MaxRing: s.MaxRing,
	}
	for _, file := range state.Origin.Files {
		r.request.Inputs = append(r.request.Inputs, file.Name)
	}
	for _, l := range s.Finished() {
		r.Figures = append(r.Figures, l.Figures)
	}
	if state.Network != nil {
		r.Network = state.Network.Names(t.Store, state.Set.Graphs)
	}
	if len(state.Origin.Files) > 0 {
		r.Origin = fmt.Sprint(state.Origin)
	}
	if err := r.keepToLimit(ctx, options.MaxPatterns); err != nil {
		return nil, err
	}
	r.Partial = r.Stopped != nil || !s.Reaches(selection.MaxEdges)
	return r, r.Classify(ctx, selection.Rank, t.Resources.Warn)
}

// Support returns the least support of a reported pattern.
func (r *Result) Support() int { return max(r.Filter.Support, r.Filter.Cut) }

// Write writes the patterns in the named format.
func (r *Result) Write(ctx context.Context, w io.Writer, format string, dfsCode bool) (listing.Totals, error) {
	run := r.Describe()
	run.Partial, run.PartialUpTo, run.DFSCode = r.Partial, len(r.Figures), dfsCode
	return report.WriteAs(ctx, w, format, &r.Listing, run, r.request)
}

// WhyEmpty explains a result without patterns, and says what to change.
func (r *Result) WhyEmpty(ctx context.Context) string {
	s, support, largest := r.Set, r.Support(), 0
	for record, err := range (results.Filter{Support: support, Limits: r.Filter.Limits}).Select(ctx, r.Store, r.Levels) {
		if err == nil {
			largest = record.Edges
		}
	}
	switch {
	case s.Graphs == 0:
		return "the input has no graphs"
	case r.Network != nil && largest == 0 && !r.Partial:
		return fmt.Sprintf("no edge, with its labels, has %d different vertices at each end: lower --support", support)
	case r.Network == nil && support > 1 && s.Graphs == 1:
		return fmt.Sprintf("support %d, but only 1 graph: support counts graphs, unless you give --support-by images", support)
	case r.Network == nil && support > s.Graphs:
		return fmt.Sprintf("support %d, but only %d graphs: lower --support", support, s.Graphs)
	case s.Edges == 0:
		return "the graphs have no edges"
	case r.Partial:
		return "the run has not got that far"
	case largest == 0 && r.MaxRing > 0:
		return fmt.Sprintf("no bridge, and no ring of up to %d edges, is in %d of the %d graphs: lower --support, raise --max-ring, or leave --whole-rings out", r.MaxRing, support, s.Graphs)
	case largest == 0 && r.request.Limits != (lattice.Limits{}):
		return fmt.Sprintf("no edge that --max-vertices and --shape allow is in %d of the %d graphs: leave them out, or lower --support", support, s.Graphs)
	case largest == 0:
		return fmt.Sprintf("no edge, with its labels, is in %d of the %d graphs: lower --support", support, s.Graphs)
	}
	return fmt.Sprintf("the largest pattern at support %d has %d edges: lower --min-edges or --support", support, largest)
}

// Export reads the results in a store without changing it.
func Export(ctx context.Context, options Options) (*Result, error) {
	var state State
	t, err := workspace.ReadTask(options.Resources, Kind, &state)
	if err != nil {
		return nil, err
	}
	selection := options.over(state.Request)
	if selection.Where && state.Request.LowerBounds {
		selection.Where = false
		options.Warn("the run had --lower-bounds, so its images cannot be listed")
	}
	options.Selection = selection
	var result *Result
	if err = selection.Check(); err == nil {
		err = state.covers(t.Store.Dir(), selection)
	}
	if s := state.Search; err == nil && s != nil && (!s.holds(selection) || s.needsRelating(selection)) {
		return mineAgain(ctx, t, &state, options)
	} else if err == nil {
		result, err = newResult(ctx, t, &state, options, nil)
	}
	if err != nil {
		return nil, t.Close(err)
	}
	return result, nil
}

// mineAgain answers an export that needs patterns which the stored search skipped. It
// searches the stored graphs in a default store, and closes t.
func mineAgain(ctx context.Context, t *workspace.Task, state *State, options Options) (*Result, error) {
	if !state.Finished && (options.MaxEdges == 0 || options.MaxEdges > len(state.Search.Levels)) {
		return nil, t.Close(fault.New(fault.ErrMismatch, "the run in %s cannot give these patterns before it is finished: continue it with gravel resume, or give --max-edges %d", t.Store.Dir(), max(1, len(state.Search.Levels))))
	}
	options.Notify("the stored run skipped patterns that these flags need, so its graphs are mined again")
	options.Store = ""
	r := newRun(options)
	space := &workspace.Workspace{Origin: state.Origin, Source: state.Set.Source(t.Store)}
	var err error
	if r.Task, err = workspace.OpenTask(space, options.Resources, Kind, fmt.Sprint("export", options.Selection), &r.stored); err != nil {
		return nil, t.Close(err)
	}
	err = r.begin(ctx)
	if err == nil {
		err = r.Run(ctx, r.mine)
	}
	return r.result(ctx, t.Close(err))
}

// covers refuses a selection that asks for patterns which the run did not look for.
func (state *State) covers(dir string, s Selection) error {
	if state.Search == nil {
		return nil
	}
	support, err := s.Floor(state.population())
	switch {
	case err != nil:
		return err
	case s.byImages() != state.Search.Images, state.Search.LowerBounds && support != state.Search.Support:
		return fault.New(fault.ErrMismatch, "the run in %s had another --support-by, or --lower-bounds at another support: run gravel mine with this --store and these flags", dir)
	case support < state.Search.Support && (s.Top == 0 || s.Maximal):
		return fault.New(fault.ErrMismatch, "the run in %s has support %d, above the %d asked for: run gravel mine with this --store and the lower --support", dir, state.Search.Support, support)
	case !s.limits().Within(state.Search.Limits), s.limits() != state.Search.Limits && !state.Search.Counts && state.Search.MaxRing == 0 && (s.Closed || s.Maximal):
		return fault.New(fault.ErrMismatch, "the run in %s had another --max-vertices or --shape: run gravel mine with this --store and these flags", dir)
	case state.Finished && !state.Search.Reaches(s.MaxEdges):
		return fault.New(fault.ErrMismatch, "the run in %s stopped at %d edges: run gravel mine with this --store and the larger --max-edges", dir, len(state.Search.Finished()))
	}
	return nil
}
