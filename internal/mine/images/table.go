package images

import (
	"encoding/binary"

	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job"
)

// Entry is a frequent pattern with its images. A level's table has one in each block.
type Entry struct {
	Label   []byte
	Support int
	// Parents has the places of its parents in the table before.
	Parents []uint32
	// Example is one embedding.
	Example []uint32
	// Sets has the packed images of each position. One is empty if a symmetry takes the
	// position to an earlier one, which Orbits names. With lower bounds they have other vertices too.
	Sets   [][]byte
	Orbits []uint16
}

// Append packs the entry.
func (e *Entry) Append(b []byte) []byte {
	b = wire.Append(wire.Append(wire.AppendText(b, e.Label), e.Support), len(e.Parents))
	for _, parent := range e.Parents {
		b = wire.Append(b, parent)
	}
	for position, set := range e.Sets {
		b = wire.AppendText(wire.Append(wire.Append(b, e.Example[position]), e.Orbits[position]), set)
	}
	return b
}

// Read unpacks an entry, which points into the block.
func (e *Entry) Read(block []byte) {
	in := wire.NewReader(block)
	e.Label, e.Support, e.Parents = in.Text(), in.Int(), wire.Resize(e.Parents, in.Int())
	for i := range e.Parents {
		e.Parents[i] = in.Uint32()
	}
	for e.Example, e.Orbits, e.Sets = e.Example[:0], e.Orbits[:0], e.Sets[:0]; in.More(); {
		e.Example, e.Orbits, e.Sets = append(e.Example, in.Uint32()), append(e.Orbits, uint16(in.Int())), append(e.Sets, in.Text())
	}
}

// Set returns the packed images of a position.
func (e *Entry) Set(position int) []byte { return e.Sets[e.Orbits[position]] }

// A packed set has places within a label's range: one of these bytes, then the steps from each
// place to the next, or the words of a bitset.
const (
	asSteps = iota
	asWords
)

// Pack appends a set in the shorter way.
func Pack(b []byte, set bitset.Set) []byte {
	if set.Count() > 4*len(set) {
		b = append(b, asWords)
		for _, word := range set {
			b = binary.LittleEndian.AppendUint64(b, word)
		}
		return b
	}
	var steps Steps
	for place := range set.All {
		steps.Add(place)
	}
	return append(b, steps.Packed...)
}

// Steps packs rising places one by one.
type Steps struct {
	Packed []byte
	last   uint32
}

// Add adds a place.
func (s *Steps) Add(place uint32) {
	if s.Packed == nil {
		s.Packed = []byte{asSteps}
	}
	s.Packed, s.last = wire.Append(s.Packed, place-s.last), place
}

// Unpack sets set to a packed one of a range with the given size.
func Unpack(set *bitset.Set, packed []byte, size uint32) {
	if set.Reset(int(size)); packed[0] == asWords {
		for i := range *set {
			(*set)[i] = binary.LittleEndian.Uint64(packed[1+8*i:])
		}
		return
	}
	place := uint32(0)
	for in := wire.NewReader(packed[1:]); in.More(); {
		place += in.Uint32()
		set.Add(place)
	}
}

// Growth is how far the next table is made. It is part of a job's state.
type Growth struct {
	// Pending has the parents still to make their Offers, and once those are Grouped by
	// canonical label, the candidates still to be counted.
	Pending []parallel.Range
	Begun   bool
	Offers  []kv.Run
	Grouped job.Merged
	Table   job.Parts
}
