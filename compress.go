package gravel

import (
	"context"
	"errors"
	"io"
	"iter"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/compress"
	"github.com/gravel/gravel/internal/write/patterns"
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

func (b BeamSearch) settings() compress.Settings {
	return compress.Settings{
		Metric: string(b.Metric), Beam: b.Beam, Best: b.Best, Ties: b.Ties, MinEdges: b.MinEdges, MaxEdges: b.MaxEdges,
		Iterations: b.Iterations, Overlap: b.Overlap, Threshold: b.Threshold, Positive: b.Positive, HubLimit: b.HubLimit,
	}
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
	return newCompression(compress.Start(ctx, in.internal(), options.internal(), options.settings(), options.onLevel))
}

// ResumeCompress finishes the interrupted run of [Compress] in options.Store. It
// searches as that run asked, whatever options.BeamSearch says.
func ResumeCompress(ctx context.Context, options CompressOptions) (*Compression, error) {
	return newCompression(compress.Resume(ctx, options.internal(), options.onLevel))
}

// ExportCompress returns what is finished in resources.Store without changing it, also while a
// run is writing to it.
func ExportCompress(resources Resources) (*Compression, error) {
	return newCompression(compress.Export(resources.internal()))
}

func (o CompressOptions) onLevel(l compress.Level) {
	if o.OnLevel != nil {
		o.OnLevel(BeamLevel(l))
	}
}

// Compression is the result of [Compress]. Its instances and reduced graphs stay
// in the store until it is closed. It is not safe for concurrent use.
type Compression struct {
	Summary CompressionSummary
	// Substructures holds the best of each iteration, by iteration and rank.
	Substructures []Substructure

	results *compress.Results
}

// CompressionSummary describes a run of [Compress] and its input.
type CompressionSummary struct {
	// Negative counts the negative examples among the graphs, and Skipped the
	// broken records that were left out.
	Graphs, Vertices, Edges, Negative, Skipped int
	// Metric is what the substructures' values are in.
	Metric Metric
	// Iterations counts those that found something, and the others are the size of
	// the reduced graphs.
	Iterations, VerticesLeft, EdgesLeft int
	// Crowded says that the hub limit has left something out, and Capped that a
	// search without MaxEdges ended at 256 edges while it was still improving.
	Crowded, Capped bool
	// Partial says that the search is unfinished, so the last substructures are the best so far.
	// Stopped is the [ErrStopped] that made it so, if the time limit did.
	Partial bool
	Stopped error
}

// Substructure is one of the best of an iteration.
type Substructure struct {
	// Pattern's Support is the number of positive graphs with an instance.
	graph.Pattern
	// Iteration and Rank count from 1.
	Iteration, Rank int
	// Name is the label of the vertices that replace its instances, if Rank is 1.
	Name  string
	Value float64
	// Instances counts those in positive graphs.
	Instances, NegativeInstances, NegativeSupport int
}

// Instance is a counted occurrence of a substructure.
type Instance struct {
	// Graph is the id of the graph that holds it.
	Graph string
	// Vertices holds the input's ids, in the order of the substructure's vertices.
	// One that stands for an earlier instance gives all of that one's ids, and one
	// that an inexact instance lacks gives none.
	Vertices []string
	// Negative says that the graph is a negative example.
	Negative bool
	// Edits is how far an inexact instance is from the substructure.
	Edits int
}

func newCompression(results *compress.Results, err error) (*Compression, error) {
	if err != nil {
		return nil, err
	}
	s := results.Summary()
	c := &Compression{results: results, Summary: CompressionSummary{
		Graphs: s.Graphs, Vertices: s.Vertices, Edges: s.Edges, Negative: s.Negative, Skipped: s.Skipped, Metric: Metric(s.Metric),
		Iterations: s.Iterations, VerticesLeft: s.VerticesLeft, EdgesLeft: s.EdgesLeft, Crowded: s.Crowded, Capped: s.Capped, Partial: s.Partial, Stopped: s.Stopped,
	}}
	found, err := results.Substructures()
	for _, sub := range found {
		c.Substructures = append(c.Substructures, Substructure(sub))
	}
	if err != nil {
		return nil, errors.Join(err, c.CloseWithError(err))
	}
	return c, nil
}

// Instances yields the counted instances of one of c's substructures.
func (c *Compression) Instances(ctx context.Context, sub Substructure) iter.Seq2[Instance, error] {
	return func(yield func(Instance, error) bool) {
		for in, err := range c.results.Instances(ctx, sub.Iteration, sub.Rank) {
			if !yield(Instance(in), err) {
				return
			}
		}
	}
}

// Reduced yields the graphs after the last iteration, each valid until the next.
// A vertex that replaces an instance has the id of that instance's first vertex.
func (c *Compression) Reduced(ctx context.Context) iter.Seq2[*graph.Graph, error] {
	return c.results.Reduced(ctx)
}

// CompressWriteOptions says how [Compression.Write] writes substructures.
type CompressWriteOptions struct {
	// Format is one of those of [WriteOptions]. DOT and HTML draw the hierarchy.
	Format string
	// Instances lists the instances, in gSpan text, JSON Lines or HTML.
	Instances bool
}

// Write writes the substructures to w.
func (c *Compression) Write(ctx context.Context, w io.Writer, options CompressWriteOptions) error {
	format, err := patterns.Choose(options.Format, "")
	if err != nil {
		return err
	}
	return c.results.Write(ctx, w, format, options.Instances)
}

// Close releases the store, and removes it if it is a default one.
func (c *Compression) Close() error { return c.results.Space.Close(nil) }

// CloseWithError is Close for a caller that may have failed to use the result. If
// cause is not nil, a default store is kept, so that the next try need not start over.
func (c *Compression) CloseWithError(cause error) error { return c.results.Space.Close(cause) }
