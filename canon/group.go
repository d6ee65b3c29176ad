package canon

import "github.com/gravel/gravel/internal/base/unionfind"

// Group is the symmetries of a shape, given by generators: the whole group may
// be far too large to list. Each generator maps every vertex to its image.
type Group [][]uint16

// Orbits returns, for each of n vertices, the lowest vertex that a symmetry
// takes it to. It reuses the memory of buffer.
func (g Group) Orbits(buffer []uint16, n int) []uint16 {
	orbits := unionfind.New(buffer, n)
	if len(g) == 0 {
		return orbits
	}
	for _, symmetry := range g {
		join(orbits, symmetry)
	}
	for v, lower := range orbits {
		orbits[v] = orbits[lower]
	}
	return orbits
}

// join merges each vertex's set with its image's.
func join(forest, symmetry []uint16) {
	for v, image := range symmetry {
		if uint16(v) != image {
			unionfind.Join(forest, uint16(v), image)
		}
	}
}
