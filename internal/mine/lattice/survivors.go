package lattice

import "github.com/cespare/xxhash/v2"

// Survivors is the patterns of one level that may be frequent, as a Bloom filter.
type Survivors []uint64

// NewSurvivors returns an empty set for that many patterns, of at most room bytes.
func NewSurvivors(patterns, room int) Survivors { return make(Survivors, 1+min(patterns, room/8)) }

func (s Survivors) bits(label []byte) (*uint64, uint64) {
	hash := xxhash.Sum64(label)
	return &s[hash>>24%uint64(len(s))], 1<<(hash&63) | 1<<(hash>>6&63) | 1<<(hash>>12&63) | 1<<(hash>>18&63)
}

// Add adds a pattern by its canonical label.
func (s Survivors) Add(label []byte) {
	word, mask := s.bits(label)
	*word |= mask
}

// MayHave is true of all that were added, and of few others.
func (s Survivors) MayHave(label []byte) bool {
	word, mask := s.bits(label)
	return *word&mask == mask
}
