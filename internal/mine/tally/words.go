package tally

import (
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
)

const wordsBlockSize = 64 << 10

// SaveWords stores an array of numbers for a checkpoint.
func SaveWords(s kv.Store, n int, at func(i int) uint64) (kv.Run, error) {
	blocks := kv.Packer{Writer: s.NewWriter(), Size: wordsBlockSize}
	defer blocks.Writer.Discard()
	for i := range n {
		if err := blocks.Take(wire.Append(blocks.Block, at(i))); err != nil {
			return kv.Run{}, err
		}
	}
	return blocks.Finish()
}

// LoadWords reads what [SaveWords] stored.
func LoadWords(s kv.Store, saved kv.Run, set func(i int, word uint64)) error {
	cursor, i := s.Scan(saved), 0
	for cursor.Next() {
		for in := wire.NewReader(cursor.Value()); in.More(); i++ {
			set(i, in.Uint64())
		}
	}
	return cursor.Close()
}
