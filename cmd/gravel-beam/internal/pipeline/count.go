package pipeline

import (
	"context"
	"errors"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/match"
	"github.com/gravel/gravel/internal/mine/postings"
)

// The shares of the budget, beside the 40 that a scan takes.
const (
	treeShare = 25
	listShare = 15
)

type countFn struct{ step }

// ProcessElement counts in a part the candidates that it was asked about.
func (f *countFn) ProcessElement(ctx context.Context, part int, next func(*record) bool, total func([]byte, tally), write func(record)) error {
	return passOn(f.inScratch(ctx, "count", next, func(d *scratch) (err error) {
		if !d.has(kindQuestion) {
			return nil
		}
		// Loading commits, which would free the step's records if they shared a store.
		w, err := workspace.New(ctx, workspace.Input{Graphs: d.graphs(ctx)})
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, w.Close(nil)) }()
		if err := w.Open("", kv.Options{Kind: "count"}); err != nil {
			return err
		}
		set := new(dataset.Set)
		if err := set.Load(ctx, &job.Job{Store: w.Store, Budget: d.Budget, State: set}, w.Source, dataset.Ignore{}); err != nil {
			return err
		}
		c := counter{scratch: d, part: part, wholeRings: f.task.Selection.WholeRings, graphs: match.Graphs{Store: w.Store, Set: set, Budget: d.Budget}, total: total, write: write}
		return c.answer(ctx)
	}), write)
}

// counter answers a part's questions, as many at a time as fit in memory.
type counter struct {
	scratch    *scratch
	part       int
	wholeRings bool
	graphs     match.Graphs
	total      func([]byte, tally)
	write      func(record)
	// asked holds the patterns that have not been counted yet.
	asked [][]byte
}

func (c *counter) answer(ctx context.Context) error {
	slicer := match.NewSlicer(c.scratch.Share(treeShare), c.scratch.Workers, func(t *match.Tree) error { return c.count(ctx, t) })
	slicer.WholeRings = c.wholeRings
	var g graph.Graph
	held := 0
	for question, err := range c.scratch.records(ctx, kindQuestion) {
		if err != nil {
			return err
		}
		if len(c.asked) == 0 {
			held = 0
		}
		c.asked, held = append(c.asked, slices.Clone(question.Value)), held+len(question.Value)+32
		if err = slicer.Add(readGraph(question.Value, &g)); err == nil && held > c.scratch.Share(listShare) {
			err = slicer.Flush()
		}
		if err != nil {
			return err
		}
	}
	return slicer.Flush()
}

func (c *counter) count(ctx context.Context, tree *match.Tree) error {
	counts, sorter := make([]int, tree.Len()), kv.NewSorter(c.scratch.Store)
	sightings := postings.NewCollector(sorter, 0, tree.Len(), c.scratch.Share(listShare))
	err := tree.Scan(ctx, c.graphs, func(row match.Row) error {
		for _, pattern := range row.Patterns {
			if counts[pattern]++; c.scratch.plan.Lists {
				sightings.Note(uint32(pattern), uint32(row.Graph+1))
			}
		}
		return nil
	})
	if err = errors.Join(err, sightings.Flush()); err != nil {
		return err
	}
	lists, err := postings.Write(ctx, c.scratch.Store.NewWriter(), sorter.Drain)
	if err != nil {
		return err
	}
	for i, pattern := range c.asked {
		if counts[i] == 0 {
			continue
		}
		if c.total(pattern, tally{counts[i], c.scratch.plan.Support}); c.scratch.plan.Lists {
			if err := c.scratch.plan.sendList(pattern, c.part, postings.Graphs(c.scratch.Store, lists, uint32(i)), c.write); err != nil {
				return err
			}
		}
	}
	c.asked = nil
	return c.scratch.Free(lists)
}
