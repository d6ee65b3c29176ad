package tally

import (
	"encoding/binary"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// Cell counts the graphs in which one extension occurs.
type Cell struct{ count, last uint32 }

// Sighting is a graph in which an extension occurs.
type Sighting struct {
	// Stamp is the graph's number plus one.
	Stamp uint32
	// Copies is how many identical graphs it stands for.
	Copies uint32
}

// Hit notes an occurrence. All of a graph's hits must come before the next graph's.
func (c *Cell) Hit(in Sighting) {
	c.count += in.Copies & -wire.Bit(c.last != in.Stamp)
	c.last = in.Stamp
}

// Classify names the class of a pattern's extension. If the class has a cell in
// the array, it returns that cell's index, and otherwise -1.
type Classify func(pattern uint32, x lattice.Extension) (class lattice.Extension, cell int)

// Tally is one worker's counts. Common extensions have fixed cells in an array.
// The others go into a hash table that spills to the store when it is full.
type Tally struct {
	Cells []Cell

	classify Classify
	entries  []entry
	index    []uint32 // open addressing; an entry's place plus one
	most     int
	// torn is set when the table has spilled in the middle of a graph.
	torn bool
	feed *kv.Feed
	key  []byte
	err  error
}

type entry struct {
	x       lattice.Extension
	cell    Cell
	pattern uint32
	// home is where the entry is counted, since extensions of one class share
	// a count: an entry's place, or the complement of an index into Cells.
	home int32
}

// entryBytes covers an entry, its share of the index, and growing both.
const entryBytes = 96

// Add notes an occurrence of an extension, as [Cell.Hit] does.
func (t *Tally) Add(pattern uint32, x lattice.Extension, in Sighting) {
	at := t.index[t.probe(pattern, x)]
	if at == 0 {
		at = t.admit(pattern, x, in)
	}
	if home := t.entries[at-1].home; home >= 0 {
		t.entries[home].cell.Hit(in)
	} else {
		t.Cells[^home].Hit(in)
	}
}

// probe returns the slot of the index that holds the key or would.
func (t *Tally) probe(pattern uint32, x lattice.Extension) uint64 {
	hash := (uint64(pattern)<<32 | uint64(x.From)<<16 | uint64(x.To)) * 0x9e3779b97f4a7c15
	hash = (hash ^ hash>>32 ^ uint64(x.Kind) ^ uint64(x.Kind)>>32) * 0xd6e8feb86659fd93
	for slot := hash >> 32; ; slot++ {
		slot &= uint64(len(t.index) - 1)
		if at := t.index[slot]; at == 0 || t.entries[at-1].pattern == pattern && t.entries[at-1].x == x {
			return slot
		}
	}
}

func (t *Tally) admit(pattern uint32, x lattice.Extension, in Sighting) uint32 {
	if len(t.entries)+2 > t.most {
		t.spill(in)
		t.torn = true
	}
	if 2*(len(t.entries)+2) > len(t.index) {
		t.index = make([]uint32, 2*len(t.index))
		for i := range t.entries {
			t.index[t.probe(t.entries[i].pattern, t.entries[i].x)] = uint32(i + 1)
		}
	}
	class, cell := x, -1
	if t.classify != nil {
		class, cell = t.classify(pattern, x)
	}
	if cell >= 0 {
		return t.insert(pattern, x, ^int32(cell))
	}
	at := t.insert(pattern, class, int32(len(t.entries)))
	return t.insert(pattern, x, int32(at-1))
}

func (t *Tally) insert(pattern uint32, x lattice.Extension, home int32) uint32 {
	slot := t.probe(pattern, x)
	if t.index[slot] == 0 {
		t.entries = append(t.entries, entry{x: x, pattern: pattern, home: home})
		t.index[slot] = uint32(len(t.entries))
	}
	return t.index[slot]
}

// Settle ends the hits of some patterns in a graph. If shared is set, more of
// the same patterns' instances in that graph are elsewhere, perhaps with another
// worker, and the patterns own the cells in [from, to). Their hits then go to
// the store as marks, which count once however many workers make them.
func (t *Tally) Settle(in Sighting, shared bool, from, to int) {
	if shared || t.torn {
		t.settle(in, from, to)
	}
}

func (t *Tally) settle(in Sighting, from, to int) {
	t.spill(in)
	t.torn = false
	for i := from; i < to; i++ {
		if t.Cells[i].last == in.Stamp {
			t.key = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(t.key[:0], 0), uint32(i))
			t.Cells[i] = Cell{count: t.Cells[i].count - in.Copies}
			t.emit(in.Stamp, in.Copies)
		}
	}
}

// spill empties the hash table. Hits in the graph in hand become marks.
//
// A record's key is the pattern plus one and the extension, or 0 and a cell's
// index; then the stamp of a mark, or 0 for a count that can be added up.
func (t *Tally) spill(in Sighting) {
	sparse := 16*len(t.entries) < len(t.index)
	for i := len(t.entries) - 1; i >= 0; i-- {
		e := &t.entries[i]
		if sparse {
			t.index[t.probe(e.pattern, e.x)] = 0
		}
		t.key = appendKey(t.key[:0], e.pattern, e.x)
		if e.cell.count > 0 && e.cell.last == in.Stamp {
			e.cell.count -= in.Copies
			t.emit(in.Stamp, in.Copies)
		}
		if e.cell.count > 0 {
			t.emit(0, e.cell.count)
		}
	}
	if t.entries = t.entries[:0]; !sparse {
		clear(t.index)
	}
}

func appendKey(key []byte, pattern uint32, x lattice.Extension) []byte {
	key = binary.BigEndian.AppendUint64(key, uint64(pattern+1)<<32|uint64(x.From)<<16|uint64(x.To))
	return binary.BigEndian.AppendUint64(key, uint64(x.Kind))
}

func readKey(key []byte) (pattern uint32, x lattice.Extension) {
	head := binary.BigEndian.Uint64(key)
	return uint32(head>>32) - 1, lattice.Extension{From: uint16(head >> 16), To: uint16(head), Kind: lattice.Kind(binary.BigEndian.Uint64(key[8:]))}
}

func (t *Tally) emit(stamp, count uint32) {
	if t.err == nil {
		record := binary.BigEndian.AppendUint32(t.key, stamp)
		size := len(record)
		record = wire.Append(record, count)
		t.key, t.err = record[:len(t.key)], t.feed.Add(record[:size], record[size:])
	}
}

// Err returns the first failure to spill. The counts are void after one.
func (t *Tally) Err() error { return t.err }
