package match

import (
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/job/dataset"
)

// Instance returns the edges of one instance of a pattern in a graph, or nil. It plans and
// loads afresh, and so suits only a few examples.
func (s *Searcher) Instance(pattern, host *graph.Graph, wholeRings bool) (edges []int) {
	labels := Labels{WholeRings: wholeRings}
	var numbered dataset.Numbered
	plan := labels.Plan(pattern, nil)
	labels.Number(host, &numbered)
	s.MarkRings(wholeRings)
	s.Load(&numbered)
	s.Each(plan, func(image []int, _ Count) bool {
		for _, e := range pattern.Edges {
			e.From, e.To = image[e.From], image[e.To]
			for i, h := range host.Edges {
				if (h == e || !e.Directed && h == graph.Edge{From: e.To, To: e.From, Label: e.Label}) && !slices.Contains(edges, i) {
					edges = append(edges, i)
					break
				}
			}
		}
		return false
	})
	return edges
}
