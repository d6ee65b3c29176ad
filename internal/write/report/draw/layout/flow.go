package layout

import (
	"cmp"
	"slices"

	"github.com/gravel/gravel/graph"
)

// Flow puts the vertices of a directed graph in layers, so that every edge leads to a later one
// unless it closes a cycle. Within a layer, each vertex stands near its neighbours in the others.
func Flow(n int, edges []graph.Edge) (layers [][]int) {
	next, near, surplus := make([][]int, n), make([][]int, n), make([]int, n)
	for _, e := range edges {
		if e.From != e.To {
			next[e.From], near[e.From], near[e.To] = append(next[e.From], e.To), append(near[e.From], e.To), append(near[e.To], e.From)
			surplus[e.From]++
			surplus[e.To]--
		}
	}
	// A walk from the sources, or else from where most flows out, finds the edges that go back.
	starts := make([]int, n)
	for v := range starts {
		starts[v] = v
	}
	isEntered := func(v int) int { return min(1, len(near[v])-len(next[v])) }
	slices.SortStableFunc(starts, func(a, b int) int { return cmp.Or(isEntered(a)-isEntered(b), surplus[b]-surplus[a]) })
	depth := depths(next, sortTopologically(next, starts))
	for v, d := range depth {
		layers = append(layers, make([][]int, max(0, d+1-len(layers)))...)
		layers[d] = append(layers[d], v)
	}
	untangleLayers(layers, near)
	return layers
}

func sortTopologically(next [][]int, starts []int) (order []int) {
	seen := make([]bool, len(next))
	var visit func(v int)
	visit = func(v int) {
		if seen[v] {
			return
		}
		seen[v] = true
		for _, w := range next[v] {
			visit(w)
		}
		order = append(order, v)
	}
	for _, v := range starts {
		visit(v)
	}
	slices.Reverse(order)
	return order
}

// depths returns the longest way to each vertex. A source stands just before its first successor.
func depths(next [][]int, order []int) []int {
	place, depth := make([]int, len(order)), make([]int, len(order))
	for i, v := range order {
		place[v] = i
	}
	for _, v := range order {
		for _, w := range next[v] {
			if place[w] > place[v] {
				depth[w] = max(depth[w], depth[v]+1)
			}
		}
	}
	for v, successors := range next {
		if depth[v] == 0 && len(successors) > 0 {
			depth[v] = max(0, depth[slices.MinFunc(successors, func(a, b int) int { return depth[a] - depth[b] })]-1)
		}
	}
	return depth
}

// untangleLayers orders each layer by the mean place of its vertices' neighbours, a few times over.
func untangleLayers(layers, near [][]int) {
	place, wanted := make([]float64, len(near)), make([]float64, len(near))
	for range 4 {
		for _, layer := range layers {
			for _, v := range layer {
				wanted[v] = 0
				for _, w := range near[v] {
					wanted[v] += place[w] / float64(len(near[v]))
				}
			}
			slices.SortStableFunc(layer, func(a, b int) int { return cmp.Compare(wanted[a], wanted[b]) })
			for i, v := range layer {
				place[v] = float64(i) - float64(len(layer)-1)/2
			}
		}
	}
}
