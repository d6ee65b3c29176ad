package layout

import (
	"math"
	"slices"
)

// blocks returns the vertices of each biconnected component: a ring system, or
// one edge that is in no ring.
func (f *figure) blocks() (blocks [][]int) {
	depth := make([]int, len(f.at))
	var stack []int
	var visit func(v, level int) (lowest int)
	visit = func(v, level int) (lowest int) {
		depth[v], lowest, stack = level, level, append(stack, v)
		for _, w := range f.neighbours[v] {
			if depth[w] > 0 {
				lowest = min(lowest, depth[w])
				continue
			}
			mark := len(stack)
			reached := visit(w, level+1)
			if lowest = min(lowest, reached); reached >= level {
				blocks, stack = append(blocks, append([]int{v}, stack[mark:]...)), stack[:mark]
			}
		}
		return lowest
	}
	visit(0, 1)
	return blocks
}

// placeBlock lays out a biconnected figure whose vertices are in the order of a
// depth-first walk.
func (f *figure) placeBlock() {
	n, edges := len(f.at), len(f.edges())
	if edges <= n || n > mostRefined {
		f.placeOnCircle()
		return
	}
	f.placeRings()
	switch dense := 3*edges >= n*(n-1); {
	case f.flaws() == 0:
		f.roundRings()
	case dense:
		f.placeOnCircle()
		f.reorder()
	default:
		f.relaxIfBetter()
		f.roundRings()
	}
}

func (f *figure) placeOnCircle() {
	step := 2 * math.Pi / float64(len(f.at))
	for v := range f.at {
		f.at[v] = Scale(Heading(step*float64(v)), 0.5/math.Sin(step/2))
	}
}

// reorder swaps places while that shortens the edges.
func (f *figure) reorder() {
	reach := func(v int) (sum float64) {
		for _, w := range f.neighbours[v] {
			sum += Length(f.at[v] - f.at[w])
		}
		return sum
	}
	for range 3 {
		for a := range f.at {
			for b := range a {
				before := reach(a) + reach(b)
				if f.at[a], f.at[b] = f.at[b], f.at[a]; reach(a)+reach(b) > before-1e-6 {
					f.at[a], f.at[b] = f.at[b], f.at[a]
				}
			}
		}
	}
}

// placeRings starts from the busiest edge, and adds one smallest ring at a time.
func (f *figure) placeRings() {
	degrees := func(e [2]int) int { return len(f.neighbours[e[0]]) + len(f.neighbours[e[1]]) }
	first := slices.MaxFunc(f.edges(), func(a, b [2]int) int { return degrees(a) - degrees(b) })
	placed := make([]bool, len(f.at))
	f.at[first[0]], f.at[first[1]], placed[first[0]], placed[first[1]] = 0, 1, true, true
	for ear := f.smallestEar(placed); ear != nil; ear = f.smallestEar(placed) {
		from, to, inner := f.at[ear[0]], f.at[ear[len(ear)-1]], ear[1:len(ear)-1]
		least := math.Inf(1)
		for _, side := range [...]float64{1, -1} {
			points, crowding := arc(from, to, len(inner), side), 0.0
			for _, p := range points {
				crowding += f.crowding(p, placed)
			}
			if crowding < least-1e-6 {
				least = crowding
				for i, v := range inner {
					f.at[v] = points[i]
				}
			}
		}
		for _, v := range inner {
			placed[v] = true
		}
	}
}

// smallestEar returns the path of new vertices between two placed ones that
// closes the smallest ring, with both ends, or nil.
func (f *figure) smallestEar(placed []bool) (ear []int) {
	least := math.Inf(1)
	previous, steps := make([]int, len(f.at)), make([]int, len(f.at))
	for start := range f.at {
		if !placed[start] {
			continue
		}
		clear(steps)
		for queue := []int{start}; len(queue) > 0 && float64(steps[queue[0]]) < least; queue = queue[1:] {
			v := queue[0]
			for _, w := range f.neighbours[v] {
				size := float64(steps[v]) + Length(f.at[w]-f.at[start])
				if !placed[w] && steps[w] == 0 {
					previous[w], steps[w], queue = v, steps[v]+1, append(queue, w)
				} else if placed[w] && w != start && v != start && size < least-1e-6 {
					for least, ear = size, []int{w, v}; ear[len(ear)-1] != start; {
						ear = append(ear, previous[ear[len(ear)-1]])
					}
				}
			}
		}
	}
	return ear
}

// arc returns n points that lead from one point to another along a circle, in
// steps of 1 if that is far enough.
func arc(from, to Point, n int, side float64) []Point {
	steps, chord := float64(n+1), Length(to-from)
	low, high := 0.2/steps, 2*math.Pi/steps
	span := func(bend float64) float64 { return math.Sin(steps*bend/2) / math.Sin(bend/2) }
	for range 40 {
		if middle := (low + high) / 2; span(middle) > chord {
			low = middle
		} else {
			high = middle
		}
	}
	step := Scale(Unit(to-from), max(1, chord/span(low))) * Heading(side*low*float64(n)/2)
	points := make([]Point, n)
	for i := range points {
		from, step = from+step, step*Heading(-side*low)
		points[i] = from
	}
	return points
}
