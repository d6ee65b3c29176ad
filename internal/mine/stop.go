package mine

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/results"
)

var errPatternLimit = fault.New(fault.ErrStopped, "stopped at --max-patterns")

// countPatterns returns a check that refuses a level once the result is known to be too large.
func (o Options) countPatterns(m *Miner, support int) func(context.Context) error {
	counted, patterns := 0, 0
	return func(ctx context.Context) error {
		if m.needsRelating(o.Selection) {
			return nil // Which patterns are selected shows only at the end.
		}
		if counted > len(m.Levels) {
			counted, patterns = 0, 0 // The search has started over.
		}
		filter := o.filterOf(m.Search, support)
		filter.MinEdges, counted = max(filter.MinEdges, counted+1), len(m.Levels)
		for _, err := range filter.Select(ctx, m.Store, m.Results()[:counted]) {
			if patterns++; err != nil {
				return err
			}
		}
		next := 0
		if !o.Closed && !o.Maximal && !o.WholeRings && counted+1 >= o.MinEdges && support == m.Census.Support {
			next = m.FrontierPatterns()
		}
		if patterns+next > o.MaxPatterns {
			return errPatternLimit
		}
		return nil
	}
}

// stoppedResult returns the finished levels of the last commit, since the state in memory
// may be halfway through a step.
func (r *run) stoppedResult(ctx context.Context, stopped error) (*Result, error) {
	var state State
	if _, err := r.Store.State(&state); err != nil {
		return nil, err
	}
	options := r.options
	if s := state.Search; s != nil && (!s.holds(options.Selection) || options.Where && !s.Lists) {
		state.Search = nil // It is an earlier request's.
	} else if s != nil && s.needsRelating(options.Selection) {
		options.Closed, options.Maximal = false, false
		options.Warn("which whole patterns are closed or maximal shows only at the end, so all that are finished are written")
	}
	if state.Set.Classified == 0 {
		options.Rank, options.Best = "", 0
	}
	return newResult(ctx, r.Task, &state, options, stopped)
}

// keepToLimit drops the levels that take the result beyond so many patterns, and if the run
// is stopped looks for a support that it would finish at.
func (r *Result) keepToLimit(ctx context.Context, most int) (err error) {
	all := r.Levels
	if most > 0 && (r.Best == 0 || r.Best > most) {
		patterns := 0
		for found, err := range r.Filter.Select(ctx, r.Store, all) {
			if err != nil {
				return err
			}
			if patterns++; patterns > most {
				r.Levels, r.Figures, r.Stopped = all[:found.Edges-1], r.Figures[:found.Edges-1], errPatternLimit
				break
			}
		}
	}
	if r.Stopped != nil && len(all) > 0 {
		r.LikelySupport, err = likelySupport(r.Store, all, r.Support(), most)
	}
	return err
}

// likelySupport returns the least support at which the levels have passed their peak, and hold
// a third of the patterns that there was time or room for.
func likelySupport(s kv.Store, levels []results.Level, support, most int) (int, error) {
	// For each support: its patterns in all levels, in the last, and in the one before.
	type counts struct{ all, last, before int }
	bySupport, total := map[int]counts{}, counts{}
	for i, level := range levels {
		for record, err := range level.Scan(s, support) {
			if err != nil {
				return 0, err
			}
			c, last, before := bySupport[record.Support], int(wire.Bit(i == len(levels)-1)), int(wire.Bit(i == len(levels)-2))
			bySupport[record.Support] = counts{c.all + 1, c.last + last, c.before + before}
			total = counts{total.all + 1, total.last + last, total.before + before}
		}
	}
	room := cmp.Or(most, total.all) / 3
	for _, dropped := range slices.Sorted(maps.Keys(bySupport)) {
		c := bySupport[dropped]
		total = counts{total.all - c.all, total.last - c.last, total.before - c.before}
		if total.all > 0 && total.all <= room && (total.last <= total.before || len(levels) == 1) {
			return dropped + 1, nil
		}
	}
	return 0, nil
}
