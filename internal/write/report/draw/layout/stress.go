package layout

import (
	"math"
	"slices"
)

const (
	// largestRing is the largest that is kept regular at the cost of the rest.
	largestRing = 8
	// ringWeight is how much more an edge or a distance across such a ring counts.
	ringWeight = 6
)

// SmallestRing returns the vertices of the smallest ring through the edge from a to
// b, in order, or nil if it is in no small ring.
func SmallestRing(neighbours [][]int, a, b int) []int {
	seen := map[int]bool{a: true}
	for paths := [][]int{{a}}; len(paths) > 0 && len(paths[0]) < largestRing; paths = paths[1:] {
		path := slices.Clip(paths[0])
		for _, w := range neighbours[path[len(path)-1]] {
			if w == b && len(path) > 1 {
				return append(path, b)
			}
			if w != b && !seen[w] {
				seen[w], paths = true, append(paths, append(path, w))
			}
		}
	}
	return nil
}

// spring pulls two vertices towards a distance.
type spring struct {
	length, weight float64
	inRing         bool
}

// springs joins each two vertices at their distance along a zigzag.
func (f *figure) springs() [][]spring {
	springs := make([][]spring, len(f.at))
	for v := range springs {
		_, steps := f.reach(v)
		for _, n := range steps {
			s := spring{length: max(1, float64(n)*math.Sqrt(3)/2)}
			if n > 0 {
				s.weight = 1 / (s.length * s.length)
			}
			springs[v] = append(springs[v], s)
		}
	}
	return springs
}

// ringSprings is springs, but stiff along edges and across regular rings.
func (f *figure) ringSprings() [][]spring {
	springs := f.springs()
	for _, e := range f.edges() {
		springs[e[0]][e[1]].weight, springs[e[1]][e[0]].weight = ringWeight, ringWeight
		ring := SmallestRing(f.neighbours, e[0], e[1])
		for i, v := range ring {
			for j, w := range ring[:i] {
				angle := math.Pi / float64(len(ring))
				springs[v][w] = spring{math.Sin(angle*float64(i-j)) / math.Sin(angle), ringWeight, true}
				springs[w][v] = springs[v][w]
			}
		}
	}
	return springs
}

// relaxed returns a copy that was jolted and then settled by stress majorisation
// (Gansner, Koren and North, 2004): each vertex moves to where its springs pull it.
func (f *figure) relaxed(springs [][]spring, jolt int) *figure {
	at := slices.Clone(f.at)
	for v := range at {
		// Even the least jolt parts vertices that coincide.
		at[v] += Scale(Heading(2.4*float64(v*(jolt+1))), 0.1+float64(jolt))
	}
	for range 70 {
		for v := range at {
			var sum Point
			weights := 0.0
			for w, s := range springs[v] {
				sum += Scale(at[w]+Scale(Unit(at[v]-at[w]), s.length), s.weight)
				weights += s.weight
			}
			at[v] = Scale(sum, 1/weights)
		}
	}
	return &figure{f.neighbours, at}
}

// relaxIfBetter replaces a flawed drawing by a relaxed one with clearly fewer flaws.
func (f *figure) relaxIfBetter() {
	fewest := f.flaws()
	if fewest == 0 {
		return
	}
	// The rings of a cage cannot all be regular, so it needs the soft springs.
	stiff, soft, best := f.ringSprings(), f.springs(), f.at
	for attempt, springs := range [...][][]spring{stiff, soft, soft, soft} {
		relaxed := f.relaxed(springs, max(0, attempt-1))
		if flaws := relaxed.flaws(); 3*flaws < 2*fewest {
			if best, fewest = relaxed.at, flaws; fewest == 0 {
				break
			}
		}
	}
	f.at = best
}

// roundRings mends small rings that were bent to fit a large one, if that does no harm.
func (f *figure) roundRings() {
	springs, strain := f.ringSprings(), 0.0
	for v := range springs {
		for w, s := range springs[v] {
			if s.inRing {
				strain = max(strain, math.Abs(Length(f.at[v]-f.at[w])-s.length))
			}
		}
	}
	if strain > 0.25 {
		if relaxed := f.relaxed(springs, 0); relaxed.flaws() <= f.flaws() {
			f.at = relaxed.at
		}
	}
}
