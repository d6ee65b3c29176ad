package pipeline

import (
	"cmp"
	"context"
	"encoding/binary"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/cmd/gravel-beam/internal/files"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/stream"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/read"
)

const (
	labelShare   = 25
	builderShare = 40
	sortShare    = 25
	// labelBytes is the memory of a label's rank, without its text.
	labelBytes = 64
)

// assembler stores the frequent patterns as one search would have.
type assembler struct {
	*launcher
	*agreement
	store kv.Store
}

func (b *assembler) eachFrequent(ctx context.Context, visit func(number int, pattern *graph.Graph) error) (err error) {
	var g graph.Graph
	for i := 0; i < len(b.rounds) && err == nil; i++ {
		err = b.eachCandidate(ctx, b.rounds[i], func(number int, pattern []byte) error {
			if b.supports[number] < b.Plan.Support {
				return nil
			}
			return visit(number, readGraph(pattern, &g))
		})
	}
	return err
}

// rankLabels numbers the frequent labels in the order of their texts.
func (b *assembler) rankLabels(ctx context.Context) (ranks map[string]graph.Label, texts column.Column, err error) {
	ranks = map[string]graph.Label{}
	cost := 0
	add := func(label string) {
		if _, known := ranks[label]; !known {
			ranks[strings.Clone(label)], cost = 0, cost+labelBytes+len(label)
		}
	}
	err = b.eachFrequent(ctx, func(_ int, pattern *graph.Graph) error {
		for _, v := range pattern.Vertices {
			add(v.Label)
		}
		for _, e := range pattern.Edges {
			add(e.Label)
		}
		return b.budget.Check("the set of frequent labels", cost, labelShare)
	})
	w := column.NewWriter(b.store, texts)
	defer w.Discard()
	for rank, label := range slices.Sorted(maps.Keys(ranks)) {
		ranks[label], err = graph.Label(rank), cmp.Or(err, w.Add(label))
	}
	if err == nil {
		texts, err = w.Finish()
	}
	return ranks, texts, err
}

// sortedLists yields the records of the frequent patterns' lists.
func (b *assembler) sortedLists(ctx context.Context) iter.Seq2[[]byte, error] {
	return stream.Of(func(visit func([]byte) error) error {
		sorter := kv.NewSorter(b.store)
		feed := sorter.Feed(b.budget.Share(sortShare))
		for _, r := range b.rounds {
			for _, name := range r.counts {
				err := files.ReadRecords(ctx, b.path(name+".lists"), func(record []byte) error {
					if b.supports[binary.BigEndian.Uint32(record)] < b.Plan.Support {
						return nil
					}
					return feed.Add(record[:listKeyBytes], record)
				})
				if err != nil {
					return err
				}
			}
		}
		return sorter.Drain(ctx, func(_, record []byte) error { return visit(record) })
	})
}

func (b *assembler) storeLevels(ctx context.Context, ranks map[string]graph.Label, maxRing int) ([]results.Level, error) {
	builder := results.NewAssembler(b.store, b.budget.Share(builderShare))
	defer builder.Discard()
	builder.MaxRing = maxRing
	pull, stop := iter.Pull2(b.sortedLists(ctx))
	defer stop()
	lists := &listMerger{pull: pull}
	lists.advance()
	var shape graph.Shape
	var labeller canon.Labeller
	err := b.eachFrequent(ctx, func(number int, pattern *graph.Graph) error {
		setShape(&shape, pattern, ranks)
		return builder.Add(results.Counted{Label: labeller.Form(&shape).Label, Support: b.supports[number], Graphs: lists.graphs(number)})
	})
	if err = cmp.Or(err, lists.err); err != nil {
		return nil, err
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

// storeNames gives a set the ids and classes of its graphs.
func (b *assembler) storeNames(ctx context.Context, in *input, set *dataset.Set) (err error) {
	sorter := kv.NewSorter(b.store)
	feed := sorter.Feed(b.budget.Share(sortShare))
	for i := 0; i < len(in.names) && err == nil; i++ {
		chunks := in.chunks[i]
		err = files.ReadRecords(ctx, b.path(in.names[i]+".names"), func(names []byte) error {
			c := chunks[0]
			chunks = chunks[1:]
			return feed.Add(numberKey(c.first, c.moleculesBefore), names)
		})
	}
	if err != nil {
		return err
	}
	ids, classes := column.NewWriter(b.store, set.IDs), column.NewWriter(b.store, set.Classes)
	defer ids.Discard()
	defer classes.Discard()
	err = sorter.Drain(ctx, func(key, names []byte) (err error) {
		for in, molecules := wire.NewReader(names), int(binary.BigEndian.Uint32(key[4:])); in.More() && err == nil; {
			err = cmp.Or(ids.Add(read.PlaceID(string(in.Text()), molecules)), classes.Add(string(in.Text())))
		}
		return err
	})
	if err == nil {
		set.IDs, err = ids.Finish()
	}
	if err == nil {
		set.Classes, err = classes.Finish()
	}
	return err
}
