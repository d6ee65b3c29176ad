package search

import (
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/census"
	"github.com/gravel/gravel/internal/mine/prior"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/tally"
)

// The types of this file are stored in the manifest, under their field names.
// Renaming or retyping a field changes the store's format.

// State is the level-wise search at one support.
type State struct {
	// Support is the least at which Levels are complete. A search for the top
	// patterns raises it above the census's.
	Support int
	// Lists says that each pattern's graphs are recorded.
	Lists bool
	// Counts says that each pattern's extensions are recorded, for an append.
	Counts bool
	// Limit, if positive, is a size beyond which the search cannot be continued.
	Limit int
	// Final, if positive, is the one size limit that the search is meant for. It
	// skips the instance table that only a larger one would read.
	Final int
	// An update mines only the blocks from FirstBlock on, and takes the counts in
	// the others from Prior. Its levels hold candidates, with bounds for supports.
	FirstBlock int
	Prior      *prior.Run

	Census census.Census
	// Pages holds the graphs as expansion needs them.
	Pages kv.Blocks
	// Seeding is the unfinished preparation of Pages and the first branch.
	Seeding *Seeding

	Levels []Level
	// Frontier leads to the level after Levels.
	Frontier []Branch
	// Cap is the level after Levels if the search stopped there, at its size
	// limit. Its extensions were not counted, and Frontier is still whole.
	Cap *Level
	// Current is the level being worked on.
	Current *OpenLevel
	// Setup holds the seconds spent before the first level.
	Setup Seconds
}

// Seeding is the preparation of the graphs, up to some blocks.
type Seeding struct {
	Pending      []parallel.Range
	Pages, Seeds job.Parts
}

// Level is a finished level.
type Level struct {
	Results results.Level
	Figures Figures
}

// Figures is the stored form of the root package's Level.
type Figures struct {
	Edges, Patterns, Instances, Slices int
	BytesRead, BytesWritten            int64
	Next                               int
	Seconds                            Seconds
}

// Seconds is the stored form of the root package's Seconds.
type Seconds struct{ Load, Census, Prepare, Plan, Expand, Label, Sort, Total float64 }

// Branch is an instance table with the families that grow from it. A level has
// one, unless its patterns or an earlier level's did not fit in memory at once.
type Branch struct {
	Instances kv.Blocks
	Families  kv.Run `msgpack:"Broods"`
	Patterns  int
}

// OpenLevel is a level that is done up to a block of families in one branch of the frontier.
type OpenLevel struct {
	Level  Level
	IsCap  bool
	Branch int
	Block  int `msgpack:"Brood"`
	// Done counts the patterns of the finished slices.
	Done int
	// Records holds the results of the finished slices, for a sorter.
	Records []kv.Run
	Next    []Branch
	Slice   *OpenSlice
}

// OpenSlice is an unfinished pass for the families from OpenLevel.Block up to End.
type OpenSlice struct {
	End       int
	Pending   []parallel.Range
	Written   job.Parts
	Counts    tally.Saved
	Sightings []kv.Run
	Instances int
}

// New returns a search that has not begun.
func New(set *dataset.Set, support int, lists bool) *State {
	return &State{Support: support, Lists: lists, Census: census.New(set, support), Seeding: &Seeding{Pending: job.All(set.Blocks.Len())}}
}

// Finished returns the levels that are complete, the single edges first.
func (s *State) Finished() []Level {
	if s == nil {
		return nil
	}
	if s.Cap == nil {
		return s.Levels
	}
	return append(s.Levels[:len(s.Levels):len(s.Levels)], *s.Cap)
}

// Results returns the patterns of the finished levels.
func (s *State) Results() []results.Level {
	var levels []results.Level
	for _, l := range s.Finished() {
		levels = append(levels, l.Results)
	}
	return levels
}

// Reaches reports whether every level up to maxEdges is complete. Zero means all.
func (s *State) Reaches(maxEdges int) bool {
	return s.Seeding == nil && (len(s.Frontier) == 0 && (s.Limit == 0 || s.Prior != nil) || maxEdges > 0 && len(s.Finished()) >= maxEdges)
}

// CanReach reports whether going on with the search would complete those levels.
func (s *State) CanReach(maxEdges int) bool {
	return s.Reaches(maxEdges) || s.Limit == 0 && (s.Final == 0 || s.Final == maxEdges)
}

// FrontierPatterns counts the patterns of the level after Levels.
func (s *State) FrontierPatterns() (patterns int) {
	for _, b := range s.Frontier {
		patterns += b.Patterns
	}
	return patterns
}
