package index

import (
	"context"
	"iter"
	"math"

	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine"
	"github.com/gravel/gravel/internal/mine/postings"
	"github.com/gravel/gravel/internal/mine/results"
)

// A size is mined only if it is expected to stay within these bounds, so that the
// build takes time in proportion to the set however dense its graphs are.
const (
	instancesPerEdge, fewInstances = 24, 2_000_000
	mostLevelFragments             = 200_000
	// Counting an extension costs this many times less than growing it.
	countingDiscount = 8
	// Finding a fragment by its witnesses costs as much as this many instances.
	witnessedCost = 64
)

// buildFragments makes the index of the loaded set, or what is left of it. The
// state must be the job's.
func (s *State) buildFragments(ctx context.Context, j *job.Job) error {
	if err := CheckBudget(j.Budget, &s.Set); err != nil {
		return err
	}
	j.Begin(job.Progress{Stage: "list edges"})
	if err := s.Index.ListEdges(ctx, j, &s.Set); err != nil {
		return err
	}
	if s.Settings.MaxEdges > 1 && s.Support(2) <= s.Set.Graphs && float64(s.Index.Paths) <= s.allowance() {
		if err := s.mineFragments(ctx, j); err != nil {
			return err
		}
	}
	s.Search, s.Finished = nil, true
	return nil
}

// Support returns the number of graphs that a fragment of the given size needs.
func (s *State) Support(edges int) int {
	if edges == 1 {
		return 1
	}
	top, _ := s.Settings.Support.Of(s.Set.Graphs) // The settings were checked.
	largest := int64(s.Settings.MaxEdges * s.Settings.MaxEdges)
	return max(2, int((int64(top)*int64(edges*edges)+largest-1)/largest))
}

func (s *State) allowance() float64 {
	return math.Max(fewInstances, instancesPerEdge*float64(s.Set.Edges))
}

// mineFragments mines a size, keeps its discriminative fragments, and goes on to
// the next while that is worth it.
func (s *State) mineFragments(ctx context.Context, j *job.Job) error {
	if s.Search == nil {
		s.Search = mine.NewSearch(&s.Set, s.Support(2), true)
	}
	m := &mine.Miner{Job: j, Search: s.Search, Set: &s.Set, Frugal: true}
	m.Threshold = func(_ context.Context, edges int) (int, error) { return s.Support(edges), nil }
	if err := m.Seed(ctx); err != nil {
		return err
	}
	for {
		if mined := m.Finished(); len(mined) > len(s.Index.Levels) {
			if err := s.selectFragments(ctx, j, mined[len(s.Index.Levels)]); err != nil {
				return err
			}
		}
		if m.MaxEdges = s.largestAffordable(); m.Reaches(m.MaxEdges) || s.Index.Full() {
			return nil
		}
		if err := m.MineLevel(ctx, len(m.Levels)+1); err != nil {
			return err
		}
	}
}

// largestAffordable returns the size at which to stop, as far as the finished
// levels tell. It depends on the graphs alone, so every build of them is the same.
func (s *State) largestAffordable() int {
	levels := s.Search.Levels
	done := len(levels)
	if done == 0 {
		return s.Settings.MaxEdges
	}
	last := cost(levels[done-1].Figures)
	next := float64(s.Index.Paths)
	if done > 1 {
		next = last * last / max(1, cost(levels[done-2].Figures))
	}
	switch {
	case next > s.allowance() || levels[done-1].Figures.Next > mostLevelFragments:
		return done
	case next*next/max(1, last) > countingDiscount*s.allowance():
		return done + 1
	}
	return s.Settings.MaxEdges
}

func cost(f mine.Figures) float64 { return float64(f.Instances + witnessedCost*f.Witnessed) }

func (s *State) selectFragments(ctx context.Context, j *job.Job, mined mine.Level) error {
	j.Begin(job.Progress{Stage: "select", Level: mined.Figures.Edges, Patterns: mined.Figures.Patterns})
	if err := s.Index.AddLevel(ctx, j, s.Set.Graphs, mined.Figures.Patterns, s.frequent(j, mined.Results)); err != nil {
		return err
	}
	return j.Commit(ctx)
}

func (s *State) frequent(j *job.Job, mined results.Level) iter.Seq2[*Frequent, error] {
	return func(yield func(*Frequent, error) bool) {
		speller := results.NewSpeller(column.NewReader(j.Store, s.Search.Census.Labels, j.Budget.Share(10)))
		for record, err := range mined.Scan(j.Store, 0) {
			f := new(Frequent)
			if err == nil {
				f.Support, f.Numbers = record.Support, postings.Graphs(j.Store, mined.Lists[record.Slice], uint32(record.Number))
				err = speller.Spell(record.Label, &f.Pattern)
			}
			if !yield(f, err) || err != nil {
				return
			}
		}
	}
}
