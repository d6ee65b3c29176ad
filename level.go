package gravel

import (
	"context"

	"github.com/gravel/gravel/count"
	"github.com/gravel/gravel/expand"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/postings"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/search"
)

// miner drives the stages through a search.
type miner struct {
	search.Run
	// threshold, if set, returns the support that patterns with the given number
	// of edges need. It must never fall, and may look at the finished levels.
	threshold func(ctx context.Context, edges int) (int, error)
	onLevel   func(Level)
}

// mine is the level loop. Each turn expands the instances of one size, drops
// pseudo-duplicates, counts extensions once a graph, prunes the infrequent ones
// and labels the rest, which are the next level's patterns.
func (m *miner) mine(ctx context.Context) error {
	for _, l := range m.Levels {
		m.report(l)
	}
	if m.Reaches(m.MaxEdges) {
		if m.Cap != nil {
			m.report(*m.Cap)
		}
		return nil
	}
	if err := m.seed(ctx); err != nil {
		return err
	}
	for !m.Reaches(m.MaxEdges) {
		if err := m.mineLevel(ctx, len(m.Levels)+1); err != nil {
			return err
		}
	}
	return nil
}

// seed counts the edge types, strips the graphs of the infrequent ones, and makes
// the first branch: single vertices, whose children are the frequent edges.
func (m *miner) seed(ctx context.Context) (err error) {
	m.Clock.Start()
	if err := m.takeCensus(ctx); err != nil {
		return err
	}
	if m.Sieve, err = m.Census.Sieve(m.Store, m.Set); err != nil {
		return err
	}
	if m.Alphabet, err = m.Census.Alphabet(m.Store); err != nil || m.Seeding == nil {
		return err
	}
	m.Clock.Charge(&m.Setup, &m.Setup.Census)
	if m.Census.Types.Entries > 0 {
		m.Begin(job.Progress{Stage: "prepare"})
		if err := expand.Prepare(ctx, &m.Run); err != nil {
			return err
		}
		first, err := count.Seed(ctx, &m.Run)
		if err != nil {
			return err
		}
		first.Instances = m.Seeding.Seeds.Blocks
		m.Pages, m.Frontier = m.Seeding.Pages.Blocks, []search.Branch{first}
	}
	m.Seeding = nil
	m.Clock.Charge(&m.Setup, &m.Setup.Prepare)
	return m.Commit(ctx)
}

func (m *miner) takeCensus(ctx context.Context) error {
	if m.Seeding == nil {
		return nil
	}
	m.Begin(job.Progress{Stage: "census"})
	return count.Edges(ctx, m.Job, m.Set, &m.Census)
}

// mineLevel takes the patterns with the given number of edges in slices that fit
// in memory, usually one.
func (m *miner) mineLevel(ctx context.Context, edges int) error {
	if edges > graph.MaxShapeEdges {
		return fault.New(ErrLimit, "patterns have grown to the limit of %d edges: give --max-edges", graph.MaxShapeEdges)
	}
	l, err := m.openLevel(ctx, edges)
	if err != nil {
		return err
	}
	records := kv.NewSorter(m.Store, l.Records...)
	feed := records.Feed(m.Budget.Share(10))
	for l.Branch < len(m.Frontier) {
		if err := m.mineSlice(ctx, feed); err != nil {
			return err
		}
		if l.Branch == len(m.Frontier) {
			break
		}
		if l.Records, err = records.Flush(); err != nil {
			return err
		}
		if err := m.Commit(ctx); err != nil {
			return err
		}
	}
	return m.closeLevel(ctx, records)
}

// mineSlice does the next slice of the current level. Its patterns go to records.
func (m *miner) mineSlice(ctx context.Context, records *kv.Feed) error {
	pass, err := expand.Slice(ctx, &m.Run)
	if err != nil {
		return err
	}
	lists, err := postings.Write(ctx, m.Store, pass.Sightings)
	if err != nil {
		return err
	}
	seconds := &m.Current.Level.Figures.Seconds
	m.Clock.Charge(seconds, &seconds.Sort)
	next, err := count.Prune(ctx, &m.Run, pass, records)
	if err != nil {
		return err
	}
	m.Clock.Charge(seconds, &seconds.Label)
	m.PassSlice(pass.Patterns, next, lists)
	return nil
}

func (m *miner) openLevel(ctx context.Context, edges int) (*search.OpenLevel, error) {
	if m.Current == nil || m.Current.IsCap && edges != m.MaxEdges {
		if m.threshold != nil {
			support, err := m.threshold(ctx, edges+1)
			if err != nil {
				return nil, err
			}
			m.Support = max(m.Support, support)
		}
		m.Cap, m.Current = nil, &search.OpenLevel{IsCap: edges == m.MaxEdges, Level: search.Level{Figures: search.Figures{Edges: edges, Patterns: m.FrontierPatterns()}}}
		if edges == 1 {
			m.Current.Level.Figures.Seconds = m.Setup
		}
	}
	progress := job.Progress{Stage: "mine", Level: edges, Patterns: m.Current.Level.Figures.Patterns}
	if edges > 1 {
		progress.PatternsBefore = m.Levels[edges-2].Figures.Patterns
	}
	m.Begin(progress)
	return m.Current, m.ListSurvivors()
}

func (m *miner) closeLevel(ctx context.Context, records *kv.Sorter) (err error) {
	l := &m.Current.Level
	if l.Results.Records, err = results.Write(ctx, m.Store, records); err != nil {
		return err
	}
	m.Clock.Charge(&l.Figures.Seconds, &l.Figures.Seconds.Sort)
	if m.Current.IsCap {
		m.Cap = l
	} else {
		m.Levels, m.Frontier = append(m.Levels, *l), m.Current.Next
	}
	if m.Current = nil; len(m.Frontier) == 0 {
		m.Pages = nil
	}
	m.report(*l)
	return m.Commit(ctx)
}

func (m *miner) report(l search.Level) {
	if m.onLevel != nil {
		m.onLevel(describeLevel(l))
	}
}
