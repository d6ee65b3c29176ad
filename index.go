package gravel

import (
	"context"
	"iter"
	"slices"
	"time"

	"github.com/gravel/gravel/internal/base/stream"
	"github.com/gravel/gravel/internal/index"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine"
)

// IndexOptions says how to build an index. Only Store is required. The other
// settings change the speed of building and querying, never the answers.
type IndexOptions struct {
	Resources
	// MaxEdges is the size of the largest fragments, at most 24. The default is 8.
	// Sizes that would take too long to mine are left out.
	MaxEdges int
	// Support is what the largest fragments need. Smaller ones need less, in
	// proportion to the square of their size. The default is 2%.
	Support Support
}

// IndexSummary describes an index.
type IndexSummary struct {
	Graphs, Vertices, Edges int
	// Skipped counts the broken records that were left out of the input.
	Skipped int
	// Molecules says that the labels are element symbols and bond names.
	Molecules bool
	// Levels describes the fragments of each size, the single edges first.
	Levels []IndexLevel
}

// IndexLevel describes the fragments of one size.
type IndexLevel struct {
	// Frequent counts the fragments that are in at least Support graphs, and Kept
	// the discriminative ones among them.
	Edges, Support, Frequent, Kept int
	// Bytes is the size of the kept fragments with their lists.
	Bytes int64
}

// BuildIndex stores the graphs of the input in options.Store, with an index for
// [OpenIndex]. Calling it again after a crash or a cancellation continues the
// build. With other settings it reuses the loaded graphs.
//
// If the store holds a mining run, its graphs are indexed and its results stay.
// The input may then be left empty.
func BuildIndex(ctx context.Context, in Input, options IndexOptions) (IndexSummary, error) {
	s, err := index.Build(ctx, in.internal(), options.internal(), index.Settings{MaxEdges: options.MaxEdges, Support: mine.Support(options.Support)})
	return describeIndex(s), err
}

// ResumeIndex finishes the interrupted build in options.Store, with that build's
// own MaxEdges and Support.
func ResumeIndex(ctx context.Context, options IndexOptions) (summary IndexSummary, err error) {
	s, err := index.Resume(ctx, options.internal())
	return describeIndex(s), err
}

func describeIndex(s *index.State) (summary IndexSummary) {
	if s == nil {
		return summary
	}
	summary = IndexSummary{Graphs: s.Set.Graphs, Vertices: s.Set.Vertices, Edges: s.Set.Edges, Skipped: s.Set.Notes.Skipped, Molecules: s.Set.Notes.Molecules}
	for i, l := range s.Index.Levels {
		summary.Levels = append(summary.Levels, IndexLevel{Edges: i + 1, Support: s.Support(i + 1), Frequent: l.Frequent, Kept: l.Kept, Bytes: l.Bytes()})
	}
	return summary
}

// Index finds the graphs that contain a query. It is safe for concurrent use, and
// any number of processes may have the same one open.
type Index struct {
	Summary IndexSummary

	opened *index.Opened
}

// QueryOptions says how far [Index.Query] searches.
type QueryOptions struct {
	// Limit, if positive, stops each query at the first that many graphs.
	Limit int
	// Candidates skips the verification. The answers then include every graph that
	// contains the query, and may include others.
	Candidates bool
	// Timed fills in [Answer].Time. It is slower for many queries, which otherwise
	// share their passes over the graphs.
	Timed bool
	// WholeRings is as in [FeatureOptions].
	WholeRings bool
}

// Answer is the graphs that contain one query. Its methods read from the index,
// and are not for concurrent use with those of other answers of the same call.
type Answer struct {
	// Query is the query's id, or else its place in the input, counted from 0.
	Query string
	// Count is the number of graphs found.
	Count int
	// Fragments counts the indexed fragments that were used, and Candidates the
	// graphs that have them all.
	Fragments, Candidates int
	Time                  time.Duration

	found *index.Found
	names dataset.Names
}

// Embedding is an instance of a query in a graph.
type Embedding struct {
	Graph string
	// Vertices holds the input's id for each vertex of the query.
	Vertices []string
}

// OpenIndex opens the index that [BuildIndex] made in resources.Store. Of the
// other resources it heeds Memory, Workers and OnNotice. Close it when done.
func OpenIndex(resources Resources) (*Index, error) {
	opened, err := index.Open(resources.internal())
	if err != nil {
		return nil, err
	}
	return &Index{describeIndex(&opened.State), opened}, nil
}

// Close releases the index. Its answers can no longer be read.
func (ix *Index) Close() error { return ix.opened.Close() }

// Query yields an answer for each graph of queries, in order. A query can be any
// graph of up to 10,000 edges, also a disconnected one or a single vertex.
//
// Query files are read as the indexed ones were, as far as direction, labels,
// hydrogens and bonds go, unless their own options say otherwise.
func (ix *Index) Query(ctx context.Context, queries Input, options QueryOptions) iter.Seq2[*Answer, error] {
	return stream.Of(func(visit func(*Answer) error) error {
		return ix.opened.Query(ctx, queries.internal(), index.QueryOptions(options), func(a index.Answer) error {
			return visit(&Answer{Query: a.Query, Count: a.Count(), Fragments: a.Fragments, Candidates: a.Candidates, Time: a.Time, found: a.Found, names: a.Names})
		})
	})
}

// SMILES returns molecules as queries, each named by its text. They are read as
// the indexed ones were, so both spellings of an aromatic ring find the same.
func (ix *Index) SMILES(texts ...string) (Input, error) {
	molecules, err := ix.opened.Molecules(texts)
	if err != nil {
		return Input{}, err
	}
	return Graphs(molecules...), nil
}

// Graphs yields the ids of the graphs found, in input order.
func (a *Answer) Graphs() iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		for number := range a.found.Graphs() {
			if id, err := a.names.ID(int(number)); !yield(id, err) || err != nil {
				return
			}
		}
	}
}

// Embeddings yields the query's instances in the graphs found, or if most is
// positive up to that many in each graph. Instances that differ only in their
// choice among parallel edges come once.
func (a *Answer) Embeddings(ctx context.Context, most int) iter.Seq2[Embedding, error] {
	return func(yield func(Embedding, error) bool) {
		more := true
		err := a.found.Embeddings(ctx, most, func(number int, vertices []string) bool {
			id, err := a.names.ID(number)
			more = yield(Embedding{id, slices.Clone(vertices)}, err) && err == nil
			return more
		})
		if more && err != nil {
			yield(Embedding{}, err)
		}
	}
}
