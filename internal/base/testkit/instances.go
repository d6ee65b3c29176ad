package testkit

import (
	"math/rand/v2"
	"slices"

	"github.com/gravel/gravel/graph"
)

// Instances counts the distinct subgraphs of g that are isomorphic to pattern, by
// trying every map of vertices and then of edges. The pattern need not be
// connected, and g may have up to 64 vertices and 64 edges.
func Instances(pattern, g graph.Graph) int {
	found := map[[2]uint64]bool{}
	var image []int
	// Under one map of vertices, a set of edges need be tried in one order only.
	tried := map[uint64]bool{}
	var mapEdges func(i int, vertices, edges uint64)
	mapEdges = func(i int, vertices, edges uint64) {
		if i == len(pattern.Edges) {
			found[[2]uint64{vertices, edges}] = true
			return
		}
		want := pattern.Edges[i]
		want.From, want.To = image[want.From], image[want.To]
		for j, e := range g.Edges {
			if !e.Directed && e.From != want.From {
				e.From, e.To = e.To, e.From
			}
			if e == want && edges&(1<<j) == 0 && !tried[edges|1<<j] {
				tried[edges|1<<j] = true
				mapEdges(i+1, vertices, edges|1<<j)
			}
		}
	}
	var mapVertices func(vertices uint64)
	mapVertices = func(vertices uint64) {
		if len(image) == len(pattern.Vertices) {
			clear(tried)
			mapEdges(0, vertices, 0)
			return
		}
		for v, vertex := range g.Vertices {
			if vertex.Label == pattern.Vertices[len(image)].Label && !slices.Contains(image, v) {
				image = append(image, v)
				mapVertices(vertices | 1<<v)
				image = image[:len(image)-1]
			}
		}
	}
	mapVertices(0)
	return len(found)
}

// Part returns a random subgraph of g, shuffled. It need not be connected.
func Part(r *rand.Rand, g graph.Graph) graph.Graph {
	var part graph.Graph
	place := make([]int, len(g.Vertices))
	for v, vertex := range g.Vertices {
		if place[v] = -1; r.IntN(6) > 0 {
			place[v], part.Vertices = len(part.Vertices), append(part.Vertices, vertex)
		}
	}
	for _, e := range g.Edges {
		if e.From, e.To = place[e.From], place[e.To]; min(e.From, e.To) >= 0 && r.IntN(3) > 0 {
			part.Edges = append(part.Edges, e)
		}
	}
	return Shuffle(r, part)
}
