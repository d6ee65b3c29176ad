package index

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/match"
)

const (
	// window is how many graph numbers are sorted into pairs at once.
	window = 4096
	// A task has at most mostPairs, and fewer if that gives each worker fewTasks.
	mostPairs, fewTasks = 4096, 8
)

// loader is a searcher that reads its graphs from the store.
type loader struct {
	*match.Searcher
	finder *dataset.Finder
	labels *match.Labels
	table  []uint32
}

func (r *Reader) newLoader(ctx context.Context, labels *match.Labels) *loader {
	l := &loader{Searcher: match.NewSearcher(ctx), finder: r.set.Finder(r.store, r.starts), labels: labels}
	l.MarkRings(labels.WholeRings)
	return l
}

func (l *loader) load(number int) error {
	turned, err := l.finder.Find(number)
	if err != nil {
		return err
	}
	if turned {
		l.table = l.labels.Table(l.table, &l.finder.Block)
	}
	match.Translate(&l.finder.Graph, l.table)
	l.Load(&l.finder.Graph)
	return nil
}

// verifier checks the candidates of some queries graph by graph, so that each
// graph is read and laid out once for all of them.
type verifier struct {
	*Reader
	labels match.Labels
	limit  int
	found  []Found
	// open holds each query's candidates, or nil if they need no check.
	open []*roaring.Bitmap
	// satisfied has a bit for each query that has reached the limit.
	satisfied atomic.Uint64
}

type pair struct {
	graph uint32
	query uint8
}

func (v *verifier) run(ctx context.Context) error {
	loaders := make([]*loader, v.budget.Fit(25, 512*budget.KiB+v.set.LargestCost))
	counts := make([]int, len(v.found))
	return parallel.Pipeline[[]pair, []pair]{
		Workers: len(loaders),
		Produce: func(_ context.Context, emit func([]pair, int) error) error { return v.cut(len(loaders), emit) },
		Transform: func(ctx context.Context, worker int, pairs []pair) ([]pair, error) {
			if loaders[worker] == nil {
				loaders[worker] = v.newLoader(ctx, &v.labels)
			}
			held, err := v.check(loaders[worker], pairs)
			return held, cmp.Or(err, ctx.Err())
		},
		Consume: func(held []pair) error {
			for _, p := range held {
				if v.limit > 0 && counts[p.query] == v.limit {
					continue
				}
				v.found[p.query].graphs.Add(p.graph)
				if counts[p.query]++; counts[p.query] == v.limit {
					v.satisfied.Or(1 << p.query)
				}
			}
			return nil
		},
	}.Run(ctx)
}

// check returns the pairs whose graph holds their query, in place.
func (v *verifier) check(l *loader, pairs []pair) ([]pair, error) {
	held, loaded := pairs[:0], -1
	for _, p := range pairs {
		if v.satisfied.Load()&(1<<p.query) != 0 {
			continue
		}
		if loaded != int(p.graph) {
			loaded = int(p.graph)
			if err := l.load(loaded); err != nil {
				return nil, err
			}
		}
		if l.Holds(v.found[p.query].plan) {
			held = append(held, p)
		}
	}
	return held, nil
}

// cut emits every candidate of every query, in the order of the graphs.
func (v *verifier) cut(workers int, emit func([]pair, int) error) error {
	total := 0
	waiting := make([]roaring.IntPeekable, len(v.open))
	for i, candidates := range v.open {
		if candidates != nil {
			waiting[i], total = candidates.Iterator(), total+v.found[i].Candidates
		}
	}
	size := min(mostPairs, total/(fewTasks*workers)+1)
	pairs := make([]pair, 0, size)
	var queries [window]uint64
	for first, more := v.gather(waiting, &queries); more; first, more = v.gather(waiting, &queries) {
		for i, set := range &queries {
			for queries[i] = 0; set != 0; set &= set - 1 {
				if pairs = append(pairs, pair{first + uint32(i), uint8(bits.TrailingZeros64(set))}); len(pairs) < size {
					continue
				}
				if err := emit(pairs, 0); err != nil {
					return err
				}
				pairs = make([]pair, 0, size)
			}
		}
	}
	return emit(pairs, 0)
}

// gather sets, for each graph of the next window, a bit for each query that has
// it as a candidate. It returns the window's first graph, if there is one.
func (v *verifier) gather(waiting []roaring.IntPeekable, queries *[window]uint64) (first uint32, more bool) {
	first = math.MaxUint32
	for i, candidates := range waiting {
		if candidates == nil || !candidates.HasNext() || v.satisfied.Load()&(1<<i) != 0 {
			waiting[i] = nil
		} else {
			first, more = min(first, candidates.PeekNext()), true
		}
	}
	for i, candidates := range waiting {
		for candidates != nil && candidates.HasNext() && candidates.PeekNext()-first < window {
			queries[candidates.Next()-first] |= 1 << i
		}
	}
	return first, more
}
