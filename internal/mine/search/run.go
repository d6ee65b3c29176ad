// Package search holds a level-wise search as the stages hand it to each other:
// its stored state, and what a process adds to that while it works on it.
package search

import (
	"time"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/census"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/prior"
	"github.com/gravel/gravel/internal/mine/tally"
)

// Run is a search being carried out over a loaded set.
type Run struct {
	*job.Job
	*State
	Set *dataset.Set

	// MaxEdges is 0 for no limit.
	MaxEdges int
	// CountInstances asks for the instances of the level at MaxEdges too.
	CountInstances bool
	// Repository asks for a repository of the patterns seen.
	Repository bool

	// Alphabet and Sieve come from the census.
	Alphabet *lattice.Alphabet
	Sieve    *census.Sieve
	// Survivors holds the current level's patterns, if there is a prior run.
	Survivors prior.Survivors
	Clock     Stopwatch
}

// Pass is what expansion has found out about one slice of a level.
type Pass struct {
	// The slice's patterns are the children of Families, numbered in order.
	Families []*lattice.Family
	Patterns int
	// Counter holds the tallies of their extensions. It is nil at the size limit,
	// where no extension matters.
	Counter *tally.Counter
	// Sightings holds their graphs, if the search keeps lists.
	Sightings *kv.Sorter
}

// PassSlice moves the current level past a slice with the given number of patterns,
// their families and their lists of graphs.
func (s *State) PassSlice(patterns int, next Branch, lists kv.Run) {
	l, figures := s.Current, &s.Current.Level.Figures
	if next.Instances = l.Slice.Written.Blocks; next.Patterns > 0 {
		l.Next = append(l.Next, next)
	}
	l.Level.Results.Lists = append(l.Level.Results.Lists, lists)
	figures.Slices++
	figures.Next += next.Patterns
	figures.Instances += l.Slice.Instances
	figures.BytesWritten += next.Instances.Bytes()
	l.Done += patterns
	if l.Block, l.Slice = l.Slice.End, nil; l.Block < s.Frontier[l.Branch].Families.Entries {
		return
	}
	if !l.IsCap && s.Prior == nil {
		s.Frontier[l.Branch] = Branch{} // frees its disk
	}
	l.Branch, l.Block = l.Branch+1, 0
}

// ListSurvivors fills Survivors from the frontier.
func (r *Run) ListSurvivors() error {
	if r.Prior == nil {
		return nil
	}
	r.Survivors = prior.NewSurvivors(r.FrontierPatterns(), r.Budget.Share(5))
	for _, b := range r.Frontier {
		cursor := r.Store.Scan(b.Families)
		for cursor.Next() {
			for _, f := range lattice.FamilyBlock(cursor.Value()).Families() {
				for _, child := range f.Children {
					r.Survivors.Add(child.Label)
				}
			}
		}
		if err := cursor.Close(); err != nil {
			return err
		}
	}
	return nil
}

// Stopwatch charges the time since its last use to a phase.
type Stopwatch struct{ last time.Time }

// Start forgets the time so far.
func (w *Stopwatch) Start() { w.last = time.Now() }

// Charge adds the time to a phase, and to the total.
func (w *Stopwatch) Charge(all *Seconds, phase *float64) {
	now := time.Now()
	*phase += now.Sub(w.last).Seconds()
	all.Total += now.Sub(w.last).Seconds()
	w.last = now
}
