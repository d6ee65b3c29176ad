package results

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"slices"

	"github.com/gravel/gravel/internal/base/kv"
)

// Filter picks patterns from stored levels.
type Filter struct {
	Support int
	// MaxEdges is 0 for no limit.
	MinEdges, MaxEdges int
	Closed, Maximal    bool
	// Cut leaves out patterns with less support, without making them infrequent.
	Cut int
}

// Select yields the records that pass the filter, in order, with their levels.
// levels[0] holds the single edges.
func (f Filter) Select(ctx context.Context, s kv.Store, levels []Level) iter.Seq2[Selected, error] {
	return func(yield func(Selected, error) bool) {
		for edges := max(f.MinEdges, 1); edges <= len(levels) && (f.MaxEdges == 0 || edges <= f.MaxEdges); edges++ {
			level := &levels[edges-1]
			for r, err := range level.Scan(s, max(f.Support, f.Cut)) {
				if err = cmp.Or(err, ctx.Err()); err != nil {
					yield(Selected{}, err)
					return
				}
				absorbed := f.Closed && r.BestChild == r.Support || f.Maximal && r.BestChild >= f.Support
				if (!absorbed || edges == f.MaxEdges) && !yield(Selected{r, level, edges}, nil) {
					return
				}
			}
		}
	}
}

// Selected is a record with its level and size.
type Selected struct {
	*Record
	Level *Level
	Edges int
}

// Kth returns the support of the k-th best pattern that passes the filter, or 0
// if fewer pass.
func (f Filter) Kth(ctx context.Context, s kv.Store, levels []Level, k int) (int, error) {
	patterns := map[int]int{}
	for r, err := range f.Select(ctx, s, levels) {
		if err != nil {
			return 0, err
		}
		patterns[r.Support]++
	}
	for _, support := range slices.Backward(slices.Sorted(maps.Keys(patterns))) {
		if k -= patterns[support]; k <= 0 {
			return support, nil
		}
	}
	return 0, nil
}
