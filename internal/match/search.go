package match

import (
	"context"
	"math"

	"github.com/gravel/gravel/internal/base/rings"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
)

const (
	// pollEvery is the number of steps between looks at the context.
	pollEvery = 1 << 12
	// Plain backtracking may take firstSteps, as many again as backjumping takes to
	// set up, and placeSteps for each place of each instance that it finds.
	firstSteps, placeSteps = 1 << 12, 16
)

// Searcher looks for plans in one graph at a time. It is not safe for concurrent
// use. Once its context ends, searches stop early and their results mean nothing.
type Searcher struct {
	host
	ctx context.Context
	// steps counts the vertices and arcs looked at. At poll it is compared with limit.
	steps, poll, limit int64

	plan *Plan
	// image is the graph's vertex for each place so far.
	image []uint32
	// At depth goal the search calls arrive, which says whether to stop.
	goal   int
	arrive func(*Searcher) bool
	// arrivals counts those calls, and gaveUp says that the steps ran out.
	arrivals int64
	gaveUp   bool

	total     Count
	leaves    leaves
	mapped    []int
	embedding []uint32
}

// NewSearcher returns a searcher that has no graph yet.
func NewSearcher(ctx context.Context) *Searcher { return &Searcher{ctx: ctx} }

// MarkRings says whether the plans are for whole rings.
func (s *Searcher) MarkRings(wholeRings bool) {
	if s.rings = nil; wholeRings {
		s.rings = new(rings.Finder)
	}
}

// Load turns to a graph that is numbered by the same [Labels] as the plans.
func (s *Searcher) Load(g *dataset.Numbered) { s.load(g) }

// Holds reports whether the graph holds the pattern.
func (s *Searcher) Holds(p *Plan) bool { return s.first(p, p.core) }

// first fills the first goal places in one way, if it can.
func (s *Searcher) first(p *Plan, goal int) bool {
	stop := func(*Searcher) bool { return true }
	// Any map will do, and one is often found sooner than a plan's symmetries.
	if found := s.backtrack(p, goal, stop); !s.gaveUp {
		return found
	}
	if s.limit = math.MaxInt64; p.strict != nil {
		s.plan = p.strict()
	}
	return s.backjump(true)
}

// Count returns the number of the pattern's instances in the graph.
func (s *Searcher) Count(p *Plan) Count {
	s.total = Count{}
	s.run(p, p.core, func(s *Searcher) bool {
		s.total = s.total.plus(s.edgeChoices().times(s.countTwins()))
		return false
	})
	return s.total
}

// Each yields the graph's vertex for each of the pattern's, once for each
// instance, until yield returns false. Instances that differ only in their choice
// among parallel edges come together, with their number. The slice is reused.
func (s *Searcher) Each(p *Plan, yield func(vertices []int, instances Count) bool) {
	s.mapped = wire.Resize(s.mapped, len(p.places))
	s.run(p, len(p.places), func(s *Searcher) bool {
		for i := range p.places {
			s.mapped[p.places[i].vertex] = int(s.image[i])
		}
		return !yield(s.mapped, s.edgeChoices())
	})
}

// run calls arrive for each way to fill the first goal places that leaves room for
// the others. Most searches are over before any preparation would pay, so it starts
// with plain backtracking, and turns to backjumping if that gets nowhere.
func (s *Searcher) run(p *Plan, goal int, arrive func(*Searcher) bool) {
	if p.strict != nil && len(p.places) <= len(s.vertices) {
		p = p.strict()
	}
	if s.backtrack(p, goal, arrive); s.gaveUp {
		s.limit = math.MaxInt64
		s.backjump(false)
	}
}

// backtrack is the first part of run, within a limit of steps.
func (s *Searcher) backtrack(p *Plan, goal int, arrive func(*Searcher) bool) (stopped bool) {
	s.plan, s.image, s.goal, s.arrive = p, wire.Resize(s.image, len(p.places)), goal, arrive
	s.limit, s.arrivals, s.gaveUp = s.steps+firstSteps+int64(p.core)*int64(len(s.vertices)+len(s.arcs)), 0, false
	return len(p.places) <= len(s.vertices) && s.extend(0)
}

// exhausted reports whether to stop for the sake of the context or the limit.
func (s *Searcher) exhausted() bool {
	if s.steps < s.poll {
		return false
	}
	if s.gaveUp = s.steps > s.limit; s.ctx.Err() != nil {
		s.gaveUp = false
		return true
	}
	s.poll = s.steps + pollEvery
	return s.gaveUp
}

// extend tries every vertex for the place at depth, and reports whether to stop.
func (s *Searcher) extend(depth int) bool {
	if s.steps >= s.poll && s.exhausted() {
		return true
	}
	if depth == s.plan.core && !s.fitTwins(depth) {
		return false
	}
	if depth == s.goal {
		s.arrivals, s.limit = s.arrivals+1, s.limit+placeSteps*int64(len(s.image))
		return s.arrive(s)
	}
	p, vertices := &s.plan.places[depth], s.vertices
	lowest := s.lowest(p)
	if p.entry.from == none {
		s.steps += int64(len(vertices))
		for v := int(lowest); v < len(vertices)-p.spare; v++ {
			if vertices[v].label == p.label && !vertices[v].used && p.admits(&vertices[v]) && s.try(p, depth, uint32(v)) {
				return true
			}
		}
		return false
	}
	arcs := s.near(&vertices[s.image[p.entry.from]], p.entry.kind)
	s.steps += int64(len(arcs))
	for i := range len(arcs) - p.spare {
		if a := &arcs[i]; p.entry.allows(a) && a.to >= lowest && !vertices[a.to].used && p.admits(&vertices[a.to]) && s.try(p, depth, a.to) {
			return true
		}
	}
	return false
}

// lowest returns the first vertex that the pattern's symmetries leave to a place.
func (s *Searcher) lowest(p *place) uint32 {
	if p.above == none {
		return 0
	}
	return s.image[p.above] + 1
}

func (l *link) allows(a *arc) bool { return a.kind == l.kind && a.copies >= l.copies }

func (p *place) admits(v *vertex) bool {
	return v.profile.covers(p.profile) && v.end-v.first >= p.degree
}

func (s *Searcher) try(p *place, depth int, v uint32) bool {
	s.image[depth] = v
	for i := range p.links {
		if !s.joins(&p.links[i], v) {
			return false
		}
	}
	s.vertices[v].used = true
	stop := s.extend(depth + 1)
	s.vertices[v].used = false
	return stop
}

// joins reports whether the graph has a link's edges, up to the vertex v.
func (s *Searcher) joins(l *link, v uint32) bool {
	return s.copies(s.image[l.from], l.kind, v) >= l.copies
}

// edgeChoices returns the ways to pick the edges among the places up to the goal.
func (s *Searcher) edgeChoices() Count {
	ways := one
	if !s.parallel {
		return ways
	}
	for i, v := range s.image[:s.goal] {
		for l := range s.plan.places[i].allLinks {
			ways = ways.times(choose(s.copies(s.image[l.from], l.kind, v), l.copies))
		}
	}
	return ways
}
