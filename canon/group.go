package canon

import "github.com/gravel/gravel/internal/wire"

// Group is the symmetries of a shape, given by generators: the whole group may
// be far too large to list. Each generator maps every vertex to its image.
type Group [][]uint16

// Orbits returns, for each of n vertices, the lowest vertex that a symmetry
// takes it to. It reuses the memory of buffer.
func (g Group) Orbits(buffer []uint16, n int) []uint16 {
	orbits := identity(buffer, n)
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

func identity(buffer []uint16, n int) []uint16 {
	buffer = wire.Resize(buffer, n)
	for v := range buffer {
		buffer[v] = uint16(v)
	}
	return buffer
}

// join merges each vertex's set with its image's, in a union-find forest whose
// links all point to lower vertices.
func join(forest, symmetry []uint16) {
	for v, image := range symmetry {
		if uint16(v) != image {
			a, b := root(forest, uint16(v)), root(forest, image)
			forest[max(a, b)] = min(a, b)
		}
	}
}

func root(forest []uint16, v uint16) uint16 {
	for forest[v] != v {
		forest[v] = forest[forest[v]]
		v = forest[v]
	}
	return v
}
