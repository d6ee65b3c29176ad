package pipeline

import (
	"cmp"
	"context"
	"iter"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/results"
)

const (
	labelShare   = 30
	builderShare = 50
	// labelBytes is the memory of a label's rank, without its text.
	labelBytes = 64
)

// storeNames gives a set the ids and classes of its graphs.
func (d *scratch) storeNames(ctx context.Context, set *dataset.Set) (err error) {
	ids, classes := column.NewWriter(d.Store, set.IDs), column.NewWriter(d.Store, set.Classes)
	defer ids.Discard()
	defer classes.Discard()
	for r, err := range d.records(ctx, kindNames) {
		if err == nil {
			r.Value, err = expand(r.Value)
		}
		for in := wire.NewReader(r.Value); err == nil && in.More(); {
			err = cmp.Or(ids.Add(string(in.Text())), classes.Add(string(in.Text())))
		}
		if err != nil {
			return err
		}
	}
	if set.IDs, err = ids.Finish(); err == nil {
		set.Classes, err = classes.Finish()
	}
	return err
}

// rankLabels numbers the frequent labels in the order of their texts.
func (d *scratch) rankLabels(ctx context.Context) (ranks map[string]graph.Label, texts column.Column, err error) {
	w := column.NewWriter(d.Store, texts)
	defer w.Discard()
	ranks = map[string]graph.Label{}
	cost, last := 0, ""
	for r, err := range d.records(ctx, kindLabel) {
		if err == nil && (cost == 0 || string(r.Key) != last) {
			last = string(r.Key)
			// Past the limit only the cost is summed, to name the budget needed.
			if cost += labelBytes + len(last); cost <= d.Share(labelShare) {
				ranks[last] = graph.Label(len(ranks))
			}
			err = w.Add(last)
		}
		if err != nil {
			return nil, texts, err
		}
	}
	if err := d.Budget.Check("the set of frequent labels", cost, labelShare); err != nil {
		return nil, texts, err
	}
	texts, err = w.Finish()
	return ranks, texts, err
}

// storeLevels stores the frequent patterns as one search would have.
func (d *scratch) storeLevels(ctx context.Context, ranks map[string]graph.Label, lists bool, maxRing int) ([]results.Level, error) {
	builder := results.NewAssembler(d.Store, d.Share(builderShare))
	defer builder.Discard()
	builder.MaxRing = maxRing
	pull, stop := iter.Pull2(d.records(ctx, kindPattern))
	defer stop()
	reader := &patternReader{pull: pull}
	reader.advance()
	var g graph.Graph
	var shape graph.Shape
	var labeller canon.Labeller
	for pattern, support, ok := reader.next(); ok; pattern, support, ok = reader.next() {
		setShape(&shape, readGraph(pattern, &g), ranks)
		p := results.Counted{Label: labeller.Form(&shape).Label, Support: support}
		if lists {
			p.Graphs = reader.graphs(pattern)
		}
		if err := builder.Add(p); err != nil {
			return nil, err
		}
	}
	if reader.err != nil {
		return nil, reader.err
	}
	return builder.Finish(ctx)
}

func setShape(s *graph.Shape, g *graph.Graph, ranks map[string]graph.Label) {
	s.Vertices, s.Edges = s.Vertices[:0], s.Edges[:0]
	for _, v := range g.Vertices {
		s.Vertices = append(s.Vertices, ranks[v.Label])
	}
	for _, e := range g.Edges {
		s.Edges = append(s.Edges, graph.Link{From: uint16(e.From), To: uint16(e.To), Directed: e.Directed, Label: ranks[e.Label]})
	}
}
