package gravel

import (
	"context"
	"io"
	"iter"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/compress"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/write/patterns"
)

// Compression is the result of [Compress]. Its instances and reduced graphs stay
// in the store until it is closed. It is not safe for concurrent use.
type Compression struct {
	Summary CompressionSummary
	// Substructures holds the best of each iteration, by iteration and rank.
	Substructures []Substructure

	results *compress.Results
	space   *workspace.Workspace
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

func newCompression(results *compress.Results, space *workspace.Workspace) (*Compression, error) {
	s := results.Summary()
	c := &Compression{results: results, space: space, Summary: CompressionSummary{
		Graphs: s.Graphs, Vertices: s.Vertices, Edges: s.Edges, Negative: s.Negative, Skipped: s.Skipped, Metric: Metric(s.Metric),
		Iterations: s.Iterations, VerticesLeft: s.VerticesLeft, EdgesLeft: s.EdgesLeft, Crowded: s.Crowded, Capped: s.Capped,
	}}
	found, err := results.Substructures()
	for _, sub := range found {
		c.Substructures = append(c.Substructures, Substructure(sub))
	}
	return c, err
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
func (c *Compression) Close() error { return c.space.Close(nil) }

// CloseWithError is Close for a caller that may have failed to use the result. If
// cause is not nil, a default store is kept, so that the next try need not start over.
func (c *Compression) CloseWithError(cause error) error { return c.space.Close(cause) }
