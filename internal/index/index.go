// Package index answers which graphs of a set contain a query, after Yan, Yu and
// Han's gIndex.
//
// A fragment is a small graph with the list of the graphs that hold it. Every
// vertex label and single edge is one. Of the larger, frequent ones, only those
// are kept whose list is clearly shorter than what the smaller ones predict. A
// query's candidates are the graphs on all its fragments' lists, and the matcher
// then verifies each.
//
// docs/search.md gives the stored layout.
package index

import (
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
)

// Index describes the stored fragments of a set. It is part of a job's state. The
// zero value has none.
type Index struct {
	// Starts holds the number of each block's first graph.
	Starts []int
	// Levels holds the fragments by size. The first has the single edges, and the
	// vertex labels too.
	Levels []Level
	// Paths counts the pairs of edges that meet at a vertex.
	Paths int64
	// Listing is the unfinished work on the first level.
	Listing *listing
}

// Level is the fragments of one size.
type Level struct {
	// Frequent counts the fragments that were considered, and Kept those indexed.
	Frequent, Kept int
	// Lists holds the fragments' graphs, under listKey.
	Lists kv.Run
	// Catalogue lists the fragments in blocks, as appendEntry spells them. The
	// first level has none, since its labels can be spelled from the query.
	Catalogue kv.Run
}

type listing struct {
	Pending   []parallel.Range
	Sightings []kv.Run
}

// Bytes returns the size of the level's lists and catalogue.
func (l Level) Bytes() int64 { return l.Lists.Bytes + l.Catalogue.Bytes }
