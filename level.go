package gravel

import (
	"context"
	"time"

	"github.com/gravel/gravel/count"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/dataset"
	"github.com/gravel/gravel/internal/fault"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/lattice"
	"github.com/gravel/gravel/internal/prior"
	"github.com/gravel/gravel/internal/results"
	"github.com/gravel/gravel/store"
)

// Level is the figures of one level: the patterns with a given number of edges.
type Level struct {
	Edges    int `json:"level"`
	Patterns int `json:"patterns"`
	// Instances counts the patterns' distinct edge sets, taking interchangeable
	// leaves and parallel edges once.
	Instances int `json:"instances"`
	// Slices is the number of passes needed to fit the patterns in memory.
	Slices int `json:"slices"`
	// BytesRead and BytesWritten measure the instance tables.
	BytesRead    int64 `json:"bytes_read"`
	BytesWritten int64 `json:"bytes_written"`
	// Next is the number of frequent patterns with one more edge, if counted.
	Next    int     `json:"next_patterns"`
	Seconds Seconds `json:"seconds"`
}

// Seconds is the wall time of a level by phase. The first three phases come once,
// with the first level.
type Seconds struct {
	Load    float64 `json:"load,omitempty"`
	Census  float64 `json:"census,omitempty"`
	Prepare float64 `json:"prepare,omitempty"`
	// Plan builds the kernel's tables.
	Plan float64 `json:"plan"`
	// Expand grows instances, drops pseudo-duplicates and counts extensions.
	Expand float64 `json:"expand"`
	// Label prunes the extensions and labels the frequent ones.
	Label float64 `json:"label"`
	// Sort orders and stores the results.
	Sort  float64 `json:"sort"`
	Total float64 `json:"total"`
}

// stopwatch charges the time since its last use to a phase.
type stopwatch struct{ last time.Time }

func (w *stopwatch) charge(all *Seconds, phase *float64) {
	now := time.Now()
	*phase += now.Sub(w.last).Seconds()
	all.Total += now.Sub(w.last).Seconds()
	w.last = now
}

// miner carries out a search over a loaded set.
type miner struct {
	*job.Job
	*search
	set *dataset.Set

	// maxEdges is 0 for no limit.
	maxEdges       int
	countInstances bool
	repository     bool
	// threshold, if set, returns the support that patterns with the given number
	// of edges need. It must never fall, and may look at the finished levels.
	threshold func(ctx context.Context, edges int) (int, error)
	onLevel   func(Level)

	alphabet *lattice.Alphabet
	sieve    *count.Sieve
	// survivors holds the current level's patterns, if there is a prior run.
	survivors prior.Survivors
	clock     stopwatch
}

func newSearch(set *dataset.Set, support int, lists bool) *search {
	return &search{
		Support: support, Lists: lists, Census: count.NewCensus(set, support),
		Seeding: &seeding{Pending: job.All(set.Blocks.Len())},
	}
}

// mine is the level loop. Each turn expands the instances of one size, drops
// pseudo-duplicates, counts extensions once a graph, prunes the infrequent ones
// and labels the rest, which are the next level's patterns.
func (m *miner) mine(ctx context.Context) error {
	m.clock.last = time.Now()
	for _, l := range m.Levels {
		m.report(l)
	}
	if m.reaches(m.maxEdges) {
		if m.Cap != nil {
			m.report(*m.Cap)
		}
		return nil
	}
	if err := m.seed(ctx); err != nil {
		return err
	}
	for !m.reaches(m.maxEdges) {
		if err := m.mineLevel(ctx, len(m.Levels)+1); err != nil {
			return err
		}
	}
	return nil
}

func (m *miner) report(l level) {
	if m.onLevel != nil {
		m.onLevel(l.Figures)
	}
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
	records := m.Store.NewSorter(l.Records...)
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

func (m *miner) openLevel(ctx context.Context, edges int) (*openLevel, error) {
	if m.Current == nil || m.Current.IsCap && edges != m.maxEdges {
		if m.threshold != nil {
			support, err := m.threshold(ctx, edges+1)
			if err != nil {
				return nil, err
			}
			m.Support = max(m.Support, support)
		}
		m.Cap, m.Current = nil, &openLevel{IsCap: edges == m.maxEdges, Level: level{Figures: Level{Edges: edges, Patterns: m.frontierPatterns()}}}
		if edges == 1 {
			m.Current.Level.Figures.Seconds = m.Setup
		}
	}
	progress := job.Progress{Stage: "mine", Level: edges, Patterns: m.Current.Level.Figures.Patterns}
	if edges > 1 {
		progress.Before = m.Levels[edges-2].Figures.Patterns
	}
	m.Begin(progress)
	return m.Current, m.listSurvivors()
}

func (m *miner) listSurvivors() error {
	if m.Prior == nil {
		return nil
	}
	m.survivors = prior.NewSurvivors(m.frontierPatterns(), m.Budget.Share(5))
	for _, b := range m.Frontier {
		cursor := m.Store.Scan(b.Broods)
		for cursor.Next() {
			for _, f := range lattice.Brood(cursor.Value()).Families() {
				for _, child := range f.Children {
					m.survivors.Add(child.Label)
				}
			}
		}
		if err := cursor.Close(); err != nil {
			return err
		}
	}
	return nil
}

func (m *miner) closeLevel(ctx context.Context, records *store.Sorter) (err error) {
	l := &m.Current.Level
	if l.Results.Records, err = results.Write(ctx, m.Store, records); err != nil {
		return err
	}
	m.clock.charge(&l.Figures.Seconds, &l.Figures.Seconds.Sort)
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
