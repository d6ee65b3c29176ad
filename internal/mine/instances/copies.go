package instances

import (
	"maps"
	"slices"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
)

// Copies counts, for some graphs, the identical ones that have no instances of their own.
type Copies map[uint32]uint32

// Of returns how many graphs one stands for, itself included.
func (c Copies) Of(graph uint32) uint32 { return 1 + c[graph] }

// Save stores the counts as one block, or none.
func (c Copies) Save(s kv.Store) (kv.Run, error) {
	blocks := kv.Packer{Writer: s.NewWriter()}
	defer blocks.Writer.Discard()
	for _, graph := range slices.Sorted(maps.Keys(c)) {
		blocks.Block = wire.Append(wire.Append(blocks.Block, graph), c[graph])
	}
	return blocks.Finish()
}

// LoadCopies reads what [Copies.Save] stored.
func LoadCopies(s kv.Store, saved kv.Run) (Copies, error) {
	c := Copies{}
	if saved.Entries == 0 {
		return c, nil
	}
	block, err := s.Block(kv.Blocks{saved}, 0, nil)
	for in := wire.NewReader(block); err == nil && in.More(); {
		graph := in.Uint32()
		c[graph] = in.Uint32()
	}
	return c, err
}
