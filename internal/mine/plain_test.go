package mine

import (
	"fmt"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

// plainMiner returns the graphs of every connected pattern of up to maxEdges edges,
// under its [Key]. It is the mining algorithm with nothing left out for speed: grow
// every instance by every edge, drop pseudo-duplicates by edge code, label, and
// count once a graph. Unlike [Reference], it copes with large graphs.
func plainMiner(set []graph.Graph, maxEdges int) map[string][]int {
	graphs := map[string][]int{}
	keys := map[string]string{}
	for number, g := range set {
		at := make([][]int, len(g.Vertices))
		level := map[string][]int{}
		for i, e := range g.Edges {
			at[e.From], at[e.To] = append(at[e.From], i), append(at[e.To], i)
			level[fmt.Sprint(i)] = []int{i}
		}
		for size := 1; size <= maxEdges; size++ {
			next := map[string][]int{}
			for _, code := range level {
				vertices, labels, edges := spellInstance(g, code)
				spelling := fmt.Sprintf("%q%v", labels, edges)
				if keys[spelling] == "" {
					keys[spelling] = testkit.Key(labels, edges)
				}
				if key := keys[spelling]; !slices.Contains(graphs[key], number) {
					graphs[key] = append(graphs[key], number)
				}
				for _, v := range vertices {
					for _, i := range at[v] {
						if place, used := slices.BinarySearch(code, i); !used && size < maxEdges {
							grown := slices.Insert(slices.Clone(code), place, i)
							next[fmt.Sprint(grown)] = grown
						}
					}
				}
			}
			level = next
		}
	}
	return graphs
}

func spellInstance(g graph.Graph, code []int) (vertices []int, labels []string, edges []graph.Edge) {
	place := func(v int) int {
		if !slices.Contains(vertices, v) {
			vertices, labels = append(vertices, v), append(labels, g.Vertices[v].Label)
		}
		return slices.Index(vertices, v)
	}
	for _, i := range code {
		e := g.Edges[i]
		e.From, e.To = place(e.From), place(e.To)
		edges = append(edges, e)
	}
	return vertices, labels, edges
}
