// Package unionfind keeps disjoint sets of vertices.
package unionfind

import "github.com/gravel/gravel/internal/base/wire"

// New returns a forest of n sets of one, reusing the memory of buffer. Each entry
// links to a lower member of its set, or to itself.
func New(buffer []uint16, n int) []uint16 {
	buffer = wire.Resize(buffer, n)
	for v := range buffer {
		buffer[v] = uint16(v)
	}
	return buffer
}

// Root returns the lowest member of v's set.
func Root[T uint16 | uint32](forest []T, v T) T {
	for forest[v] != v {
		forest[v] = forest[forest[v]]
		v = forest[v]
	}
	return v
}

// Join merges the sets of a and b.
func Join[T uint16 | uint32](forest []T, a, b T) {
	a, b = Root(forest, a), Root(forest, b)
	forest[max(a, b)] = min(a, b)
}
