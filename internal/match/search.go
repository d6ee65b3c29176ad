package match

import (
	"context"
	"math"
	"slices"

	"github.com/gravel/gravel/internal/dataset"
	"github.com/gravel/gravel/internal/wire"
)

// pollEvery is the number of steps between looks at the context.
const pollEvery = 1 << 12

// Searcher looks for plans in one graph at a time. It is not safe for concurrent
// use. Once its context ends, searches stop early and their results mean nothing.
type Searcher struct {
	host
	ctx   context.Context
	steps uint

	plan *Plan
	// image is the graph's vertex for each place so far.
	image []uint32
	// At depth goal the search calls arrive, which says whether to stop.
	goal   int
	arrive func(*Searcher) bool

	total  Count
	leaves leaves
	mapped []int
}

// NewSearcher returns a searcher that has no graph yet.
func NewSearcher(ctx context.Context) *Searcher { return &Searcher{ctx: ctx} }

// Load turns to a graph that is numbered by the same [Labels] as the plans.
func (s *Searcher) Load(g *dataset.Numbered) { s.load(g) }

// Holds reports whether the graph holds the pattern.
func (s *Searcher) Holds(p *Plan) bool { return s.run(p, (*Searcher).fitBunches) }

// Count returns the number of the pattern's instances in the graph.
func (s *Searcher) Count(p *Plan) Count {
	s.total = Count{}
	s.run(p, func(s *Searcher) bool {
		if s.fitBunches() {
			s.total = s.total.plus(s.edgeChoices(p.core).times(s.countBunches()))
		}
		return false
	})
	return s.total
}

// Each yields the graph's vertex for each of the pattern's, once for each
// instance, until yield returns false. Instances that differ only in their choice
// among parallel edges come together, with their number. The slice is reused.
func (s *Searcher) Each(p *Plan, yield func(vertices []int, instances Count) bool) {
	s.mapped = wire.Resize(s.mapped, len(p.places))
	var atCore func(*Searcher) bool
	atEnd := func(s *Searcher) bool {
		for i := range p.places {
			s.mapped[p.places[i].vertex] = int(s.image[i])
		}
		return !yield(s.mapped, s.edgeChoices(len(p.places)))
	}
	atCore = func(s *Searcher) bool {
		s.goal, s.arrive = len(p.places), atEnd
		stop := s.fitBunches() && s.extend(p.core)
		s.goal, s.arrive = p.core, atCore
		return stop
	}
	s.run(p, atCore)
}

func (s *Searcher) run(p *Plan, arrive func(*Searcher) bool) bool {
	if len(p.places) > len(s.vertices) {
		return false
	}
	if s.plan, s.image = p, wire.Resize(s.image, len(p.places)); !s.holdsParts() {
		return false
	}
	s.goal, s.arrive = p.core, arrive
	return s.extend(0)
}

// holdsParts tries each later component alone, so that a missing one is not looked
// for again under every way to place the others.
func (s *Searcher) holdsParts() bool {
	s.goal, s.arrive = s.plan.core, func(*Searcher) bool { return true }
	for _, first := range slices.Backward(s.plan.parts) {
		// Any vertex is above this one, since adding 1 wraps round.
		for i := range first {
			s.image[i] = math.MaxUint32
		}
		if !s.extend(first) {
			return false
		}
		s.goal = first
	}
	return true
}

// extend tries every vertex for the place at depth, and reports whether to stop.
func (s *Searcher) extend(depth int) bool {
	if s.steps++; s.steps%pollEvery == 0 && s.ctx.Err() != nil {
		s.steps-- // so that every later search stops at once
		return true
	}
	if depth == s.goal {
		return s.arrive(s)
	}
	p := &s.plan.places[depth]
	lowest := uint32(0)
	if p.above != none {
		lowest = s.image[p.above] + 1
	}
	vertices := s.vertices
	if p.entry.from == none {
		for v := int(lowest); v < len(vertices)-p.spare; v++ {
			if vertices[v].label == p.label && p.admits(&vertices[v]) && s.try(p, depth, uint32(v)) {
				return true
			}
		}
		return false
	}
	arcs := s.near(&vertices[s.image[p.entry.from]], p.entry.kind)
	for i := range len(arcs) - p.spare {
		if a := &arcs[i]; a.kind == p.entry.kind && a.to >= lowest && a.copies >= p.entry.copies && p.admits(&vertices[a.to]) && s.try(p, depth, a.to) {
			return true
		}
	}
	return false
}

func (p *place) admits(v *vertex) bool {
	return !v.used && v.profile.covers(p.profile) && v.end-v.first >= p.degree
}

func (s *Searcher) try(p *place, depth int, v uint32) bool {
	s.image[depth] = v
	for i := range p.links {
		if l := &p.links[i]; s.copies(s.image[l.from], l.kind, v) < l.copies {
			return false
		}
	}
	s.vertices[v].used = true
	stop := s.extend(depth + 1)
	s.vertices[v].used = false
	return stop
}

// edgeChoices returns the ways to pick the edges among the first places.
func (s *Searcher) edgeChoices(places int) Count {
	ways := one
	pick := func(l *link, v uint32) {
		if l.from == none {
			return
		}
		if copies := s.copies(s.image[l.from], l.kind, v); copies > l.copies {
			ways = ways.times(choose(copies, l.copies))
		}
	}
	for i, v := range s.image[:places] {
		p := &s.plan.places[i]
		pick(&p.entry, v)
		for j := range p.links {
			pick(&p.links[j], v)
		}
	}
	return ways
}
