package generate

import (
	"math/rand/v2"
	"slices"

	"github.com/gravel/gravel/graph"
)

// Plant is a pattern to put in the graphs.
type Plant struct {
	Pattern *graph.Graph
	// Count is the number of graphs that get an instance or, if there is only
	// one graph, the number of vertex-disjoint instances in it.
	Count int
	// Origin names the pattern in messages.
	Origin string
}

// placement says which graphs get a pattern: those that a shuffle puts in a
// stretch of a circle.
type placement struct {
	part         *graph.Graph
	order        shuffle
	start, count int
}

func (p *placement) copies(number int) int { return p.copiesAt(p.order.at(number)) }

func (p *placement) copiesAt(slot int) int {
	if p.order.size == 1 {
		return p.count
	}
	return count((slot-p.start+p.order.size)%p.order.size < p.count)
}

// placePlants places the patterns independently if one graph can hold them all.
// Otherwise it lays them end to end round one circle, so that they seldom meet.
func placePlants(r *rand.Rand, spec *Spec) ([]placement, error) {
	placements := make([]placement, len(spec.Plants))
	for i, plant := range spec.Plants {
		if spec.Graphs > 1 && plant.Count > spec.Graphs {
			return nil, refuse("%s: the support %d is more than the %d graphs: lower it, or raise --graphs", plant.Origin, plant.Count, spec.Graphs)
		}
		if spec.Acyclic && hasCycle(plant.Pattern, spec.Directed) {
			return nil, refuse("%s: the pattern has a cycle: leave out --acyclic", plant.Origin)
		}
		placements[i] = placement{part: plant.Pattern, order: shuffle{spec.Graphs, r.Uint64()}, count: plant.Count}
	}
	err := checkSlot(r, spec, placements, 0)
	if err == nil || spec.Graphs == 1 || len(placements) == 0 {
		return placements, err
	}
	for i := 1; i < len(placements); i++ {
		before := placements[i-1]
		placements[i].order, placements[i].start = before.order, (before.start+before.count)%spec.Graphs
	}
	for _, p := range placements {
		if err := checkSlot(r, spec, placements, p.start); err != nil {
			return nil, err
		}
	}
	return placements, nil
}

func checkSlot(r *rand.Rand, spec *Spec, placements []placement, slot int) error {
	p := plan{spec: spec}
	for i := range placements {
		p.add(placements[i].part, placements[i].copiesAt(slot))
	}
	if spec.Cycles {
		p.addRing(r)
	}
	return p.check()
}

// hasCycle strips edges that end in a leaf, or start at a source, while it can.
func hasCycle(g *graph.Graph, directed bool) bool {
	for edges := slices.Clone(g.Edges); len(edges) > 0; {
		in, degree := make([]int, len(g.Vertices)), make([]int, len(g.Vertices))
		for _, e := range edges {
			in[e.To]++
			degree[e.From]++
			degree[e.To]++
		}
		before := len(edges)
		edges = slices.DeleteFunc(edges, func(e graph.Edge) bool {
			return degree[e.From] == 1 || degree[e.To] == 1 || directed && in[e.From] == 0
		})
		if len(edges) == before {
			return true
		}
	}
	return false
}
