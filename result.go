package gravel

import (
	"context"
	"io"
	"iter"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/mine"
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
	// Stopped is the [ErrStopped] that made it partial, if a limit did. Pass it to CloseWithError
	// to keep a default store. LikelySupport is then a higher support that is likely to finish, or 0.
	Stopped       error
	LikelySupport int
	// Directed says that all edges are directed, by the format's convention or
	// by request.
	Directed bool
	// Molecules says that the labels are element symbols and bond names.
	Molecules bool
	// Classes lists the graphs' classes, unless there are more than 1000.
	Classes []graph.Class
	// Ranked says that the patterns have scores. Those are no significance test: see [Contrast].
	Ranked bool
}

// Result gives access to a run's patterns, which stay in the store until it is
// closed.
type Result struct {
	Summary Summary

	result *mine.Result
}

func newResult(r *mine.Result, err error) (*Result, error) {
	if err != nil {
		return nil, err
	}
	set, run := r.Set, r.Describe()
	summary := Summary{
		Graphs: set.Graphs, Vertices: set.Vertices, Edges: set.Edges, Skipped: set.Notes.Skipped, Support: r.Support(),
		Partial: r.Partial, Stopped: r.Stopped, LikelySupport: r.LikelySupport, Directed: run.Directed, Molecules: run.Molecules, Classes: slices.Clone(run.Classes), Ranked: r.Rank != nil,
	}
	for _, f := range r.Figures {
		summary.Levels = append(summary.Levels, describeLevel(f))
	}
	return &Result{summary, r}, nil
}

// Patterns yields the patterns by size, then falling support, then canonical
// label. If they are ranked, falling score comes first. A pattern may be kept,
// but its Graphs can be read only until the result is closed, and not at the same
// time as another's from the same loop.
func (r *Result) Patterns(ctx context.Context) iter.Seq2[*graph.Pattern, error] {
	return r.result.Patterns(ctx)
}

// WhyEmpty explains a result without patterns, and says what to change.
func (r *Result) WhyEmpty(ctx context.Context) string {
	return r.result.WhyEmpty(ctx)
}

// Close releases the store, and removes it if it is a default one.
func (r *Result) Close() error { return r.result.Space.Close(nil) }

// CloseWithError is Close for a caller that may have failed to use the result. If
// cause is not nil, a default store is kept, so that the next try need not start over.
func (r *Result) CloseWithError(cause error) error { return r.result.Space.Close(cause) }

// WriteOptions says how [Result.Write] writes patterns.
type WriteOptions struct {
	// Format is "gspan", the default, "jsonl", "csv", "dot", "graphml" or "html".
	// The last is a report, which names example graphs if the run has a Store, has
	// classes, or was asked for Where.
	Format string
	// DFSCode adds each pattern's minimum DFS code, in any format but gSpan text.
	DFSCode bool
}

// Totals sums up the patterns of a result.
type Totals struct {
	// Patterns counts the patterns, and MaxEdges is the size of the largest.
	Patterns, MaxEdges int
}

// Write writes the patterns to w, using all of the run's workers. The bytes are
// the same whatever their number.
func (r *Result) Write(ctx context.Context, w io.Writer, options WriteOptions) (Totals, error) {
	totals, err := r.result.Write(ctx, w, options.Format, options.DFSCode)
	return Totals(totals), err
}

// Level is the figures of one level: the patterns with a given number of edges. A search
// for closed, maximal or whole-ring patterns counts only those that it visits.
type Level struct {
	Edges    int `json:"level"`
	Patterns int `json:"patterns"`
	// Instances counts the patterns' distinct edge sets, taking interchangeable
	// leaves and parallel edges once.
	Instances int `json:"instances"`
	// Slices is the number of passes needed to fit the patterns in memory.
	Slices int `json:"slices"`
	// BytesRead and BytesWritten measure the instance tables.
	BytesRead    int64 `json:"bytes_read"`
	BytesWritten int64 `json:"bytes_written"`
	// Next is the number of frequent patterns with one more edge, if counted.
	Next    int     `json:"next_patterns"`
	Seconds Seconds `json:"seconds"`
	// InstancesLowerBound says that there are more than Instances. Where a pattern has
	// too many in a graph, they are not listed, and count as one.
	InstancesLowerBound bool `json:"instances_lower_bound,omitempty"`
}

// Seconds is the wall time of a level by phase. The first three phases come once,
// with the first level.
type Seconds struct {
	Load    float64 `json:"load,omitempty"`
	Census  float64 `json:"census,omitempty"`
	Prepare float64 `json:"prepare,omitempty"`
	// Plan builds the kernel's tables.
	Plan float64 `json:"plan"`
	// Expand grows instances, drops pseudo-duplicates and counts extensions.
	Expand float64 `json:"expand"`
	// Label settles the extensions that witnesses leave open, prunes them, and labels the frequent ones.
	Label float64 `json:"label"`
	// Sort orders and stores the results.
	Sort  float64 `json:"sort"`
	Total float64 `json:"total"`
}

func describeLevel(f mine.Figures) Level {
	return Level{
		Edges: f.Edges, Patterns: f.Patterns, Instances: f.Instances, Slices: f.Slices,
		BytesRead: f.BytesRead, BytesWritten: f.BytesWritten, Next: f.Next, Seconds: Seconds(f.Seconds), InstancesLowerBound: f.Witnessed > 0,
	}
}
