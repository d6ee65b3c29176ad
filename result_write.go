package gravel

import (
	"context"
	"io"

	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/write/report"
)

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
	run := r.listing.Describe()
	run.Partial, run.PartialUpTo, run.DFSCode = r.Summary.Partial, len(r.Summary.Levels), options.DFSCode
	totals, err := report.WriteAs(ctx, w, options.Format, &r.listing, run, r.request)
	return Totals(totals), err
}

func describeRequest(origin workspace.Origin, s Selection) report.Request {
	request := report.Request{Top: s.Top, Ignore: origin.Ignore}
	for _, file := range origin.Files {
		request.Inputs = append(request.Inputs, file.Name)
	}
	return request
}
