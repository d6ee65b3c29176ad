package gravel

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/index"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/match"
	"github.com/gravel/gravel/internal/read"
)

// Index finds the graphs that contain a query. It is safe for concurrent use, and
// any number of processes may have the same one open.
type Index struct {
	Summary IndexSummary

	store     kv.Store
	state     indexState
	reader    *index.Reader
	budget    budget.Budget
	resources Resources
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
	b, err := resources.budget()
	if err != nil {
		return nil, err
	}
	if resources.Store == "" {
		return nil, fault.New(ErrOption, "--store is missing: name the folder that gravel index filled")
	}
	st, err := openIndexStore(resources.Store)
	if err != nil {
		return nil, err
	}
	ix := &Index{store: st, budget: b, resources: resources}
	if err := ix.open(); err != nil {
		return nil, errors.Join(err, st.Close())
	}
	return ix, nil
}

func (ix *Index) open() error {
	if ix.store.Kind() != indexKind {
		return fault.New(ErrMismatch, "the store %s was made by gravel %s and has no index: build one with gravel index, in another --store", ix.store.Dir(), ix.store.Kind())
	}
	_, err := ix.store.State(&ix.state)
	if err != nil {
		return err
	}
	if !ix.state.Finished {
		return fault.New(ErrMismatch, "the index in %s is unfinished: wait for its build, or run the gravel index command again to finish it", ix.store.Dir())
	}
	ix.Summary = ix.state.summary()
	ix.reader, err = ix.state.Index.NewReader(ix.store, &ix.state.Set, ix.budget)
	return err
}

// Close releases the index. Its answers can no longer be read.
func (ix *Index) Close() error { return ix.store.Close() }

// Query yields an answer for each graph of queries, in order. A query can be any
// graph of up to 10,000 edges, also a disconnected one or a single vertex.
//
// Query files are read as the indexed ones were, as far as direction, labels,
// hydrogens and bonds go, unless their own options say otherwise.
func (ix *Index) Query(ctx context.Context, queries Input, options QueryOptions) iter.Seq2[*Answer, error] {
	return func(yield func(*Answer, error) bool) {
		b := &queryBatch{Index: ix, options: options, yield: yield, names: ix.state.Set.Names(ix.store, ix.budget.Share(20))}
		if err := b.run(ctx, queries); err != nil && !errors.Is(err, errEnough) {
			yield(nil, err)
		}
	}
}

// SMILES returns molecules as queries, each named by its text. They are read as
// the indexed ones were, so both spellings of an aromatic ring find the same.
func (ix *Index) SMILES(texts ...string) (Input, error) {
	if !hasMoleculeLabels(ix.store, &ix.state.Set) {
		return Input{}, fault.New(ErrOption, "--smiles needs an index of molecules, and the labels in %s are not element symbols and bond names: give the query as a file with the index's own labels", ix.store.Dir())
	}
	var molecules []*graph.Graph
	for _, text := range texts {
		g, err := read.ParseSMILES(text, ix.state.Origin.Options)
		if err != nil {
			return Input{}, err
		}
		if len(g.Vertices) == 0 {
			return Input{}, fault.New(ErrInput, "the SMILES %q has no atoms to look for: hydrogens count only in an index built with --hydrogens", text)
		}
		g.ID, molecules = text, append(molecules, g)
	}
	return Graphs(molecules...), nil
}

// errEnough says that the caller of Query has stopped asking.
var errEnough = errors.New("no more answers are wanted")

// queryBatch gathers queries until they are worth a pass over the graphs.
type queryBatch struct {
	*Index
	options QueryOptions
	yield   func(*Answer, error) bool
	names   dataset.Names

	waiting []graph.Graph
	cost    int
	read    dataset.Totals
}

func (b *queryBatch) run(ctx context.Context, queries Input) error {
	if b.options.Limit < 0 {
		return fault.New(ErrOption, "--limit cannot be negative")
	}
	given, err := openPatterns(ctx, queries, b.state.Origin.Options)
	if err != nil {
		return err
	}
	defer given.Close(nil)
	// The index may be read-only, and few formats need this folder.
	env := read.Env{Budget: b.budget, ScratchDir: filepath.Join(os.TempDir(), "gravel-"+rand.Text())}
	defer os.RemoveAll(env.ScratchDir)
	notes, err := read.Each(ctx, given.against(&b.state.Set), env, func(query *graph.Graph) error { return b.add(ctx, query) })
	if err != nil {
		return err
	}
	warnOfPatterns(b.resources, b.read, notes, b.store, &b.state.Set)
	return b.answer(ctx)
}

func (b *queryBatch) add(ctx context.Context, query *graph.Graph) error {
	own := graph.Graph{ID: cmp.Or(query.ID, strconv.Itoa(b.read.Graphs)), Vertices: slices.Clone(query.Vertices), Edges: slices.Clone(query.Edges)}
	if err := match.CheckSize(&own); err != nil {
		return err
	}
	b.read.Add(dataset.Totals{Graphs: 1, Edges: len(own.Edges)})
	for _, e := range own.Edges {
		b.read.DirectedEdges += int(wire.Bit(e.Directed))
	}
	b.waiting, b.cost = append(b.waiting, own), b.cost+read.Cost(query)
	if b.options.Timed || len(b.waiting) == b.reader.BatchSize() || b.cost > b.budget.Share(4) {
		return b.answer(ctx)
	}
	return nil
}

func (b *queryBatch) answer(ctx context.Context) error {
	began := time.Now()
	found, err := b.reader.Search(ctx, b.waiting, index.Options{Limit: b.options.Limit, Unverified: b.options.Candidates})
	if err != nil {
		return err
	}
	for i := range found {
		f := &found[i]
		a := &Answer{Query: b.waiting[i].ID, Count: f.Count(), Fragments: f.Fragments, Candidates: f.Candidates, found: f, names: b.names}
		if b.options.Timed {
			a.Time = time.Since(began)
		}
		if !b.yield(a, nil) {
			return errEnough
		}
	}
	b.waiting, b.cost = nil, 0
	return nil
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
