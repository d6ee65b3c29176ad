package mine

import (
	"cmp"
	"context"
	"errors"

	"github.com/gravel/gravel/count"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/images"
	"github.com/gravel/gravel/internal/mine/instances"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/stage"
)

// The ways to count support.
const byGraphs, byImages = "graphs", "images"

func (s Selection) byImages() bool { return s.SupportBy == byImages }

// checkImages refuses what makes no sense with the selection's kind of support.
func (s Selection) checkImages() error {
	refuse := func(format string, args ...any) error { return fault.New(fault.ErrOption, format, args...) }
	switch {
	case s.SupportBy != "" && s.SupportBy != byGraphs && !s.byImages():
		return refuse("--support-by %s is unknown: give graphs or images", s.SupportBy)
	case s.LowerBounds && !s.byImages():
		return refuse("--lower-bounds needs --support-by images")
	case s.LowerBounds && (s.Closed || s.Top > 0 || s.Where):
		return refuse("--closed, --top and --where need exact supports: leave out --lower-bounds")
	case s.byImages() && s.WholeRings:
		return refuseWithImages("--whole-rings")
	case s.byImages() && s.Rank != "":
		return refuseWithImages("--rank")
	}
	return nil
}

func refuseWithImages(flag string) error {
	return fault.New(fault.ErrOption, "%s is for sets of graphs, and does not go with --support-by images: leave one out", flag)
}

// population returns what a support is a share of.
func (s *State) population() int {
	if s.Network != nil {
		return s.Set.Vertices
	}
	return s.Set.Graphs
}

// loadNetwork stores the input as one network, unless that is done.
func (r *run) loadNetwork(ctx context.Context) (err error) {
	s := r.state
	if s.Network != nil {
		return nil
	}
	r.Begin(job.Progress{Stage: "load"})
	if s.Network, err = images.Load(ctx, r.Job, r.Space.Source, s.Origin.Options, s.Origin.Ignore, &s.Set); errors.Is(err, fault.ErrInput) {
		s.Rejected = true
		return errors.Join(err, r.Record(ctx))
	} else if err != nil {
		return err
	}
	return r.Commit(ctx)
}

// layOut returns the network in memory.
func (r *run) layOut(ctx context.Context) (_ *images.Network, err error) {
	if r.network == nil {
		r.Begin(job.Progress{Stage: "prepare"})
		r.network, err = r.state.Network.LayOut(ctx, r.Job, r.state.Set.Totals)
	}
	return r.network, err
}

// seedImages is [Miner.Seed] for a network.
func (m *Miner) seedImages(ctx context.Context) (err error) {
	if m.network, err = m.LayOut(ctx); err != nil || m.Seeding == nil {
		return err
	}
	m.clock.charge(&m.Setup, &m.Setup.Prepare)
	m.Begin(job.Progress{Stage: "census"})
	if m.Frontier, err = m.growImages(ctx, nil, 0); err != nil {
		return err
	}
	m.Seeding, m.Growth = nil, nil
	m.clock.charge(&m.Setup, &m.Setup.Census)
	return m.Commit(ctx)
}

// growImages returns the frontier after a table.
func (m *Miner) growImages(ctx context.Context, table kv.Blocks, edges int) ([]stage.Branch, error) {
	m.Growth = cmp.Or(m.Growth, new(images.Growth))
	next, err := count.Images(ctx, m.Job, stage.Imaging{Network: m.network, Table: table, Edges: edges, Support: m.Support, Limits: m.Limits, Exact: !m.LowerBounds}, m.Growth)
	if err != nil || next.Len() == 0 {
		return nil, err
	}
	return []stage.Branch{{Instances: instances.Table(next), Patterns: next.Len()}}, nil
}

// mineImages does the current level of a network, and returns its records.
func (m *Miner) mineImages(ctx context.Context) (_ *kv.Sorter, err error) {
	l, table := m.Current, kv.Blocks(m.Frontier[0].Instances)
	figures, records := &l.Level.Figures, kv.NewSorter(m.Store, l.Records...)
	if l.Closing {
		return records, nil
	}
	bestChild := make([]int32, table.Len())
	if !l.IsCap {
		if l.Next, err = m.growImages(ctx, table, figures.Edges); err != nil {
			return nil, err
		}
		figures.BytesRead, figures.BytesWritten = table.Bytes(), m.Growth.Table.Blocks.Bytes()
		err = m.eachEntry(m.Growth.Table.Blocks, func(_ int, e *images.Entry) error {
			for _, parent := range e.Parents {
				bestChild[parent] = max(bestChild[parent], int32(e.Support))
			}
			return nil
		})
		m.Growth = nil
	}
	m.clock.charge(&figures.Seconds, &figures.Seconds.Expand)
	l.Level.Results.Lists, figures.Slices = table, 1
	feed := records.Feed(m.Budget.Share(10))
	return records, cmp.Or(err, m.eachEntry(table, func(number int, e *images.Entry) error {
		var batch results.Batch
		batch.Add(results.Record{Label: e.Label, Support: e.Support, BestChild: int(bestChild[number]), Number: number})
		return batch.Feed(feed)
	}))
}

func (m *Miner) eachEntry(table kv.Blocks, visit func(number int, e *images.Entry) error) (err error) {
	var e images.Entry
	var block []byte
	for n := 0; n < table.Len() && err == nil; n++ {
		if block, err = m.Store.Block(table, n, block); err == nil {
			e.Read(block)
			err = visit(n, &e)
		}
	}
	return err
}
