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
	"encoding/binary"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/base/wire"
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

// fragment is an entry of the catalogue, or a single edge or vertex.
type fragment struct {
	label     []byte
	signature uint64
	support   int
	edges     int
	// number is the place in the catalogue, counted from 1 through all levels.
	number int
	// parts holds the numbers of the largest fragments inside this one, as varints.
	// Their lists add nothing to its own.
	parts []byte
}

func appendEntry(b []byte, f fragment) []byte {
	b = wire.Append(binary.BigEndian.AppendUint64(b, f.signature), f.support)
	return wire.AppendText(wire.AppendText(b, f.label), f.parts)
}

// catalogue is the fragments of two or more edges. It stays packed, because a
// query needs few of them.
type catalogue []catalogueBlock

type catalogueBlock struct {
	edges   int
	entries []byte
}

func readCatalogue(st kv.Store, levels []Level) (catalogue, error) {
	var c catalogue
	for i, level := range levels {
		for n := range level.Catalogue.Entries {
			entries, err := st.Block(kv.Blocks{level.Catalogue}, n, nil)
			if err != nil {
				return nil, err
			}
			c = append(c, catalogueBlock{i + 1, entries})
		}
	}
	return c, nil
}

// within returns the fragments that graphs with the given signatures could hold.
func (c catalogue) within(signatures ...uint64) (fragments []fragment) {
	number := 0
	for _, block := range c {
		for in := wire.NewReader(block.entries); in.More(); {
			number++
			f := fragment{signature: binary.BigEndian.Uint64(in.Take(8)), support: in.Int(), label: in.Text(), parts: in.Text(), edges: block.edges, number: number}
			for _, bits := range signatures {
				if f.signature&^bits == 0 {
					fragments = append(fragments, f)
					break
				}
			}
		}
	}
	return fragments
}

func (c catalogue) all() []fragment { return c.within(^uint64(0)) }
