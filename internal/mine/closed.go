package mine

import (
	"cmp"
	"context"
	"errors"

	"github.com/gravel/gravel/count"
	"github.com/gravel/gravel/expand"
	"github.com/gravel/gravel/internal/mine/instances"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/stage"
)

// Pruning costs a second look at each instance, and pays only where it skips most patterns.
// So it begins once a level's growth, times the patterns implied by each of its own, passes pruneAt.
const pruneAt = 13

// leastPrunedLimit is the least --max-edges with which pruning is tried. Every frequent
// pattern of that size counts as closed, so a search that gets there has to start over.
const leastPrunedLimit = 16

// prunable reports whether the selection can do without patterns that are not closed.
func (s Selection) prunable() bool {
	return (s.Closed || s.Maximal) && !s.WholeRings && !s.byImages() && s.limits() == lattice.Limits{}
}

// considerPruning decides, as a level is opened, whether its patterns choose their children.
func (m *Miner) considerPruning(edges int) {
	if !m.Prunes || m.Exhaustive || m.Pruned > 0 || edges == m.MaxEdges {
		return
	}
	worthwhile := m.PruneFrom == edges
	if m.PruneFrom == 0 && edges > 1 && (m.MaxEdges == 0 || m.MaxEdges >= leastPrunedLimit) {
		l := m.Levels[edges-2]
		patterns := float64(l.Figures.Patterns)
		worthwhile = float64(l.Implied)/patterns*(float64(l.Figures.Next)/patterns-1) > pruneAt
	}
	if worthwhile {
		m.Pruned = edges
	}
}

// errPrunedToLimit ends a pruned search that has reached the size limit.
var errPrunedToLimit = errors.New("the pruned search has reached --max-edges")

// holds reports whether the search looks for all patterns that a selection asks for.
func (s *Search) holds(asked Selection) bool {
	switch {
	case s.MaxRing > 0 || asked.WholeRings:
		return s.MaxRing == asked.maxRing() && s.Limits == asked.limits()
	case s.Pruned == 0, asked.MaxEdges > 0 && asked.MaxEdges <= min(s.Pruned, len(s.Levels)):
		return true
	}
	return (asked.Closed || asked.Maximal) && asked.limits() == lattice.Limits{} && (asked.MaxEdges == 0 || asked.MaxEdges > len(s.Levels))
}

// chooseChildren turns the next slice of the level's drafts into families.
func (m *Miner) chooseChildren(ctx context.Context, pruning stage.Pruning) error {
	l, seconds := m.Current, &m.Current.Level.Figures.Seconds
	drafts := l.Drafts[0]
	l.Slice = cmp.Or(l.Slice, new(stage.OpenSlice))
	pass, err := expand.Slice(ctx, m.Job, stage.Expansion{
		Pages: m.Pages, LargestCost: m.Set.LargestCost, Alphabet: m.alphabet, First: l.Block, Scan: true, Write: true,
		From:    stage.Branch{Instances: drafts.Instances, Dropped: drafts.Dropped, Families: drafts.Families},
		Planned: func(int) { m.Portion(1, 1) },
		Paused:  func() { m.clock.charge(seconds, &seconds.Expand) },
	}, l.Slice)
	if err != nil {
		return err
	}
	m.clock.charge(seconds, &seconds.Expand)
	next, err := count.Offer(ctx, m.Job, pass, pruning)
	if err != nil {
		return err
	}
	m.clock.charge(seconds, &seconds.Label)
	next.Instances, next.Witnesses = instances.Table(l.Slice.Written.Blocks), drafts.Witnesses
	l.Next, l.Level.Figures.BytesWritten = append(l.Next, next), l.Level.Figures.BytesWritten+next.Instances.Bytes()
	if l.Block, l.Slice = l.Slice.End, nil; l.Block == drafts.Families.Entries {
		l.Drafts, l.Block = l.Drafts[1:], 0
	}
	if !m.Due() {
		return nil
	}
	return m.Commit(ctx)
}
