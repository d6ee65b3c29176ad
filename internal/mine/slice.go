package mine

import (
	"cmp"
	"context"

	"github.com/gravel/gravel/count"
	"github.com/gravel/gravel/expand"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/postings"
	"github.com/gravel/gravel/internal/mine/stage"
)

// manyPatterns is the size of a slice from which its labelling may take seconds.
const manyPatterns = 50_000

// mineSlice does the next slice of the current level, and returns the records of all so far.
func (m *Miner) mineSlice(ctx context.Context, pruning stage.Pruning) (*kv.Sorter, error) {
	l, seconds := m.Current, &m.Current.Level.Figures.Seconds
	l.Slice = cmp.Or(l.Slice, new(stage.OpenSlice))
	expansion, slice := m.expansion(), l.Slice
	pass, err := expand.Slice(ctx, m.Job, expansion, slice)
	if err != nil {
		return nil, err
	}
	m.clock.charge(seconds, &seconds.Expand)
	if err := m.saveIfLong(ctx, pass, slice); err != nil {
		return nil, err
	}
	if err := m.Merge(ctx, job.Merge{Sorter: pass.Sightings, Spilled: &slice.Sightings, Merged: &slice.Lists, Group: 4, Write: postings.Write}); err != nil {
		return nil, err
	}
	m.clock.charge(seconds, &seconds.Sort)
	records := kv.NewSorter(m.Store, l.Records...)
	if slice.Labelled > 0 {
		records = kv.NewSorter(m.Store, slice.Records...)
	}
	pruning.Slice, pruning.Continues = len(l.Level.Results.Lists), expansion.Write
	if err := count.Prune(ctx, m.Job, pass, pruning, slice, records); err != nil {
		return nil, err
	}
	if m.clock.charge(seconds, &seconds.Label); expansion.Scan {
		l.Level.Figures.BytesRead += expansion.From.Instances.Bytes() + expansion.From.Witnesses.Bytes()
	}
	m.passSlice(pass.Patterns, slice.Next, slice.Lists.Run)
	return records, nil
}

// saveIfLong stores what a sweep has found, unless the rest of the slice is soon done.
func (m *Miner) saveIfLong(ctx context.Context, pass *stage.Pass, slice *stage.OpenSlice) (err error) {
	slice.Saved = slice.Saved || slice.Rows != nil
	if slice.Saved || !m.Due() && pass.Patterns < manyPatterns && !pass.Sightings.Spilled() && (pass.Counter == nil || !pass.Counter.Spilled()) {
		return nil
	}
	if slice.Sightings, err = pass.Sightings.Flush(); err == nil && pass.Counter != nil {
		slice.Counts, err = pass.Counter.Save(ctx)
	}
	if slice.Saved = true; err != nil {
		return err
	}
	return m.Commit(ctx)
}

// expansion describes the next pass of the current level.
func (m *Miner) expansion() stage.Expansion {
	l, figures := m.Current, &m.Current.Level.Figures
	// At the size limit the supports are known without the instances.
	scans := func(edges int) bool { return edges != m.MaxEdges || m.Lists || m.CountInstances }
	few := 1 + m.Set.Graphs/16
	if m.Frugal {
		few = 0
	}
	return stage.Expansion{
		Pages: m.Pages, Copies: m.copies, FewGraphs: few, LargestCost: m.Set.LargestCost, Alphabet: m.alphabet, From: m.Frontier[l.Branch], First: l.Block, MostInstances: m.MostInstances,
		Scan: !l.IsCap || scans(figures.Edges), Tally: !l.IsCap, Lists: m.Lists, Write: !l.IsCap && (m.Final == 0 || scans(figures.Edges+1)),
		Planned: func(patterns int) {
			m.clock.charge(&figures.Seconds, &figures.Seconds.Plan)
			m.Portion(float64(l.Done)/float64(figures.Patterns), float64(l.Done+patterns)/float64(figures.Patterns))
		},
		Paused: func() { m.clock.charge(&figures.Seconds, &figures.Seconds.Expand) },
	}
}
