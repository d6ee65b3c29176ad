// Package stage holds what the level loop gives to the packages expand and count,
// and what it gets back. The types are declared here so that they are no public promise.
package stage

import (
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/census"
	"github.com/gravel/gravel/internal/mine/images"
	"github.com/gravel/gravel/internal/mine/instances"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/prior"
	"github.com/gravel/gravel/internal/mine/tally"
)

// These types are stored in the manifest, under their field names.

// Seeding is the preparation of the graphs, up to some blocks.
type Seeding struct {
	Pending      []parallel.Range
	Pages, Seeds job.Parts
	// Copies is a stored [instances.Copies].
	Copies kv.Run
}

// Preparation says how to lay out the graphs from the block FirstBlock on.
type Preparation struct {
	Sieve      *census.Sieve
	Alphabet   *lattice.Alphabet
	FirstBlock int
	// Merges allows one graph to stand for its copies.
	Merges bool
}

// Branch is an instance table with the families that grow from it. A level has
// one, unless its patterns or an earlier level's did not fit in memory at once.
type Branch struct {
	Instances instances.Table
	// Witnesses has the families' children in the graphs where the instances were too
	// many. Dropped has a key for each graph and source whose shared groups are among those.
	Witnesses instances.Table
	Dropped   kv.Run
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
	// Pieces holds the parts of Rows for a sorter, until the sweep is done. Only a graph
	// in which some pattern has too many instances has a row.
	Pieces  []kv.Run
	Rows    instances.Table
	Dropped kv.Run
	// Witnessed counts the entries of Rows in that state.
	Witnessed int
	Settling  Settling
	// Implied is as in a level, once the slice is pruned.
	Implied int

	// Saved says that Counts and Sightings are those of the whole sweep, so that the steps
	// after it can commit too. Lists is the merge of the sightings.
	Saved bool
	Lists job.Merged
	// Labelled counts the patterns whose families are in Next. Records has theirs and those
	// of the level's earlier slices, for a sorter.
	Labelled int
	Next     Branch
	Records  []kv.Run
	// Evidence is that of a pass over drafts.
	Evidence kv.Run
}

// Settling is how far the extensions that no instance shows have been looked for.
type Settling struct {
	// The slice's patterns before From are done, and those up to To are under way.
	From, To int
	// Support and Stripes are those with which they were begun.
	Support, Stripes int
	// Searching is the second of their two sweeps. Bounds holds the most support that
	// each of their extensions can still have.
	Searching bool
	Pending   []parallel.Range
	Bounds    kv.Run
	// Supports has a block for each witnessed pattern that is done: its extensions.
	Supports kv.Blocks
	// Found holds the next level's witnesses, for a sorter.
	Found []kv.Run
}

// Expansion says what one pass is to do.
type Expansion struct {
	// Pages holds the prepared graphs, the largest of which takes LargestCost.
	Pages       kv.Blocks
	LargestCost int
	Copies      instances.Copies
	// More instances are allowed until FewGraphs have witnesses.
	FewGraphs int
	Alphabet  *lattice.Alphabet
	// The pass takes the families of From, beginning with the block First.
	From  Branch
	First int
	// Scan asks for the instances to be grown at all. The pass can then Tally their
	// extensions, list their graphs, and Write the next table.
	Scan, Tally, Lists, Write bool
	// MostInstances, if positive, is the most that a family's children may have in a graph.
	// Otherwise the bound follows what witnesses would cost.
	MostInstances int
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
	// Evidence is what the instances have shown about each family, if those are drafts.
	Evidence []lattice.Evidence
	// Cells is the size of the counter's array.
	Cells int
	// NewLoader returns a function for one goroutine, which reads the prepared graphs.
	NewLoader func() func(instances.Host) (lattice.Adjacency, error)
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
	Limits     lattice.Limits
	// Drafts asks for families whose children are left open. MaxRing, if positive, asks
	// for only those children that lead to whole rings.
	Drafts  bool
	MaxRing int
	// Continues says that the next level will need its instances or witnesses.
	Continues bool
	// Census lists the edges that can extend a pattern, and Level returns its level's
	// patterns. LargestCost is the memory of the largest graph.
	Census      *census.Census
	Level       func() (lattice.Survivors, error)
	LargestCost int
	Copies      instances.Copies
	// Barren, if set, is asked on any core which patterns are to have no children.
	Barren func(label []byte) bool
	// Judge is set when the pass covers only graphs that are being appended.
	Judge func(lattice.Survivors) *prior.Judge
}

// Imaging says how to grow a level by minimum-image support.
type Imaging struct {
	Network *images.Network
	// Table has the level's patterns, which have Edges. With none they are the single vertices.
	Table          kv.Blocks
	Edges, Support int
	Limits         lattice.Limits
	// Exact asks for the whole supports, and not only whether they reach Support.
	Exact bool
}

// Offers reports whether the search skips patterns, so that any parent may have to grow a child.
func (p *Pruning) Offers() bool { return p.Drafts || p.MaxRing > 0 }
