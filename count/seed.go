package count

import (
	"context"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/census"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/stage"
)

// Seed returns the first branch, without its instances: the single vertices, whose
// children are the frequent edges of the census.
func Seed(ctx context.Context, j *job.Job, of *census.Census, in stage.Pruning) (stage.Branch, error) {
	list := func(_ context.Context, emit func(graph.Label, []lattice.Counted) error) error {
		var label uint32
		var frequent []lattice.Counted
		err := of.EachType(j.Store, func(near uint32, x lattice.Counted) error {
			if near != label && len(frequent) > 0 {
				if err := emit(graph.Label(label), frequent); err != nil {
					return err
				}
				frequent = frequent[:0]
			}
			label, frequent = near, append(frequent, x)
			return nil
		})
		if err != nil {
			return err
		}
		return emit(graph.Label(label), frequent)
	}
	return buildFamilies(ctx, j, in, nil, list, func(b *familyBuilder) patternFunc[graph.Label] {
		return func(_ *results.Batch, label graph.Label, frequent []lattice.Counted) error {
			b.addVertex(label, frequent)
			return nil
		}
	})
}
