package index

import (
	"cmp"
	"context"
	"iter"
	"sync"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/match"
)

const (
	// mostQueries is the most that are verified in one pass over the graphs.
	mostQueries = 64
	// Up to fewQueries, it is quicker to pick out the fragments that they could
	// hold than to prepare all.
	fewQueries = 8
	// bitmapsShare is the part of the budget for the queries' own lists.
	bitmapsShare = 25
)

// Reader answers queries from a finished index. It is safe for concurrent use.
type Reader struct {
	store  kv.Store
	set    *dataset.Set
	starts []int
	budget budget.Budget

	lists     lists
	catalogue catalogue
	whole     func() (*sieve, error)
}

// CheckBudget refuses a budget in which one query's lists might not fit.
func CheckBudget(b budget.Budget, set *dataset.Set) error {
	return cmp.Or(b.CheckGraph("the largest graph in the store", set.LargestCost), b.Check("a list of all graphs", set.Graphs/4, bitmapsShare))
}

// NewReader returns a reader of the index over a set.
func (ix *Index) NewReader(st kv.Store, set *dataset.Set, b budget.Budget) (*Reader, error) {
	catalogue, err := readCatalogue(st, ix.Levels)
	r := &Reader{store: st, set: set, starts: ix.Starts, budget: b, catalogue: catalogue, lists: lists{store: st, levels: ix.Levels, room: b.Share(20)}}
	r.whole = sync.OnceValues(func() (*sieve, error) { return newSieve(catalogue.all(), b.Workers) })
	return r, cmp.Or(err, CheckBudget(b, set))
}

// BatchSize returns how many queries may be given to [Reader.Search] at once.
func (r *Reader) BatchSize() int {
	return max(1, min(mostQueries, r.budget.Share(bitmapsShare)/(r.set.Graphs/4+1)))
}

// QueryOptions is the root package's type, which documents it.
type QueryOptions struct {
	Limit             int
	Candidates, Timed bool
	WholeRings        bool
}

// Found is the answer to one query.
type Found struct {
	// Fragments counts the lists that were intersected, and Candidates the graphs
	// on all of them.
	Fragments, Candidates int

	graphs *roaring.Bitmap
	reader *Reader
	labels *match.Labels
	plan   *match.Plan
}

// Search answers some queries, which must pass [match.CheckSize].
func (r *Reader) Search(ctx context.Context, queries []graph.Graph, options QueryOptions) ([]Found, error) {
	filtered, err := r.narrow(ctx, queries)
	if err != nil {
		return nil, err
	}
	v := &verifier{Reader: r, limit: options.Limit, found: make([]Found, len(queries)), open: make([]*roaring.Bitmap, len(queries))}
	v.labels.WholeRings = options.WholeRings
	for i, n := range filtered {
		f := &v.found[i]
		*f = Found{Fragments: n.fragments, Candidates: int(n.candidates.GetCardinality()), graphs: n.candidates, reader: r, labels: &v.labels}
		if f.Candidates == 0 {
			continue
		}
		// The lists know nothing of rings.
		if f.plan = v.labels.Plan(&queries[i], n.rarity); (!n.exact || options.WholeRings) && !options.Candidates {
			v.open[i], f.graphs = n.candidates, roaring.New()
		} else if options.Limit > 0 && options.Limit < f.Candidates {
			first, _ := f.graphs.Select(uint32(options.Limit)) // It has that many.
			f.graphs.RemoveRange(uint64(first), uint64(r.set.Graphs))
		}
	}
	return v.found, v.run(ctx)
}

func (r *Reader) narrow(ctx context.Context, queries []graph.Graph) ([]narrowed, error) {
	sieve, err := r.sieveFor(queries)
	if err != nil {
		return nil, err
	}
	filtered := make([]narrowed, len(queries))
	workers := min(len(queries), r.budget.Fit(20, walkerBytes+r.set.Graphs/8))
	return filtered, parallel.Each(ctx, workers, func(ctx context.Context, worker int) (err error) {
		f := sieve.filter(ctx, &r.lists, r.set.Graphs)
		for i := worker; i < len(queries) && err == nil; i += workers {
			filtered[i], err = f.narrow(&queries[i], 1)
		}
		return err
	})
}

func (r *Reader) sieveFor(queries []graph.Graph) (*sieve, error) {
	if len(queries) > fewQueries {
		return r.whole()
	}
	var signatures []uint64
	for i := range queries {
		signatures = append(signatures, signature(&queries[i]))
	}
	return newSieve(r.catalogue.within(signatures...), 1)
}

// Count returns the number of graphs found.
func (f *Found) Count() int { return int(f.graphs.GetCardinality()) }

// Graphs yields the numbers of the graphs found, in order.
func (f *Found) Graphs() iter.Seq[uint32] { return roaring.Values(f.graphs) }

// Embeddings calls visit with the input's vertex ids for each instance of the
// query in the graphs found, or if most is positive for that many in each graph.
// It stops when visit returns false. The slice is reused.
func (f *Found) Embeddings(ctx context.Context, most int, visit func(graph int, vertices []string) bool) error {
	l := f.reader.newLoader(ctx, f.labels)
	var ids, vertices []string
	for number := range f.Graphs() {
		if err := l.load(int(number)); err != nil {
			return err
		}
		ids = l.finder.VertexIDs(ids)
		listed, more := 0, true
		l.Each(f.plan, func(images []int, _ match.Count) bool {
			vertices = vertices[:0]
			for _, v := range images {
				vertices = append(vertices, ids[v])
			}
			listed, more = listed+1, visit(int(number), vertices)
			return more && listed != most
		})
		if !more || ctx.Err() != nil {
			break
		}
	}
	return ctx.Err()
}
