// Package bitset holds sets of small numbers for the inner loops of searches.
package bitset

import (
	"math"
	"math/bits"

	"github.com/gravel/gravel/internal/base/wire"
)

// Set has room for the numbers below a fixed size.
type Set []uint64

// New returns an empty set.
func New(size int) Set { return make(Set, (size+63)/64) }

// Reset empties the set and gives it a new size, reusing its memory.
func (b *Set) Reset(size int) {
	*b = wire.Resize(*b, (size+63)/64)
	clear(*b)
}

// Has reports whether n is a member.
func (b Set) Has(n uint32) bool { return b[n/64]&(1<<(n%64)) != 0 }

// Add makes n a member.
func (b Set) Add(n uint32) { b[n/64] |= 1 << (n % 64) }

// Remove takes n out.
func (b Set) Remove(n uint32) { b[n/64] &^= 1 << (n % 64) }

// Fill adds all that there is room for.
func (b Set) Fill() {
	for i := range b {
		b[i] = math.MaxUint64
	}
}

// Join adds the members of another set of the same size.
func (b Set) Join(other Set) {
	for i, word := range other {
		b[i] |= word
	}
}

// Count returns the number of members.
func (b Set) Count() (n int) {
	for _, word := range b {
		n += bits.OnesCount64(word)
	}
	return n
}

// All yields the members in order. Each may be removed in its turn.
func (b Set) All(yield func(uint32) bool) {
	for i, word := range b {
		for ; word != 0; word &= word - 1 {
			if !yield(uint32(64*i + bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}
