package lattice

import (
	"github.com/gravel/gravel/internal/base/wire"
)

// A FamilyBlock is a stored block of families, in the order of their sources. It is
// the unit in which a level is cut into slices that fit in memory.
type FamilyBlock []byte

// Size measures a block, so that a slice can be chosen before any is unpacked.
type Size struct {
	Families, Children, Routes int
	// Counters is needed once for each worker.
	Counters int
	// Bytes estimates the memory of the unpacked families and their tables.
	Bytes      int
	LastSource uint32
}

// Add returns the size of two blocks in a row.
func (s Size) Add(next Size) Size {
	return Size{
		s.Families + next.Families, s.Children + next.Children, s.Routes + next.Routes,
		s.Counters + next.Counters, s.Bytes + next.Bytes, next.LastSource,
	}
}

func readSize(in *wire.Reader) Size {
	return Size{in.Int(), in.Int(), in.Int(), in.Int(), in.Int(), in.Uint32()}
}

// Size returns the block's size.
func (b FamilyBlock) Size() Size {
	in := wire.NewReader(b)
	return readSize(&in)
}

// Families unpacks the block. The children's labels point into it.
func (b FamilyBlock) Families() []Family {
	in := familyReader{Reader: wire.NewReader(b)}
	size := readSize(&in.Reader)
	families, children, routes := make([]Family, size.Families), make([]Child, size.Children), make([]Route, size.Routes)
	for i := range families {
		in.family(&families[i], children, &routes)
		children = children[len(families[i].Children):]
	}
	return families
}

// FamilyWriter packs families into blocks.
type FamilyWriter struct {
	size   Size
	body   []byte
	blocks []FamilyBlock
}

// What each part of a family takes in memory, in bytes, with the tables that
// expansion builds for it.
const (
	familyBytes = 320
	childBytes  = 128
	routeBytes  = 144
	slotBytes   = 40
	fullBlock   = 256 << 10
)

// Add packs a family, which may be reused afterwards.
func (w *FamilyWriter) Add(f *Family, alphabet *Alphabet) {
	before := len(w.body)
	w.body = f.append(w.body)
	size := Size{Families: 1, Children: len(f.Children), Routes: len(f.Routes), LastSource: f.Source}
	size.Bytes = familyBytes + 3*(len(w.body)-before) + slotBytes*len(f.Slots) + 2*len(f.Vertices)*(alphabet.Width()+2)
	for i := range f.Children {
		child := &f.Children[i]
		size.Routes += len(child.Routes)
		counters := f.Counters(child, alphabet)
		size.Counters += counters
		if counters > 0 && (len(child.Routes) > 1 || len(child.Symmetries) > 0) {
			size.Bytes += 2 * len(f.Slots) * len(child.Routes)
		}
	}
	if f.Draft != nil {
		size.Bytes += familyBytes + slotBytes*len(f.Slots)
	}
	size.Bytes += childBytes*size.Children + routeBytes*size.Routes
	if w.size = w.size.Add(size); w.size.Bytes+8*w.size.Counters >= fullBlock {
		w.cut()
	}
}

func (w *FamilyWriter) cut() {
	if w.size.Families == 0 {
		return
	}
	block := make([]byte, 0, len(w.body)+32)
	for _, n := range []int{w.size.Families, w.size.Children, w.size.Routes, w.size.Counters, w.size.Bytes, int(w.size.LastSource)} {
		block = wire.Append(block, n)
	}
	w.blocks = append(w.blocks, append(block, w.body...))
	w.size, w.body = Size{}, w.body[:0]
}

// Take returns the blocks packed since the last call.
func (w *FamilyWriter) Take() []FamilyBlock {
	w.cut()
	blocks := w.blocks
	w.blocks = nil
	return blocks
}
