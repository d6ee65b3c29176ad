// Package layout places the vertices of a small graph in the plane, the way a
// chemist would: rings as regular polygons, fused rings side by side, and chains
// as zigzags. What cannot be drawn so is relaxed by stress majorisation.
package layout

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/gravel/gravel/graph"
)

// mostRefined is the most vertices for which the steps of cubic cost are taken.
const mostRefined = 120

// Point is a place in the plane. Complex numbers make turning it a product.
type Point = complex128

// figure is a connected simple graph with a place for each vertex.
type figure struct {
	neighbours [][]int
	at         []Point
}

// Place returns a point for each of n vertices, with edges about 1 long.
// Direction, loops and parallel edges play no part. A chain does not bend at a
// vertex for which straight, if given, returns true.
func Place(n int, edges []graph.Edge, straight func(v int) bool) []Point {
	whole := figure{make([][]int, n), make([]Point, n)}
	for _, e := range edges {
		if e.From != e.To && !slices.Contains(whole.neighbours[e.From], e.To) {
			whole.join(e.From, e.To)
		}
	}
	done, left := make([]bool, n), 0.0
	for first := range n {
		if done[first] {
			continue
		}
		members, _ := whole.reach(first)
		part := whole.induced(members)
		part.arrange(func(v int) bool { return straight != nil && straight(members[v]) })
		low, high := Bounds(part.at)
		for i, v := range members {
			whole.at[v], done[v] = part.at[i]+complex(left-real(low), -imag(low+high)/2), true
		}
		left += real(high-low) + 1.2
	}
	return whole.at
}

func (f *figure) arrange(straight func(v int) bool) {
	if len(f.at) == 1 {
		return
	}
	limbs := assemble(f, straight)
	if len(f.at) <= mostRefined {
		f.untangle(limbs)
		f.relaxIfBetter()
	}
	f.layFlat()
}

func (f *figure) join(a, b int) {
	f.neighbours[a], f.neighbours[b] = append(f.neighbours[a], b), append(f.neighbours[b], a)
}

func (f *figure) edges() (edges [][2]int) {
	for a, neighbours := range f.neighbours {
		for _, b := range neighbours {
			if a < b {
				edges = append(edges, [2]int{a, b})
			}
		}
	}
	return edges
}

// induced returns the subgraph on some vertices, numbered in their order.
func (f *figure) induced(members []int) *figure {
	part := &figure{make([][]int, len(members)), make([]Point, len(members))}
	number := make(map[int]int, len(members))
	for i, v := range members {
		number[v] = i
	}
	for i, v := range members {
		for _, w := range f.neighbours[v] {
			if j, inside := number[w]; inside && i < j {
				part.join(i, j)
			}
		}
	}
	return part
}

// reach returns the vertices connected to start, nearest first, and the number of
// steps to each vertex.
func (f *figure) reach(start int) (order, steps []int) {
	order, steps = []int{start}, make([]int, len(f.at))
	for i := 0; i < len(order); i++ {
		for _, w := range f.neighbours[order[i]] {
			if w != start && steps[w] == 0 {
				order, steps[w] = append(order, w), steps[order[i]]+1
			}
		}
	}
	return order, steps
}

// layFlat turns the figure to be as low as it can, with its first edge at a
// multiple of 30 degrees.
func (f *figure) layFlat() {
	first := cmplx.Conj(Unit(f.at[f.neighbours[0][0]] - f.at[0]))
	original, turned, lowest := slices.Clone(f.at), make([]Point, len(f.at)), math.Inf(1)
	for step := range 6 {
		by := first * Heading(float64(step)*math.Pi/6)
		for v, p := range original {
			turned[v] = p * by
		}
		if low, high := Bounds(turned); imag(high-low) < lowest-1e-6 {
			lowest = imag(high - low)
			copy(f.at, turned)
		}
	}
}
