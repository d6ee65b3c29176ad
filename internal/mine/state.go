package mine

import (
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine/census"
	"github.com/gravel/gravel/internal/mine/images"
	"github.com/gravel/gravel/internal/mine/instances"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/prior"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/stage"
)

// The types of this file are stored in the manifest, under their field names.
// Renaming or retyping a field changes the store's format.

// Kind is the kind of store that mining makes.
const Kind = "mine"

// State is all that a run needs to continue.
type State struct {
	workspace.Head
	// Request is what the last command asked for.
	Request Selection
	Search  *Search
	// Network holds the graphs in place of the set, for minimum-image support.
	Network *images.Stored
	// Next is an unfinished append. Its origin names only the added files.
	Next *State
}

// appending reports whether an append is under way, and its input was not bad.
func (s *State) appending() bool { return s.Next != nil && !s.Next.Rejected }

// searchFormat is the only format whose searches can be continued.
const searchFormat = 2

// Search is the level-wise search at one support.
type Search struct {
	// Format is the store format that began the search, and 0 for format 1.
	Format int
	// Limits bounds the patterns.
	Limits lattice.Limits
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
	// Pruned, if positive, is the last level with every frequent pattern. Those after it
	// have the closed ones, and few others.
	Pruned int
	// Exhaustive says that pruning was tried, and met the size limit.
	Exhaustive bool
	// MaxRing, if positive, makes it a search for whole rings. Related says that its records
	// know their larger patterns, up to a size limit.
	MaxRing     int
	Related     bool
	RelatedUpTo int
	// An update mines only the blocks from FirstBlock on, and takes the counts in
	// the others from Prior. Its levels hold candidates, with bounds for supports.
	FirstBlock int
	Prior      *prior.Run

	// Images says that support is minimum-image support, and LowerBounds that it is only
	// known to reach Support. A level's Lists, and the Instances of the frontier, are then
	// tables of images, and Growth is the making of the next.
	Images, LowerBounds bool
	Growth              *images.Growth

	Census census.Census
	// Pages holds the graphs as expansion needs them, and Copies says how many each stands for.
	Pages  kv.Blocks
	Copies kv.Run
	// Seeding is the unfinished preparation of Pages and the first branch.
	Seeding *stage.Seeding

	Levels []Level
	// Frontier leads to the level after Levels.
	Frontier []stage.Branch
	// Cap is the level after Levels if the search stopped there, at its size
	// limit. Its extensions were not counted, and Frontier is still whole.
	Cap *Level
	// Current is the level being worked on.
	Current *OpenLevel
	// Setup holds the seconds spent before the first level.
	Setup Seconds
}

// Level is a finished level.
type Level struct {
	Results results.Level
	Figures Figures
	// Implied guesses how many patterns follow from the level's without a change of
	// support: one for each set of a pattern's extensions that have its support.
	Implied int
}

// Figures is the stored form of the root package's Level.
type Figures struct {
	Edges, Patterns, Instances, Slices int
	BytesRead, BytesWritten            int64
	Next                               int
	Seconds                            Seconds
	// Witnessed counts the pairs of a pattern and a graph that add only 1 to Instances.
	Witnessed int
}

// Seconds is the stored form of the root package's Seconds.
type Seconds struct{ Load, Census, Prepare, Plan, Expand, Label, Sort, Total float64 }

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
	// Drafts holds the families whose children are still to be chosen. They are taken up
	// after the frontier, and Block and Slice then refer to the first.
	Drafts []stage.Branch
	Next   []stage.Branch
	Slice  *stage.OpenSlice
	// Closing says that only the merge of Records is left.
	Closing bool
	Merged  job.Merged
}

// NewSearch returns a search that has not begun.
func NewSearch(set *dataset.Set, support int, lists bool) *Search {
	return &Search{Format: searchFormat, Support: support, Lists: lists, Census: census.New(set, support), Seeding: &stage.Seeding{Pending: job.All(set.Blocks.Len())}}
}

// KeepRingsWhole makes a search that has not begun one for whole rings, if maxRing is positive.
func (s *Search) KeepRingsWhole(maxRing int) { s.MaxRing, s.Census.Rings = maxRing, maxRing > 0 }

// Finished returns the levels that are complete, the single edges first.
func (s *Search) Finished() []Level {
	if s == nil {
		return nil
	}
	if s.Cap == nil {
		return s.Levels
	}
	return append(s.Levels[:len(s.Levels):len(s.Levels)], *s.Cap)
}

// Results returns the patterns of the finished levels.
func (s *Search) Results() []results.Level {
	var levels []results.Level
	for _, l := range s.Finished() {
		levels = append(levels, l.Results)
	}
	return levels
}

// Reaches reports whether every level up to maxEdges is complete. Zero means all.
func (s *Search) Reaches(maxEdges int) bool {
	return s.Seeding == nil && (len(s.Frontier) == 0 && (s.Limit == 0 || s.Prior != nil) || maxEdges > 0 && len(s.Finished()) >= maxEdges)
}

// CanReach reports whether going on with the search would complete those levels.
func (s *Search) CanReach(maxEdges int) bool {
	return s.Reaches(maxEdges) || !s.Outdated() && s.Limit == 0 && (s.Final == 0 || s.Final == maxEdges)
}

// Outdated reports whether an earlier release began the search. Its finished levels
// stand, but it cannot go on.
func (s *Search) Outdated() bool { return s != nil && s.Format != searchFormat }

// OutdatedNotice says what is done about that.
const OutdatedNotice = "the search in this store was begun by an earlier release, so it starts over from the stored graphs"

// FrontierPatterns counts the patterns of the level after Levels.
func (s *Search) FrontierPatterns() (patterns int) {
	for _, b := range s.Frontier {
		patterns += b.Patterns
	}
	return patterns
}

// passSlice moves the current level past a slice with the given number of patterns,
// their families and their lists of graphs.
func (s *Search) passSlice(patterns int, next stage.Branch, lists kv.Run) {
	l, figures := s.Current, &s.Current.Level.Figures
	if next.Instances, next.Dropped = instances.Table(l.Slice.Written.Blocks), l.Slice.Dropped; next.Patterns > 0 {
		l.Next = append(l.Next, next)
	} else if next.Families.Entries > 0 {
		l.Drafts = append(l.Drafts, next)
	}
	l.Level.Implied += l.Slice.Implied
	l.Level.Results.Lists = append(l.Level.Results.Lists, lists)
	figures.Slices++
	figures.Instances += l.Slice.Instances + l.Slice.Witnessed
	figures.Witnessed += l.Slice.Witnessed
	figures.BytesWritten += next.Instances.Bytes() + next.Witnesses.Bytes()
	l.Done += patterns
	if l.Block, l.Slice = l.Slice.End, nil; l.Block < s.Frontier[l.Branch].Families.Entries {
		return
	}
	if !l.IsCap {
		// That frees its disk. The families still tell which patterns the level has.
		s.Frontier[l.Branch] = stage.Branch{Families: s.Frontier[l.Branch].Families, Patterns: s.Frontier[l.Branch].Patterns}
	}
	l.Branch, l.Block = l.Branch+1, 0
}
