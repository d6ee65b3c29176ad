package pipeline

import (
	"context"
	"errors"

	"github.com/gravel/gravel/cmd/gravel-beam/internal/files"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/match"
	"github.com/gravel/gravel/internal/mine/postings"
	"github.com/gravel/gravel/internal/read"
)

// The shares of the budget, beside the 40 that a scan takes.
const (
	treeShare = 30
	listShare = 15
)

// counting is the task of counting candidates in a part. Its file has their numbers with their
// counts, and its file of lists their graphs, if the plan needs those.
type counting struct {
	Part int
	// Candidates names their file, and First is the number of the first.
	Candidates string
	First      int
}

func (s *setting) countInPart(ctx context.Context, name string, c *counting) (err error) {
	w, err := openStore()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, w.Close(nil)) }()
	set, err := s.load(ctx, w.Store, read.FromGraphs(s.graphs(ctx, c.Part), read.Options{}), dataset.Ignore{})
	if err != nil {
		return err
	}
	return files.WriteRecords(ctx, s.path(name), func(putCount func([]byte) error) error {
		return files.WriteRecords(ctx, s.path(name+".lists"), func(putList func([]byte) error) error {
			return (&counter{setting: s, counting: c, graphs: match.Graphs{Store: w.Store, Set: set, Budget: s.budget}, putCount: putCount, putList: putList}).answer(ctx)
		})
	})
}

// counter counts as many candidates at a time as fit in memory.
type counter struct {
	*setting
	*counting
	graphs            match.Graphs
	putCount, putList func([]byte) error
	// asked holds the numbers of the candidates in the next tree.
	asked []int
}

func (c *counter) answer(ctx context.Context) error {
	slicer := match.NewSlicer(c.budget.Share(treeShare), c.budget.Workers, func(t *match.Tree) error { return c.count(ctx, t) })
	slicer.WholeRings = c.Selection.WholeRings
	var g graph.Graph
	number := c.First - 1
	err := files.ReadRecords(ctx, c.path(c.Candidates), func(record []byte) error {
		in := wire.NewReader(record)
		if number++; in.Int() > 0 {
			return nil
		}
		c.asked = append(c.asked, number)
		return slicer.Add(readGraph(record[in.Offset():], &g))
	})
	if err != nil {
		return err
	}
	return slicer.Flush()
}

func (c *counter) count(ctx context.Context, tree *match.Tree) error {
	store := c.graphs.Store
	counts, sorter := make([]int, tree.Len()), kv.NewSorter(store)
	sightings := postings.NewCollector(sorter, 0, tree.Len(), c.budget.Share(listShare))
	err := tree.Scan(ctx, c.graphs, func(row match.Row) error {
		for _, pattern := range row.Patterns {
			if counts[pattern]++; c.Plan.Lists {
				sightings.Note(uint32(pattern), uint32(row.Graph+1))
			}
		}
		return nil
	})
	if err = errors.Join(err, sightings.Flush()); err != nil {
		return err
	}
	lists, err := postings.Write(ctx, store.NewWriter(), sorter.Drain)
	for i := 0; i < len(counts) && err == nil; i++ {
		if counts[i] > 0 {
			err = c.putCount(wire.Append(wire.Append(nil, c.asked[i]), counts[i]))
		}
		if counts[i] > 0 && c.Plan.Lists && err == nil {
			err = c.Plan.putList(c.asked[i], c.Part, postings.Graphs(store, lists, uint32(i)), c.putList)
		}
	}
	if c.asked = c.asked[:0]; err != nil {
		return err
	}
	return store.Free(lists)
}
