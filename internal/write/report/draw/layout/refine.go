package layout

import (
	"math"
	"math/cmplx"
)

const (
	// Vertices clash when nearer than clashDistance, and are unreadable when nearer
	// than vertexRoom to each other or edgeRoom to an edge.
	clashDistance = 0.78
	vertexRoom    = 0.55
	edgeRoom      = 0.24
)

// untangle mirrors limbs, and if that is not enough bends them, until no
// vertices clash.
func (f *figure) untangle(limbs []limb) {
	inLimb := make([]bool, len(f.at))
	for round := range 6 {
		clashed := false
		for _, l := range limbs {
			clear(inLimb)
			for _, v := range l.members {
				inLimb[v] = true
			}
			clashed = f.free(l, inLimb, round >= 2) || clashed
		}
		if !clashed {
			return
		}
	}
}

// free moves a limb to where it clashes least, and reports whether it clashed.
func (f *figure) free(l limb, inLimb []bool, bend bool) bool {
	pivot := f.at[l.pivot]
	clashes := func(move func(Point) Point) (sum float64) {
		for _, v := range l.members {
			p := pivot + move(f.at[v]-pivot)
			for w, q := range f.at {
				if d := p - q; !inLimb[w] && math.Abs(real(d)) < clashDistance {
					sum += max(0, clashDistance-Length(d))
				}
			}
		}
		return sum
	}
	best := func(p Point) Point { return p }
	least := clashes(best)
	if least < 1e-6 {
		return false
	}
	var axis Point
	for _, w := range f.neighbours[l.pivot] {
		if inLimb[w] {
			axis += Unit(f.at[w] - pivot)
		}
	}
	axis = Unit(axis)
	moves := []func(Point) Point{func(p Point) Point { return cmplx.Conj(p) * axis * axis }}
	if bend {
		for _, angle := range [...]float64{math.Pi / 8, -math.Pi / 8} {
			moves = append(moves, func(p Point) Point { return p * Heading(angle) })
		}
	}
	for _, move := range moves {
		if sum := clashes(move); sum < least-0.05 {
			best, least = move, sum
		}
	}
	for _, v := range l.members {
		f.at[v] = pivot + best(f.at[v]-pivot)
	}
	return true
}

// flaws weighs what makes a drawing hard to read. A clean one has 0.
func (f *figure) flaws() (sum int) {
	edges := f.edges()
	for v, p := range f.at {
		for _, q := range f.at[:v] {
			if Length(p-q) < vertexRoom {
				sum += 8
			}
		}
		for _, e := range edges {
			if v != e[0] && v != e[1] && DistanceToSegment(p, f.at[e[0]], f.at[e[1]]) < edgeRoom {
				sum += 5
			}
		}
	}
	for i, e := range edges {
		for _, other := range edges[:i] {
			if crosses(f.at[e[0]], f.at[e[1]], f.at[other[0]], f.at[other[1]]) {
				sum++
			}
		}
	}
	return sum
}
