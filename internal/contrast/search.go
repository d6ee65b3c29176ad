package contrast

import (
	"cmp"
	"context"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/read"
)

// Without a size limit, a search ends before the level that would take it past one of these. Work
// is counted in pairs of a pattern and a graph that holds it, which is the same on every machine.
const (
	mostWork, workPerGraph, workPerPattern = 25_000_000, 1000, 20
	// Permutations mine whole rings at so low a support that labelling the open ones is most of the time.
	workPerOpenRing = 100
	mostCandidates  = 150_000
	// Patterns with whole rings cannot be pruned, and beyond this size are near-copies of a few graphs.
	mostEdgesWithRings = 25
	// A search that finds fewer patterns is repeated with half the support.
	fewestPatterns = 1000
)

// Mining is a search over some of the graphs. It is stored, under its field names.
type Mining struct {
	Sample dataset.Set
	Search *mine.Search
	// Mined says that the search has ended.
	Mined bool
}

// limit returns the size at which the search has ended, or 0 if there are no larger patterns.
func (m *Mining) limit() int {
	if m.Search.Reaches(0) {
		return 0
	}
	return len(m.Search.Finished())
}

func (m *Mining) patterns() (n int) {
	for _, l := range m.Search.Results() {
		n += l.Records.Entries
	}
	return n
}

// miner returns the miner of the graphs that a sample has, beginning the search if need be.
func (r *run) miner(ctx context.Context, m *Mining, has func(graph uint32) bool, support int, lists bool) (*mine.Miner, error) {
	r.Begin(job.Progress{Stage: "sample"})
	if err := m.Sample.Load(ctx, r.Job, r.Set.Subset(r.Store, func(n int) bool { return has(uint32(n)) }), dataset.Ignore{}); err != nil {
		return nil, err
	}
	if m.Search == nil {
		m.Search = mine.NewSearch(&m.Sample, support, lists)
		m.Search.KeepRingsWhole(r.Settings.maxRing(r.Set.Notes.Molecules))
	}
	return &mine.Miner{Job: r.Job, Search: m.Search, Set: &m.Sample, MaxEdges: r.Settings.MaxEdges}, nil
}

// mine goes on while the levels are asked for, or worth their cost. It calls each before every level, and at the end.
func (r *run) mine(ctx context.Context, m *mine.Miner, mostPatterns int, each func() error) (err error) {
	spent := effort{perPattern: workPerPattern}
	if r.Shuffles != nil && m.MaxRing > 0 {
		spent.perPattern = workPerOpenRing
	}
	for err = m.Seed(ctx); err == nil; err = m.MineLevel(ctx, len(m.Levels)+1) {
		if err := cmp.Or(each(), spent.add(ctx, m)); err != nil || m.Reaches(m.MaxEdges) {
			return err
		}
		if r.Settings.MaxEdges == 0 && len(m.Levels) >= max(2, r.Settings.MinEdges) && !spent.affords(m, mostPatterns) {
			return nil
		}
	}
	return err
}

// effort is what some levels have taken.
type effort struct {
	levels, patterns, work, perPattern int
	// support is that of a typical pattern in the last.
	support int
}

func (e *effort) add(ctx context.Context, m *mine.Miner) error {
	for ; e.levels < len(m.Levels); e.levels++ {
		l, supports := &m.Levels[e.levels], 0
		for record, err := range l.Results.Scan(m.Store, 0) {
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			supports += record.Support
		}
		e.patterns, e.support = e.patterns+l.Results.Records.Entries, max(m.Census.Support, supports/max(1, l.Results.Records.Entries))
		e.work += l.Figures.Patterns * (e.perPattern + e.support)
	}
	return nil
}

// affords reports whether there is room for the next level.
func (e *effort) affords(m *mine.Miner, mostPatterns int) bool {
	last := m.Levels[e.levels-1]
	return e.work+last.Figures.Next*(e.perPattern+e.support) <= mostWork+workPerGraph*m.Set.Graphs &&
		e.patterns+last.Figures.Next*last.Results.Records.Entries/last.Figures.Patterns <= mostPatterns &&
		(m.MaxRing == 0 || e.levels < mostEdgesWithRings)
}

// search mines the focus, without the graphs held out.
func (r *run) search(ctx context.Context) error {
	g := r.groups
	for support, least := r.supports(); !r.Mined; {
		m, err := r.miner(ctx, &r.Mining, func(n uint32) bool { return g.inFocus.Has(n) && !g.heldOut.Has(n) }, support, false)
		if err != nil {
			return err
		}
		if r.Shuffles != nil {
			m.MaxEdges = cmp.Or(m.MaxEdges, r.Shuffles.MaxEdges)
		}
		m.Prunes = r.onlyClosed() && m.MaxEdges == 0
		if err := r.mine(ctx, m, mostCandidates, func() error { return nil }); err != nil {
			return err
		}
		if r.Mined = m.Support == least || r.patterns() >= fewestPatterns || !m.Reaches(m.MaxEdges); !r.Mined {
			r.Search, support = nil, max(least, m.Support/2)
		}
	}
	return nil
}

// onlyClosed reports whether the closed patterns of the focus will do. Each is in no more of the
// other graphs than those that it stands for.
func (r *run) onlyClosed() bool { return !r.Settings.All && r.Search.MaxRing == 0 }

// supports returns the one to try first in that sample, and the least that is likely to give a finding.
func (r *run) supports() (first, least int) {
	g, s := r.groups, r.Settings
	switch {
	case r.Shuffles != nil:
		least = max(r.leastFocus, leastTestable(r.Shuffles.critical(s.alpha()), g.all))
	case s.Support != "":
		least = max(1, r.leastFocus*g.searched().Focus/g.all.Focus)
	default:
		confirmable := min(leastTestable(s.alpha()/(shortlisted*usualBest), g.held), g.held.Focus)
		least = max(2, (heldOutShare-1)*confirmable)
		return max(least, g.searched().Focus/100), least
	}
	return least, least
}

// match finds the mined patterns in all graphs.
func (r *run) match(ctx context.Context) error {
	filter := results.Filter{MinEdges: r.Settings.MinEdges, MaxEdges: r.limit(), Closed: r.onlyClosed()}
	candidates := func(yield func(*graph.Graph, error) bool) {
		var p graph.Pattern
		speller := results.NewSpeller(column.NewReader(r.Store, r.Search.Census.Labels, r.Budget.Share(5)))
		for found, err := range filter.Select(ctx, r.Store, r.Search.Results()) {
			if err == nil {
				err = speller.Spell(found.Label, &p)
			}
			if !yield(p.AsGraph(), err) || err != nil {
				return
			}
		}
	}
	r.Begin(job.Progress{Stage: "candidates"})
	if err := r.Candidates.Patterns.Load(ctx, r.Job, read.FromGraphs(candidates, read.Options{}), dataset.Ignore{}); err != nil {
		return err
	}
	r.Begin(job.Progress{Stage: "match"})
	r.Candidates.WholeRings = r.Search.MaxRing > 0
	return r.Candidates.Fill(ctx, r.Job, &r.Set)
}
