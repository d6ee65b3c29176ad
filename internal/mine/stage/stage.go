// Package stage holds what the level loop gives to the packages expand and count,
// and what it gets back. The types are declared here so that they are no public promise.
package stage

import (
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/prior"
	"github.com/gravel/gravel/internal/mine/tally"
)

// These types are stored in the manifest, under their field names.

// Seeding is the preparation of the graphs, up to some blocks.
type Seeding struct {
	Pending      []parallel.Range
	Pages, Seeds job.Parts
}

// Branch is an instance table with the families that grow from it. A level has
// one, unless its patterns or an earlier level's did not fit in memory at once.
type Branch struct {
	Instances kv.Blocks
	Families  kv.Run `msgpack:"Broods"`
	Patterns  int
}

// OpenSlice is how far a pass has got, for the blocks of families before End. The
// zero value has not begun.
type OpenSlice struct {
	End       int
	Pending   []parallel.Range
	Written   job.Parts
	Counts    tally.Saved
	Sightings []kv.Run
	Instances int
}

// Expansion says what one pass is to do.
type Expansion struct {
	// Pages holds the prepared graphs, the largest of which takes LargestCost.
	Pages       kv.Blocks
	LargestCost int
	Alphabet    *lattice.Alphabet
	// The pass takes the families of From, beginning with the block First.
	From  Branch
	First int
	// Scan asks for the instances to be grown at all. The pass can then Tally their
	// extensions, list their graphs, and Write the next table.
	Scan, Tally, Lists, Write bool
	// Planned learns the number of the slice's patterns before the sweep begins,
	// and Paused is called before each of its commits.
	Planned func(patterns int)
	Paused  func()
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

// Pruning says how to turn a level's supports into patterns and families.
type Pruning struct {
	// Edges is the size of the level's patterns, and Slice counts its earlier slices.
	Edges, Slice int
	Support      int
	Alphabet     *lattice.Alphabet
	// Counts asks for the extensions' counts in the records, for an append.
	Counts bool
	// Repository asks for a repository of the patterns seen.
	Repository bool
	// Judge is set when the pass covers only graphs that are being appended.
	Judge func() *prior.Judge
}
