package compress

import (
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine/census"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// The types of this file are stored in the manifest, under their field names.
// Renaming or retyping a field changes the store's format.

// Kind is the kind of store that holds a State.
const Kind = "compress"

// State is all that a run needs to continue.
type State struct {
	workspace.Head

	Settings Settings
	// Census numbers the labels. The label that iteration i adds, counted from 0,
	// comes i places after the last of them.
	Census *census.Census
	// Work is nil until the search begins.
	Work *work
}

type work struct {
	// Forest is the graphs after Iterations. It is nil until it is first written.
	Forest     *forest
	Iterations []iteration
	// Search is the current iteration's, and Rewrite the pass that ends it.
	Search  *search
	Rewrite *rewrite
	// Idle counts the last iterations that removed no more edges than their
	// substructure has, as when they replace a single instance.
	Idle int
	// Exhausted says that an iteration found nothing, or that too many were idle.
	Exhausted bool
	// Crowded says that the hub limit has cut something short, and Capped that a
	// search was still improving at the usual size limit.
	Crowded, Capped bool
}

// forest describes the stored pages.
type forest struct {
	Pages kv.Blocks
	Sides [sides]size
	// Profiles is filled in for MDL only.
	Profiles [retired]profile
	// HostBytes is the memory of all pages made ready for search, and Largest
	// bounds the size of any one.
	HostBytes int
	Largest   size
}

type size struct{ Graphs, Vertices, Edges int }

// profile is what a graph's description length depends on.
type profile struct {
	Vertices, Edges int
	// Rows counts the rows of the adjacency matrix by their number of ones.
	Rows map[int]int
	// Parallel is the most edges behind one entry of the matrix.
	Parallel int
	// Ends counts the ends of edges at replaced instances, and Edits the edits
	// that those instances need.
	Ends, Edits int
}

type rewrite struct {
	Pending []parallel.Range
	Pages   job.Parts
	Next    forest
}

type iteration struct {
	// Name is the label of the vertices that replace the first of Best.
	Name string
	Best []substructure
}

// search is a beam search that has finished the levels up to Edges.
type search struct {
	Edges int
	// Members is the beam. Each has a lane of Table.
	Members []substructure
	Table   table
	// Leaders is the best so far, and Chosen the disjoint instances of the first.
	Leaders []substructure
	Chosen  table
	// Stale counts the levels since that one which showed no promise.
	Stale int
	Level *level
	Done  bool
}

// level is an unfinished level. Pending belongs to its current Step.
type level struct {
	Step    int
	Pending []parallel.Range
	// Counts holds the counts of extensions for a sorter, and Offers their packed
	// totals once all are in.
	Counts []kv.Run
	Offers []byte
	// Screened counts the candidates taken so far, the last of which are Batch.
	Screened   int
	Batch, Top []substructure

	Table, Chosen, Listed job.Parts
}

type substructure struct {
	// Label is the canonical one.
	Label []byte
	Edges int
	// Sources say how its instances grow out of the last level's.
	Sources []source
	// Whole says that the table will hold, or holds, every instance.
	Whole bool

	Tallies  [retired]tally
	Profiles [retired]profile
	Value    float64

	// Lane of Listed holds the counted instances, by their input vertices.
	Listed table
	Lane   int
}

// source is a class of extensions of a member of the beam or, at the first level,
// of the vertices with one label.
type source struct {
	Parent    uint32
	Extension lattice.Extension
}

// tally sums up a substructure's counted instances on one side.
type tally struct{ Instances, Graphs, Vertices, Edges, Edits int }

// table holds instances by unit. Firsts gives the first unit of each run.
type table struct {
	Runs   kv.Blocks
	Firsts []int
	Lanes  int
}
