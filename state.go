package gravel

import (
	"github.com/gravel/gravel/count"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/parallel"
	"github.com/gravel/gravel/internal/prior"
	"github.com/gravel/gravel/internal/results"
	"github.com/gravel/gravel/internal/workspace"
	"github.com/gravel/gravel/store"
)

// The types of this file are stored in the manifest, under their field names.
// Renaming or retyping a field changes the store's format.

// mineKind is the kind of store that Mine makes.
const mineKind = "mine"

// mineState is all that a run of Mine needs to continue.
type mineState struct {
	workspace.Head
	// Request is what the last command asked for.
	Request Selection
	Search  *search
	// Next is an unfinished append. Its origin names only the added files.
	Next *mineState
}

// search is the level-wise search at one support.
type search struct {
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

	Census count.Census
	// Pages holds the graphs as expansion needs them.
	Pages store.Blocks
	// Seeding is the unfinished preparation of Pages and the first branch.
	Seeding *seeding

	Levels []level
	// Frontier leads to the level after Levels.
	Frontier []branch
	// Cap is the level after Levels if the search stopped there, at its size
	// limit. Its extensions were not counted, and Frontier is still whole.
	Cap *level
	// Current is the level being worked on.
	Current *openLevel
	// Setup holds the seconds spent before the first level.
	Setup Seconds
}

type seeding struct {
	Pending      []parallel.Range
	Pages, Seeds job.Parts
}

// level is a finished level.
type level struct {
	Results results.Level
	Figures Level
}

// branch is an instance table with the families that grow from it. A level has
// one, unless its patterns or an earlier level's did not fit in memory at once.
type branch struct {
	Instances store.Blocks
	Broods    store.Run
	Patterns  int
}

// openLevel is a level that is done up to a brood of one branch of the frontier.
type openLevel struct {
	Level         level
	IsCap         bool
	Branch, Brood int
	// Done counts the patterns of the finished slices.
	Done int
	// Records holds the results of the finished slices, for a sorter.
	Records []store.Run
	Next    []branch
	Slice   *openSlice
}

// openSlice is an unfinished pass for the broods from openLevel.Brood up to End.
type openSlice struct {
	End       int
	Pending   []parallel.Range
	Written   job.Parts
	Counts    count.Saved
	Sightings []store.Run
	Instances int
}

// finished returns the levels that are complete, the single edges first.
func (s *search) finished() []level {
	if s == nil {
		return nil
	}
	if s.Cap == nil {
		return s.Levels
	}
	return append(s.Levels[:len(s.Levels):len(s.Levels)], *s.Cap)
}

func (s *search) results() []results.Level {
	var levels []results.Level
	for _, l := range s.finished() {
		levels = append(levels, l.Results)
	}
	return levels
}

// reaches reports whether every level up to maxEdges is complete. Zero means all.
func (s *search) reaches(maxEdges int) bool {
	return s.Seeding == nil && (len(s.Frontier) == 0 && (s.Limit == 0 || s.Prior != nil) || maxEdges > 0 && len(s.finished()) >= maxEdges)
}

// canReach reports whether going on with the search would complete those levels.
func (s *search) canReach(maxEdges int) bool {
	return s.reaches(maxEdges) || s.Limit == 0 && (s.Final == 0 || s.Final == maxEdges)
}

func (s *search) frontierPatterns() (patterns int) {
	for _, b := range s.Frontier {
		patterns += b.Patterns
	}
	return patterns
}

// appending reports whether an append is under way, and its input was not bad.
func (s *mineState) appending() bool { return s.Next != nil && !s.Next.Rejected }
