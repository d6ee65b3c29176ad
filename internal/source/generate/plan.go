package generate

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/gravel/gravel/graph"
)

// stock is some copies of a part.
type stock struct {
	part   *graph.Graph
	copies int
}

// plan is the recipe of one graph.
type plan struct {
	spec   *Spec
	stocks []stock
	fixed  sums

	// vertices is 0 while it is still to follow from the edges.
	vertices, edges int
	// The edges outside the parts: links join two parts, and twins repeat links.
	links, twins, loops int
}

// sums adds up a graph's parts, other than its single vertices.
type sums struct{ parts, vertices, edges, pairs int }

func (s sums) with(part *graph.Graph, copies int) sums {
	n := len(part.Vertices)
	return sums{s.parts + copies, s.vertices + copies*n, s.edges + copies*len(part.Edges), s.pairs + copies*pairs(n)}
}

// partsIn counts the parts of a graph, single vertices included.
func (s sums) partsIn(vertices int) int { return s.parts + vertices - s.vertices }

func pairs(n int) int { return n * (n - 1) / 2 }

func count(switches ...bool) (n int) {
	for _, on := range switches {
		if on {
			n++
		}
	}
	return n
}

func (p *plan) reset(spec *Spec) { *p = plan{spec: spec, stocks: p.stocks[:0]} }

func (p *plan) add(part *graph.Graph, copies int) {
	if copies > 0 {
		p.stocks, p.fixed = append(p.stocks, stock{part, copies}), p.fixed.with(part, copies)
	}
}

// addRing adds a ring of random length, or a triangle where that does not fit.
func (p *plan) addRing(r *rand.Rand) {
	ring := newRing(r, p.spec, shortestRing+r.IntN(longestRing-shortestRing+1))
	if !p.fits(p.fixed.with(ring, 1), p.spec.Vertices.orAny().Max, p.spec.Edges.orAny()) {
		ring = newRing(r, p.spec, shortestRing)
	}
	p.add(ring, 1)
}

func (p *plan) leastVertices(s sums) int {
	if p.spec.Parallel {
		return s.vertices + max(0, 2-s.parts)
	}
	return max(1, s.vertices)
}

// mostLinks counts the pairs of vertices that links may join.
func (p *plan) mostLinks(s sums, vertices int) int {
	if p.spec.Acyclic && !p.spec.Directed {
		return s.partsIn(vertices) - 1
	}
	return pairs(vertices) - s.pairs
}

// edgeRange returns the numbers of edges that a graph can have.
func (p *plan) edgeRange(s sums, vertices int) Range {
	least := s.edges + count(p.spec.Loops, p.spec.Parallel, p.spec.Parallel)
	if p.spec.Parallel {
		return Range{least, math.MaxInt}
	}
	return Range{least, s.edges + p.mostLinks(s, vertices) + vertices*count(p.spec.Loops)}
}

func (p *plan) fits(s sums, vertices int, edges Range) bool {
	if vertices < p.leastVertices(s) {
		return false
	}
	possible := p.edgeRange(s, vertices)
	return possible.Min <= edges.Max && possible.Max >= edges.Min
}

// check explains why no graph of the sizes asked for holds the parts.
func (p *plan) check() error {
	vertices, edges := p.spec.Vertices.orAny().Max, p.spec.Edges.orAny()
	if p.fits(p.fixed, vertices, edges) {
		return nil
	}
	needs := "--cycles, --loops and --parallel"
	if p.fixed.parts > count(p.spec.Cycles) {
		needs = "its planted patterns"
	}
	possible := p.edgeRange(p.fixed, vertices)
	switch least := p.leastVertices(p.fixed); {
	case vertices < least:
		return refuse("a graph needs %d vertices for %s, and may have %d: raise --vertices", least, needs, vertices)
	case edges.Max < possible.Min:
		return refuse("a graph needs %d edges for %s, and may have %d: raise --edges", possible.Min, needs, edges.Max)
	case p.spec.Acyclic && !p.spec.Directed:
		return refuse("%d edges force an undirected cycle on %d vertices: lower --edges to %d, or add --directed", edges.Min, vertices, possible.Max)
	}
	return refuse("%d vertices have room for %d edges, not %d: raise --vertices, lower --edges, or add --parallel", vertices, possible.Max, edges.Min)
}

// drawSize needs a plan that has passed check.
func (p *plan) drawSize(r *rand.Rand) {
	edges, vertices := p.spec.Edges.orAny(), p.spec.Vertices.orAny().Max
	if p.spec.Vertices != nil {
		for vertices = p.spec.Vertices.draw(r); !p.fits(p.fixed, vertices, edges); {
			vertices = Range{vertices + 1, p.spec.Vertices.Max}.draw(r)
		}
		p.vertices = vertices
	}
	possible := p.edgeRange(p.fixed, vertices)
	switch {
	case p.spec.Edges != nil:
		p.edges = Range{possible.clamp(edges.Min), possible.clamp(edges.Max)}.draw(r)
	case p.spec.MeanEdges > 0:
		p.edges = possible.clamp(max(1, poisson(r, p.spec.MeanEdges)))
	default:
		p.edges = possible.clamp(vertices)
	}
}

// hasRoom reports whether a graph of the drawn size can hold one more part and
// still join its parts.
func (p *plan) hasRoom(part *graph.Graph) bool {
	s := p.fixed.with(part, 1)
	return s.edges+s.parts-1+count(p.spec.Loops, p.spec.Parallel) <= p.edges &&
		p.fits(s, cmp.Or(p.vertices, maxCount), Range{p.edges, p.edges})
}

// settle shares out the edges that the parts leave. Each switch gets one, then
// the parts are joined, and each switch gets a tenth of the rest.
func (p *plan) settle() {
	p.loops, p.twins = count(p.spec.Loops), count(p.spec.Parallel)
	free := p.edges - p.fixed.edges - p.loops - p.twins
	if p.vertices == 0 {
		p.vertices = p.fixed.vertices + max(0, free+1-p.fixed.parts)
	}
	tenth := max(0, free-(p.fixed.partsIn(p.vertices)-1)) / 10
	p.loops, p.twins = p.loops*min(1+tenth, p.vertices), p.twins*(1+tenth)
	free = p.edges - p.fixed.edges - p.loops - p.twins
	p.links = min(free, p.mostLinks(p.fixed, p.vertices))
	if p.spec.Parallel {
		p.twins += free - p.links
	} else {
		p.loops += free - p.links
	}
}
