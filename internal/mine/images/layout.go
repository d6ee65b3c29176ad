package images

import (
	"context"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/tally"
)

// numbering relates the input's vertices and labels to the network's.
type numbering struct{ ranks, starts, places []uint32 }

func (s *Stored) number(ctx context.Context, store kv.Store) (n numbering, err error) {
	n = numbering{make([]uint32, s.Labels.Len), make([]uint32, s.Labels.Len+1), make([]uint32, 0, s.IDs.Len)}
	if err := tally.LoadWords(store, s.Ranks, func(i int, rank uint64) { n.ranks[i] = uint32(rank) }); err != nil {
		return n, err
	}
	err = eachBlock(ctx, store, s.Vertices, func(in *wire.Reader) {
		for in.More() {
			label := n.ranks[in.Int()]
			n.places = append(n.places, label)
			n.starts[label+1]++
		}
	})
	for label := range s.Labels.Len {
		n.starts[label+1] += n.starts[label]
	}
	next := slices.Clone(n.starts)
	for v, label := range n.places {
		n.places[v] = next[label]
		next[label]++
	}
	return n, err
}

// Arcs are first dealt into buckets of consecutive vertices, and then ordered within each. Putting
// each in its place at once would miss the cache every time.
const bucketBits = 12

// LayOut brings the network into memory.
func (s *Stored) LayOut(ctx context.Context, j *job.Job, totals dataset.Totals) (*Network, error) {
	if err := checkSize(j.Budget, totals, 0); err != nil {
		return nil, err
	}
	numbers, err := s.number(ctx, j.Store)
	if err != nil {
		return nil, err
	}
	starts := make([]uint32, totals.Vertices>>bucketBits+2)
	if err := s.eachArc(ctx, j.Store, numbers.ranks, func(owner uint32, _ Arc) { starts[owner>>bucketBits+1]++ }); err != nil {
		return nil, err
	}
	for b := 1; b < len(starts); b++ {
		starts[b] += starts[b-1]
	}
	n := &Network{Starts: numbers.starts, spans: make([]span, totals.Vertices), arcs: make([]Arc, starts[len(starts)-1])}
	owners, next := make([]uint16, len(n.arcs)), slices.Clone(starts)
	err = s.eachArc(ctx, j.Store, numbers.ranks, func(owner uint32, a Arc) {
		at := &next[owner>>bucketBits]
		n.arcs[*at], owners[*at] = a, uint16(owner%(1<<bucketBits))
		*at++
	})
	if err != nil {
		return nil, err
	}
	return n, parallel.Each(ctx, j.Budget.Workers, func(ctx context.Context, worker int) error {
		for b := worker; b < len(starts)-1 && ctx.Err() == nil; b += j.Budget.Workers {
			n.order(span{starts[b], starts[b+1]}, owners, numbers.places, b<<bucketBits, s.Simple)
		}
		return ctx.Err()
	})
}

// order gives the arcs of a bucket to their vertices, which begin with the input's number first.
func (n *Network) order(bucket span, owners []uint16, places []uint32, first int, simple bool) {
	var next, ends [1 << bucketBits]uint32
	for at := bucket.from; at < bucket.to; at++ {
		n.arcs[at] = NewArc(lattice.Kind(n.arcs[at]), places[n.arcs[at].To()])
		ends[owners[at]]++
	}
	start := bucket.from
	for v := range ends {
		next[v], ends[v], start = start, start+ends[v], start+ends[v]
	}
	start = bucket.from
	for v := range min(len(ends), len(places)-first) {
		// Each swap brings one arc home.
		for at := next[v]; at < ends[v]; at = next[v] {
			home := next[owners[at]]
			next[owners[at]]++
			n.arcs[at], n.arcs[home], owners[at], owners[home] = n.arcs[home], n.arcs[at], owners[home], owners[at]
		}
		own := n.arcs[start:ends[v]]
		if slices.Sort(own); simple {
			own = slices.Compact(own)
		}
		n.spans[places[first+v]], start = span{start, start + uint32(len(own))}, ends[v]
	}
}

// eachArc visits the arcs with the vertices that they start from, all by the input's numbers.
func (s *Stored) eachArc(ctx context.Context, store kv.Store, ranks []uint32, visit func(owner uint32, a Arc)) error {
	return eachBlock(ctx, store, s.Edges, func(in *wire.Reader) {
		for in.More() {
			from, to, label := in.Uint32(), in.Uint32(), in.Uint32()
			kind := lattice.NewKind(graph.Label(ranks[label>>1]), label&1 == 1, 0)
			if from != to {
				visit(to, NewArc(kind.Back(0), from))
			}
			if from != to || !s.Simple {
				visit(from, NewArc(kind, to))
			}
		}
	})
}
