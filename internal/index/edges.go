package index

import (
	"context"
	"iter"
	"sync/atomic"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
)

// mostTypes is how many types a worker gathers before it hands them on.
const mostTypes = 4096

// ListEdges makes the first level, or what is left of it: a list for every vertex
// label and every type of edge, however rare.
func (ix *Index) ListEdges(ctx context.Context, j *job.Job, set *dataset.Set) (err error) {
	if len(ix.Levels) > 0 {
		return nil
	}
	if ix.Listing == nil {
		ix.Listing = &listing{Pending: job.All(set.Blocks.Len())}
	}
	sightings := kv.NewSorter(j.Store, ix.Listing.Sightings...)
	listers := make([]edgeLister, j.Budget.Fit(40, 2*budget.MiB+set.LargestCost))
	for i := range listers {
		listers[i] = edgeLister{sighter: sighter{feed: sightings.Feed(j.Budget.Share(40) / len(listers))}, places: map[edgeType]int{}}
	}
	var paths atomic.Int64
	err = j.Sweep(ctx, job.Sweep{
		Pending: &ix.Listing.Pending, Total: set.Blocks.Len(), Workers: len(listers),
		Work: func(_ context.Context, worker, _ int, blocks iter.Seq[int]) error {
			return listers[worker].list(j.Store, set, blocks, &paths)
		},
		Save: func() (err error) {
			ix.Paths += paths.Swap(0)
			ix.Listing.Sightings, err = sightings.Flush()
			return err
		},
	})
	if err != nil {
		return err
	}
	var level Level
	var g graph.Graph
	level.Lists, err = writeLists(ctx, j.Store, sightings, func(label []byte) {
		readLabel(label, &g)
		level.Kept += len(g.Edges)
	})
	if err != nil {
		return err
	}
	if ix.Starts, err = set.Starts(j.Store); err != nil {
		return err
	}
	level.Frequent = level.Kept
	ix.Levels, ix.Listing, ix.Paths = []Level{level}, nil, ix.Paths+paths.Load()
	return j.Commit(ctx)
}

// edgeType is an edge or a vertex, with its block's numbers for labels.
type edgeType struct{ from, to, label, flags uint32 }

const (
	isDirected = 1 << iota
	isLoop
	isVertex
)

// edgeLister gathers the types of one block at a time.
type edgeLister struct {
	sighter
	block   dataset.Block
	places  map[edgeType]int
	types   []edgeType
	graphs  [][]uint32
	degrees []int64
	label   []byte
	err     error
}

func (l *edgeLister) list(st kv.Store, set *dataset.Set, blocks iter.Seq[int], paths *atomic.Int64) error {
	for n := range blocks {
		if err := l.block.Read(st, set, n); err != nil {
			return err
		}
		for l.block.Next() {
			paths.Add(l.noteGraph(&l.block.Graph))
		}
		if l.flush(); l.err != nil {
			return l.err
		}
	}
	return nil
}

// noteGraph returns the number of pairs of edges that meet in g.
func (l *edgeLister) noteGraph(g *dataset.Numbered) (paths int64) {
	l.degrees = wire.Resize(l.degrees, len(g.Vertices))
	clear(l.degrees)
	for v, label := range g.Vertices {
		if v == 0 || label != g.Vertices[v-1] {
			l.note(edgeType{from: label, flags: isVertex})
		}
	}
	for _, e := range g.Edges {
		l.note(edgeType{g.Vertices[e.From], g.Vertices[e.To], e.Label, isDirected*wire.Bit(e.Directed) | isLoop*wire.Bit(e.From == e.To)})
		paths += l.degrees[e.From] + l.degrees[e.To]
		l.degrees[e.From]++
		l.degrees[e.To]++
	}
	return paths
}

func (l *edgeLister) note(t edgeType) {
	number := uint32(l.block.Graph.Number)
	if at, seen := l.places[t]; seen {
		if list := l.graphs[at]; list[len(list)-1] != number {
			l.graphs[at] = append(list, number)
		}
		return
	}
	if len(l.types) == mostTypes {
		l.flush()
	}
	l.places[t] = len(l.types)
	l.types, l.graphs = append(l.types, t), append(l.graphs, []uint32{number})
}

func (l *edgeLister) flush() {
	text := func(label uint32) string { return l.block.Labels[label].Text }
	for i, t := range l.types {
		if t.flags == isVertex {
			l.label = appendLabel(l.label[:0], []string{text(t.from)})
		} else {
			e := graph.Edge{To: int(wire.Bit(t.flags&isLoop == 0)), Label: text(t.label), Directed: t.flags&isDirected != 0}
			l.label = appendEdgeLabel(l.label[:0], text(t.from), text(t.to), e)
		}
		if l.err == nil {
			l.err = l.add(l.label, l.graphs[i])
		}
	}
	clear(l.places)
	l.types, l.graphs = l.types[:0], l.graphs[:0]
}
