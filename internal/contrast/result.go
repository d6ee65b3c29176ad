package contrast

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"iter"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine/postings"
	"github.com/gravel/gravel/internal/write/patterns"
	"github.com/vmihailenco/msgpack/v5"
)

// Result is the findings of a run. Close its Space when done with it.
type Result struct {
	Space   *workspace.Workspace
	Summary Summary
	// Where gives each pattern its list of graphs.
	Where bool

	run *run
}

// Summary is the root package's ContrastSummary, which documents it.
type Summary struct {
	Focus, Other               string
	FocusGraphs, OtherGraphs   int
	Unclassified, Skipped      int
	Classes                    []graph.Class
	Test                       string
	Alpha                      float64
	FocusHeldOut, OtherHeldOut int
	Permutations               int
	Support, MaxEdges, MaxRing int
	Limited                    bool
	Mined, Tested, Findings    int
	FocusCovered, OtherCovered int
}

func (r *run) summary() Summary {
	g, search := r.groups, r.Search
	s := Summary{
		FocusGraphs: g.all.Focus, OtherGraphs: g.all.Other, Unclassified: r.Set.Graphs - g.all.total(), Skipped: r.Set.Notes.Skipped, Classes: g.classes(),
		Test: g.test, Alpha: r.Settings.alpha(), FocusHeldOut: g.held.Focus, OtherHeldOut: g.held.Other,
		Support: search.Support, MaxEdges: cmp.Or(r.Settings.MaxEdges, r.limit()), MaxRing: search.MaxRing, Mined: r.patterns(),
		Tested: r.Outcome.Tested, Findings: r.Outcome.Findings.Entries, FocusCovered: r.Outcome.Covered.Focus, OtherCovered: r.Outcome.Covered.Other,
	}
	if s.Focus, s.Other = g.names(r.Origin.Options.Class); r.Shuffles != nil {
		s.Permutations, s.MaxEdges = len(r.Shuffles.Least), cmp.Or(s.MaxEdges, r.Shuffles.MaxEdges)
	}
	s.Limited = s.MaxEdges != r.Settings.MaxEdges
	return s
}

// stored is a finding in the store: an array of these fields.
type stored struct {
	Vertices             []string
	Edges                []graph.Edge
	With, HeldOut, Added Counts
	P, Adjusted          float64
}

func (f *stored) encode() ([]byte, error) {
	var b bytes.Buffer
	e := msgpack.NewEncoder(&b)
	e.UseArrayEncodedStructs(true)
	e.UseCompactInts(true)
	err := e.Encode(f)
	return b.Bytes(), err
}

// Finding is the root package's type, which documents it.
type Finding struct {
	graph.Pattern
	FocusSupport, OtherSupport             int
	Precision                              float64
	OddsRatio, OddsRatioLow, OddsRatioHigh float64
	P, PAdjusted                           float64
	FocusHeldOut, OtherHeldOut             int
	NewlyCovered, NewlyCoveredOther        int
}

// Findings yields the findings in order, each in memory of its own.
func (r *Result) Findings(ctx context.Context) iter.Seq2[*Finding, error] {
	return func(yield func(*Finding, error) bool) {
		cursor, names := r.run.Store.Scan(r.run.Outcome.Findings), r.run.Set.Names(r.run.Store, r.run.Budget.Share(25))
		defer cursor.Close()
		for rank := 0; cursor.Next(); rank++ {
			f, err := r.finding(rank, cursor.Value())
			if err = cmp.Or(err, ctx.Err()); err == nil && r.Where {
				f.Graphs = names.IDs(r.graphs(rank))
			}
			if !yield(f, err) || err != nil {
				return
			}
		}
		if err := cursor.Err(); err != nil {
			yield(nil, err)
		}
	}
}

func (r *Result) finding(rank int, value []byte) (*Finding, error) {
	var s stored
	if err := msgpack.Unmarshal(value, &s); err != nil {
		return nil, fault.Damaged(r.run.Store.Dir(), "finding %d cannot be read: %v", rank, err)
	}
	f := &Finding{
		Pattern:      graph.Pattern{ID: rank, Support: s.With.total(), Vertices: s.Vertices, Edges: s.Edges, Score: s.With.lowerBound()},
		FocusSupport: s.With.Focus, OtherSupport: s.With.Other, Precision: s.With.share(), P: s.P, PAdjusted: s.Adjusted,
		FocusHeldOut: s.HeldOut.Focus, OtherHeldOut: s.HeldOut.Other, NewlyCovered: s.Added.Focus, NewlyCoveredOther: s.Added.Other,
	}
	g := r.run.groups
	if f.OddsRatio, f.OddsRatioLow, f.OddsRatioHigh = oddsRatio(s.With, g.all); g.table == nil {
		return f, nil
	}
	supports, err := g.table.Count(nil, r.graphs(rank))
	for i, support := range supports {
		if g.classOf(g.table.Classes[i].Name) != "" {
			f.ClassSupports = append(f.ClassSupports, support)
		}
	}
	return f, err
}

func (r *Result) graphs(rank int) iter.Seq2[int, error] {
	return postings.Graphs(r.run.Store, r.run.Outcome.Lists, uint32(rank))
}

// columns returns the fields that the formats of mining gain, and a finding's values for them.
func (r *Result) columns(f *Finding) (fields []patterns.Field, values []any) {
	whole := func(name string, n int) {
		fields, values = append(fields, patterns.Field{Name: name, Kind: patterns.Integer}), append(values, n)
	}
	fractional := func(name string, x float64) {
		fields, values = append(fields, patterns.Field{Name: name, Kind: patterns.Real}), append(values, rounded(x))
	}
	whole("focus_support", f.FocusSupport)
	whole("other_support", f.OtherSupport)
	fractional("precision", f.Precision)
	fractional("odds_ratio", f.OddsRatio)
	fractional("odds_ratio_low", f.OddsRatioLow)
	fractional("odds_ratio_high", f.OddsRatioHigh)
	fractional("p", f.P)
	fractional("p_adjusted", f.PAdjusted)
	if whole("newly_covered", f.NewlyCovered); r.Summary.Test == Holdout {
		whole("focus_held_out", f.FocusHeldOut)
		whole("other_held_out", f.OtherHeldOut)
	}
	return fields, values
}

// Write writes the findings in the named format.
func (r *Result) Write(ctx context.Context, w io.Writer, name string, dfsCode bool) error {
	format, err := patterns.Choose(name, "")
	if err != nil {
		return err
	}
	set := &r.run.Set
	run := patterns.Run{
		Directed: set.PlainEdgesDirected(), Molecules: set.Notes.Molecules, Charges: set.Notes.Charges,
		WholeRings: r.Summary.MaxRing > 0, Where: r.Where, DFSCode: dfsCode, Classes: r.Summary.Classes,
	}
	if format.Name() == patterns.HTML {
		return r.writeReport(ctx, w, run)
	}
	run.Extra, _ = r.columns(new(Finding))
	e := format.NewEncoder(w, run)
	if err := e.Begin(); err != nil {
		return err
	}
	for f, err := range r.Findings(ctx) {
		if err == nil {
			_, values := r.columns(f)
			err = e.Encode(&f.Pattern, values...)
		}
		if err != nil {
			return err
		}
	}
	return e.End(r.Summary.Findings)
}
