// Package mine finds the frequent patterns of a set, level by level. level.go has the
// loop, and the folders below have what its stages, expand and count, work on.
package mine

import (
	"context"
	"sync"
	"time"

	"github.com/gravel/gravel/count"
	"github.com/gravel/gravel/expand"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/census"
	"github.com/gravel/gravel/internal/mine/images"
	"github.com/gravel/gravel/internal/mine/instances"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/stage"
)

// Miner drives the stages through a search over a loaded set. It alone changes the
// search: a stage gets what it reads, and returns what it makes.
type Miner struct {
	*job.Job
	*Search
	Set *dataset.Set
	// MaxEdges is 0 for no limit.
	MaxEdges int
	// CountInstances asks for the instances of the level at MaxEdges too, and
	// Repository for a repository of the patterns seen.
	CountInstances, Repository bool
	// Frugal keeps as few instances as it can, for a caller who judges a level by them.
	Frugal bool
	// MostInstances lets tests force the bound beyond which witnesses take over.
	MostInstances int
	// Prunes allows the search to skip patterns that lead to no closed one. PruneFrom
	// lets tests force the level at which that begins.
	Prunes    bool
	PruneFrom int
	// Threshold, if set, returns the support that patterns with the given number
	// of edges need. It must never fall, and may look at the finished levels.
	Threshold func(ctx context.Context, edges int) (int, error)
	// Admit, if set, can refuse the next level.
	Admit   func(context.Context) error
	OnLevel func(Figures)
	Part    *Part

	// LayOut is set for a search by images, and returns their network.
	LayOut func(context.Context) (*images.Network, error)

	network  *images.Network
	alphabet *lattice.Alphabet
	sieve    *census.Sieve
	copies   instances.Copies
	clock    stopwatch
}

// mine is the level loop. Each turn expands the instances of one size, drops
// pseudo-duplicates, counts extensions once a graph, prunes the infrequent ones
// and labels the rest, which are the next level's patterns.
func (m *Miner) mine(ctx context.Context) error {
	for _, l := range m.Levels {
		m.report(l)
	}
	if m.Reaches(m.MaxEdges) {
		if m.Cap != nil {
			m.report(*m.Cap)
		}
		return nil
	}
	if err := m.Seed(ctx); err != nil {
		return err
	}
	for !m.Reaches(m.MaxEdges) {
		if m.Admit != nil {
			if err := m.Admit(ctx); err != nil {
				return err
			}
		}
		if err := m.MineLevel(ctx, len(m.Levels)+1); err != nil {
			return err
		}
	}
	return nil
}

// Seed counts the edge types, strips the graphs of the infrequent ones, and makes
// the first branch: single vertices, whose children are the frequent edges.
func (m *Miner) Seed(ctx context.Context) (err error) {
	if m.clock.start(); m.Images {
		return m.seedImages(ctx)
	}
	if err := m.takeCensus(ctx); err != nil {
		return err
	}
	if m.sieve, err = m.Census.Sieve(m.Store, m.Set); err != nil {
		return err
	}
	if m.alphabet, err = m.Census.Alphabet(m.Store); err != nil || m.Seeding == nil {
		return err
	}
	m.clock.charge(&m.Setup, &m.Setup.Census)
	if m.Census.Types.Entries > 0 {
		m.Begin(job.Progress{Stage: "prepare"})
		if err := expand.Prepare(ctx, m.Job, stage.Preparation{Sieve: m.sieve, Alphabet: m.alphabet, FirstBlock: m.FirstBlock, Merges: !m.Lists}, m.Seeding); err != nil {
			return err
		}
		first, err := count.Seed(ctx, m.Job, &m.Census, stage.Pruning{Alphabet: m.alphabet, Repository: m.Repository, Limits: m.Limits})
		if err != nil {
			return err
		}
		if first.Instances = instances.Table(m.Seeding.Seeds.Blocks); first.Patterns > 0 {
			m.Pages, m.Copies, m.Frontier = m.Seeding.Pages.Blocks, m.Seeding.Copies, []stage.Branch{first}
		}
	}
	m.Seeding = nil
	m.clock.charge(&m.Setup, &m.Setup.Prepare)
	return m.Commit(ctx)
}

func (m *Miner) takeCensus(ctx context.Context) error {
	if m.Seeding == nil {
		return nil
	}
	m.Begin(job.Progress{Stage: "census"})
	return count.Edges(ctx, m.Job, m.Set, &m.Census)
}

// MineLevel finishes the patterns with the given number of edges, and finds those with one more.
func (m *Miner) MineLevel(ctx context.Context, edges int) error {
	if edges > graph.MaxShapeEdges {
		return fault.New(fault.ErrLimit, "patterns have grown to the limit of %d edges: give --max-edges", graph.MaxShapeEdges)
	}
	if edges == m.MaxEdges && m.Pruned > 0 && edges > m.Pruned {
		return errPrunedToLimit
	}
	if err := m.openLevel(ctx, edges); err != nil {
		return err
	}
	grow := m.mineInstances
	if m.Images {
		grow = m.mineImages
	}
	records, err := grow(ctx)
	if err != nil {
		return err
	}
	return m.closeLevel(ctx, records)
}

// mineInstances takes the current level in slices that fit in memory, usually one, and returns its records.
func (m *Miner) mineInstances(ctx context.Context) (_ *kv.Sorter, err error) {
	if m.copies, err = instances.LoadCopies(m.Store, m.Copies); err != nil {
		return nil, err
	}
	l := m.Current
	pruning := stage.Pruning{
		Edges: l.Level.Figures.Edges, Support: m.Support, Alphabet: m.alphabet, Counts: m.Counts, Repository: m.Repository,
		Drafts: m.Pruned > 0, MaxRing: m.MaxRing, Limits: m.Limits, Census: &m.Census,
		Level: sync.OnceValues(m.survivors), LargestCost: m.Set.LargestCost, Copies: m.copies, Barren: m.Part.barren(m, l.Level.Figures.Edges),
	}
	if m.Prior != nil {
		pruning.Judge = m.judge
	}
	records := kv.NewSorter(m.Store, l.Records...)
	for l.Branch < len(m.Frontier) {
		if records, err = m.mineSlice(ctx, pruning); err != nil {
			return nil, err
		}
		if l.Branch == len(m.Frontier) && len(l.Drafts) == 0 {
			break
		}
		if l.Records, err = records.Flush(); err != nil {
			return nil, err
		}
		if err := m.Commit(ctx); err != nil {
			return nil, err
		}
	}
	for len(l.Drafts) > 0 {
		if err := m.chooseChildren(ctx, pruning); err != nil {
			return nil, err
		}
	}
	if pruning.Offers() && !l.Closing {
		if l.Next, err = count.Group(ctx, m.Job, l.Next, m.alphabet); err != nil {
			return nil, err
		}
	}
	return records, nil
}

func (m *Miner) openLevel(ctx context.Context, edges int) error {
	if m.Current == nil || m.Current.IsCap && edges != m.MaxEdges {
		if m.Threshold != nil {
			support, err := m.Threshold(ctx, edges+1)
			if err != nil {
				return err
			}
			m.Support = max(m.Support, support)
		}
		m.Cap, m.Growth, m.Current = nil, nil, &OpenLevel{IsCap: edges == m.MaxEdges, Level: Level{Figures: Figures{Edges: edges, Patterns: m.FrontierPatterns()}}}
		if m.considerPruning(edges); edges == 1 {
			m.Current.Level.Figures.Seconds = m.Setup
		}
	}
	progress := job.Progress{Stage: "mine", Level: edges, Patterns: m.Current.Level.Figures.Patterns}
	if edges > 1 {
		progress.PatternsBefore = m.Levels[edges-2].Figures.Patterns
	}
	m.Begin(progress)
	return nil
}

func (m *Miner) closeLevel(ctx context.Context, records *kv.Sorter) error {
	l := &m.Current.Level
	m.Current.Closing = true
	if err := m.Merge(ctx, job.Merge{Sorter: records, Spilled: &m.Current.Records, Merged: &m.Current.Merged, Write: results.Write}); err != nil {
		return err
	}
	l.Results.Records = m.Current.Merged.Run
	m.clock.charge(&l.Figures.Seconds, &l.Figures.Seconds.Sort)
	if m.Related = false; m.Current.IsCap {
		m.Cap = l
	} else {
		m.Frontier = m.Current.Next
		l.Figures.Next = m.FrontierPatterns()
		m.Levels = append(m.Levels, *l)
	}
	if m.Current = nil; len(m.Frontier) == 0 {
		m.Pages, m.Copies = nil, kv.Run{}
	}
	m.report(*l)
	return m.Commit(ctx)
}

// survivors returns the patterns of the current level.
func (m *Miner) survivors() (lattice.Survivors, error) {
	level := lattice.NewSurvivors(m.FrontierPatterns(), m.Budget.Share(5))
	for _, b := range m.Frontier {
		cursor := m.Store.Scan(b.Families)
		for cursor.Next() {
			for _, f := range lattice.FamilyBlock(cursor.Value()).Families() {
				for _, child := range f.Children {
					level.Add(child.Label)
				}
			}
		}
		if err := cursor.Close(); err != nil {
			return nil, err
		}
	}
	return level, nil
}

func (m *Miner) report(l Level) {
	if m.OnLevel != nil {
		m.OnLevel(l.Figures)
	}
}

// stopwatch charges the time since its last use to a phase.
type stopwatch struct{ last time.Time }

// start forgets the time so far.
func (w *stopwatch) start() { w.last = time.Now() }

// charge adds the time to a phase, and to the total.
func (w *stopwatch) charge(all *Seconds, phase *float64) {
	now := time.Now()
	*phase += now.Sub(w.last).Seconds()
	all.Total += now.Sub(w.last).Seconds()
	w.last = now
}
