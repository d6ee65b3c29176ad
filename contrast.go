package gravel

import (
	"context"
	"io"
	"iter"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/contrast"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine"
)

// ContrastOptions says what [Contrast] looks for and what it may use.
type ContrastOptions struct {
	Comparison
	Resources
	// IgnoreLabels is as in [Options].
	IgnoreLabels Labels
	// Where gives each finding its list of graphs.
	Where bool
}

// Comparison says which graphs are set against which, and how. Zero values are the defaults.
type Comparison struct {
	// Focus names the classes of interest, which count as one: by default the rarest.
	Focus []string
	// Threshold turns classes that are numbers into "high", from that value up, and "low".
	Threshold *float64
	// Support is the least of the focus that a finding is in, and MaxOther the most of the
	// other graphs. By default the support is as low as can be significant.
	Support, MaxOther Support
	// MinEdges and MaxEdges bound the size. Without MaxEdges, the search ends when the
	// patterns become too many.
	MinEdges, MaxEdges int
	// Best is the most findings, all different: 20 by default. All gives every
	// significant pattern instead.
	Best int
	All  bool
	// Test is [TestHoldout] or [TestPermutation], and by default chosen by the size of the set.
	Test string
	// Alpha bounds the chance of any false finding: 0.05 by default.
	Alpha float64
	// Seed decides which graphs are held out, or how the classes are permuted.
	Seed int64
	// Molecules get whole rings unless OpenRings is set, and other graphs only with
	// WholeRings. MaxRing is as in [Selection].
	OpenRings, WholeRings bool
	MaxRing               int
}

// The ways to judge significance.
const (
	// TestHoldout chooses patterns on two thirds of the graphs, and tests them on the rest.
	TestHoldout = "holdout"
	// TestPermutation compares each pattern with the best ones under shuffled classes.
	TestPermutation = "permutation"
)

// Contrast finds the patterns that are significantly more common in one class of graphs than
// in the rest. To find none is no error. Graphs without a class are left out. Calling it again
// after a crash or a cancellation continues the run. Close the result when done with it.
func Contrast(ctx context.Context, in Input, options ContrastOptions) (*Findings, error) {
	input, c := in.internal(), options.Comparison
	var err error
	if input.Ignore, err = dataset.ParseIgnore(string(options.IgnoreLabels)); err != nil {
		return nil, err
	}
	return options.findings(contrast.Start(ctx, input, options.internal(), contrast.Settings{
		Focus: c.Focus, Threshold: c.Threshold, Support: mine.Support(c.Support), MaxOther: mine.Support(c.MaxOther),
		MinEdges: c.MinEdges, MaxEdges: c.MaxEdges, Best: c.Best, All: c.All, Test: c.Test, Alpha: c.Alpha, Seed: c.Seed,
		OpenRings: c.OpenRings, WholeRings: c.WholeRings, MaxRing: c.MaxRing,
	}))
}

// ResumeContrast finishes the interrupted run of [Contrast] in options.Store. It compares as
// that run asked, whatever options.Comparison says.
func ResumeContrast(ctx context.Context, options ContrastOptions) (*Findings, error) {
	return options.findings(contrast.Resume(ctx, options.internal()))
}

func (o ContrastOptions) findings(r *contrast.Result, err error) (*Findings, error) {
	if err != nil {
		return nil, err
	}
	r.Where = o.Where
	return &Findings{ContrastSummary(r.Summary), r}, nil
}

// Findings is the result of [Contrast], which stays in the store until it is closed.
type Findings struct {
	Summary ContrastSummary

	result *contrast.Result
}

// ContrastSummary describes a run of [Contrast], and what it has chosen by itself.
type ContrastSummary struct {
	// Focus and Other describe the two groups in words, such as "toxic = 1".
	Focus, Other             string
	FocusGraphs, OtherGraphs int
	// Unclassified counts the graphs that were left out for having no class, and Skipped the
	// broken records.
	Unclassified, Skipped int
	// Classes names each finding's ClassSupports. A threshold leaves it empty.
	Classes []graph.Class
	// Test is "holdout" or "permutation".
	Test                       string
	Alpha                      float64
	FocusHeldOut, OtherHeldOut int
	Permutations               int
	// Support is that of the search, in the focus without the graphs held out. MaxEdges is
	// 0 for no limit, and MaxRing for open rings.
	Support, MaxEdges, MaxRing int
	// Limited says that the search chose MaxEdges, because larger patterns were too many.
	Limited bool
	// These count patterns.
	Mined, Tested, Findings int
	// These count the graphs that hold any finding.
	FocusCovered, OtherCovered int
}

// Finding is a pattern that points to the focus.
type Finding struct {
	// Pattern's Support and Graphs leave out the graphs without a class. Its Score is a
	// lower confidence bound of the Precision.
	graph.Pattern
	FocusSupport, OtherSupport int
	// Precision is the share of the focus among the graphs that hold it.
	Precision float64
	// The odds ratio has a 95% interval.
	OddsRatio, OddsRatioLow, OddsRatioHigh float64
	// P is from Fisher's one-sided test, and PAdjusted is corrected for the whole search. With
	// TestHoldout they rest on the held-out graphs alone, of which these hold the pattern.
	P, PAdjusted               float64
	FocusHeldOut, OtherHeldOut int
	// These count its graphs, of the focus and others, that hold no earlier finding.
	NewlyCovered, NewlyCoveredOther int
}

// All yields the findings, the best first. Their Graphs are as in [Result.Patterns].
func (f *Findings) All(ctx context.Context) iter.Seq2[*Finding, error] {
	return func(yield func(*Finding, error) bool) {
		for finding, err := range f.result.Findings(ctx) {
			if !yield((*Finding)(finding), err) {
				return
			}
		}
	}
}

// Write writes the findings to w.
func (f *Findings) Write(ctx context.Context, w io.Writer, options WriteOptions) error {
	return f.result.Write(ctx, w, options.Format, options.DFSCode)
}

// Close releases the store, and removes it if it is a default one.
func (f *Findings) Close() error { return f.result.Space.Close(nil) }

// CloseWithError is as [Result.CloseWithError].
func (f *Findings) CloseWithError(cause error) error { return f.result.Space.Close(cause) }
