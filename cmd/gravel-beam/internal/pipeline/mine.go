package pipeline

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"strconv"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/job/dataset"
)

// sighting is a pattern's exact count in a part, with the terms of the plan that it
// is judged by.
type sighting struct{ Part, Count, Parts, Support, PartSupport int }

type mineFn struct{ step }

// ProcessElement mines a part. Its lists of graphs go straight to write, which
// spares counting them again.
func (f *mineFn) ProcessElement(ctx context.Context, part int, next func(*record) bool, judge func([]byte, sighting), write func(record)) error {
	return passOn(f.inScratch(ctx, "mine", next, func(d *scratch) (err error) {
		p := &d.plan
		result, err := f.mine(ctx, d)
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, result.Close()) }()
		for found, err := range result.Patterns(ctx) {
			if err != nil {
				return err
			}
			pattern := appendGraph(nil, found.AsGraph(), dataset.Ignore{})
			if judge(pattern, sighting{part, found.Support, p.Parts, p.Support, p.PartSupport}); p.Lists {
				if err := p.sendList(pattern, part, places(found.Graphs), write); err != nil {
					return err
				}
			}
		}
		return nil
	}), write)
}

// mine returns all of a part's patterns, since which are closed or maximal shows
// only in the whole.
func (f *mineFn) mine(ctx context.Context, d *scratch) (*gravel.Result, error) {
	p, in := &d.plan, gravel.Input{Graphs: d.graphs(ctx)}
	options := gravel.Options{Resources: d.resources(), Prune: f.task.Prune}
	support := p.PartSupport
	if p.Parts == 1 && f.task.searchesTop() {
		options.Selection = f.task.Selection
		options.Where, options.Rank, options.Best = false, "", 0
		top, err := gravel.Mine(ctx, in, options)
		if err != nil {
			return nil, err
		}
		support = top.Summary.Support
		if err := top.Close(); err != nil {
			return nil, err
		}
	}
	s := f.task.Selection
	options.Selection = gravel.Selection{Support: gravel.AtLeast(support), MaxEdges: s.MaxEdges, MaxVertices: s.MaxVertices, Shape: s.Shape, WholeRings: s.WholeRings, MaxRing: s.MaxRing, Where: p.Lists}
	return gravel.Mine(ctx, in, options)
}

// places turns the ids that the engine gives a part's graphs back into numbers.
func places(ids iter.Seq2[string, error]) iter.Seq2[int, error] {
	return func(yield func(int, error) bool) {
		for id, listErr := range ids {
			if place, err := strconv.Atoi(id); !yield(place, cmp.Or(listErr, err)) {
				return
			}
		}
	}
}
