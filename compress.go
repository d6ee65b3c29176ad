package gravel

import (
	"context"
	"errors"
	"fmt"

	"github.com/gravel/gravel/internal/compress"
	"github.com/gravel/gravel/internal/job/dataset"
)

// CompressOptions says what [Compress] looks for and what it may use.
type CompressOptions struct {
	BeamSearch
	Resources

	// OnLevel, if set, is told of each level as it is finished.
	OnLevel func(BeamLevel)
}

// BeamSearch says how to search for substructures. Zero values are the defaults.
type BeamSearch struct {
	Metric Metric
	// Beam is how many substructures of each size are grown further: 4 by default.
	Beam int
	// Best is how many substructures an iteration reports: 3 by default.
	Best int
	// Ties extends Beam and Best by what has the same value as their last.
	Ties bool
	// MinEdges and MaxEdges bound the size of what is reported. Without MaxEdges,
	// the search ends once it has stopped improving.
	MinEdges, MaxEdges int
	// Iterations is how often to search and replace: 1 by default. With a negative
	// number that goes on while the graphs shrink.
	Iterations int
	// Overlap counts distinct sets of vertices, and not disjoint ones.
	Overlap bool
	// Threshold lets an instance differ by this share of its vertices plus edges.
	Threshold float64
	// Positive is the class of the positive examples. By default they are all
	// graphs but those of the class "negative", as which Subdue's XN is read.
	Positive string
	// HubLimit bounds the overlapping instances kept at one vertex, and the edges
	// at one vertex of a substructure: 64 by default.
	HubLimit int
}

// Metric says what a substructure is worth.
type Metric string

const (
	// MetricDMDL is the compression in vertices and edges, and the default.
	MetricDMDL Metric = "dmdl"
	// MetricMDL is the compression in bits, by Cook and Holder's description length.
	MetricMDL Metric = "mdl"
	// MetricCount is the number of instances.
	MetricCount Metric = "count"
	// MetricSetCover is the share of the examples that the substructure sorts rightly.
	MetricSetCover Metric = "setcover"
)

func (b BeamSearch) settings() (compress.Settings, error) {
	return compress.Settings{
		Metric: string(b.Metric), Beam: b.Beam, Best: b.Best, Ties: b.Ties, MinEdges: b.MinEdges, MaxEdges: b.MaxEdges,
		Iterations: b.Iterations, Overlap: b.Overlap, Threshold: b.Threshold, Positive: b.Positive, HubLimit: b.HubLimit,
	}.Complete()
}

// BeamLevel describes a finished level of a beam search.
type BeamLevel struct {
	// Iteration counts from 1, and Edges is the size of the level's substructures.
	Iteration, Edges int
	// Value and Instances are those of the best of them.
	Value     float64
	Instances int
}

// Compress finds the substructures that best compress the input, which is one
// graph or a forest. After each iteration it replaces the instances of the best
// by single vertices. Calling it again after a crash or a cancellation continues
// the run. Close the result when done with it.
func Compress(ctx context.Context, in Input, options CompressOptions) (*Compression, error) {
	settings, err := options.settings()
	if err != nil {
		return nil, err
	}
	r := &compressRun{onLevel: options.OnLevel}
	if r.task, err = startTask(ctx, in, dataset.Ignore{}, options.Resources, compress.Kind, fmt.Sprint(settings), &r.state); err != nil {
		return nil, err
	}
	return r.finish(ctx, r.begin(ctx, settings))
}

// ResumeCompress finishes the interrupted run of [Compress] in options.Store. It
// searches as that run asked, whatever options.BeamSearch says.
func ResumeCompress(ctx context.Context, options CompressOptions) (*Compression, error) {
	r := &compressRun{onLevel: options.OnLevel}
	var err error
	if r.task, err = resumeTask(options.Resources, compress.Kind, &r.state); err != nil {
		return nil, err
	}
	r.resources.notify(r.state.Standing())
	return r.finish(ctx, r.reopen(ctx, &r.state.Head))
}

// compressRun is one call of Compress or ResumeCompress.
type compressRun struct {
	*task
	state   compress.State
	onLevel func(BeamLevel)
}

// begin checks the request against what the store holds, and records it. Other
// settings may reuse the loaded graphs, but not discard an unfinished search.
func (r *compressRun) begin(ctx context.Context, settings compress.Settings) error {
	s := &r.state
	if continued, err := r.admit(&s.Head); err != nil {
		return err
	} else if continued {
		if flag := s.Settings.Difference(settings); flag != "" {
			if s.Finished {
				// A mistyped class must not cost the stored result.
				if err := settings.CheckClasses(ctx, r.Store, &s.Set); err != nil {
					return err
				}
			} else if s.Work != nil {
				return r.space.Mismatch(flag + " differs from the unfinished run's")
			}
			s.Work, s.Finished = nil, false
		}
		r.resources.notify(s.Standing())
	}
	s.Settings = settings
	return r.record(ctx)
}

// finish runs the job, unless setting it up failed with err.
func (r *compressRun) finish(ctx context.Context, err error) (*Compression, error) {
	if err == nil {
		err = r.Run(ctx, r.run)
	}
	var result *Compression
	if err == nil {
		result, err = newCompression(r.state.Results(r.Store, r.Budget), r.space)
	}
	if err != nil {
		return nil, errors.Join(err, r.space.Close(err))
	}
	return result, nil
}

func (r *compressRun) run(ctx context.Context) error {
	s := &r.state
	err := r.load(ctx, &s.Head)
	if err == nil {
		err = s.Run(ctx, r.Job, func(l compress.Level) {
			if r.onLevel != nil {
				r.onLevel(BeamLevel(l))
			}
		})
	}
	if err != nil {
		return err
	}
	return r.record(ctx)
}
