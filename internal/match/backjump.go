package match

import (
	"iter"
	"math"
	"slices"

	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/wire"
)

// blameBits is the size of a set of places. In larger plans, neighbours share a bit.
const blameBits = 512

// backjumper is a search that keeps to the places' domains, and learns from each dead
// end which earlier places are to blame, so that it can jump back past the others.
// That is Prosser's conflict-directed backjumping.
type backjumper struct {
	*Searcher
	domains domains
	// blames has, for each depth, the places whose vertices ruled its choices out.
	blames [][blameBits / 64]uint64
	perBit int
	// partEnd, unless none, is the depth at which a component tried alone is whole.
	partEnd int
	// swapping says to use the graph's symmetries.
	swapping bool
}

// backjump starts over. It meets the instances in the same order as the
// plain search, and passes over those that were met already. If any instance will do,
// it also uses the graph's symmetries.
func (s *Searcher) backjump(once bool) (stopped bool) {
	places := len(s.plan.places)
	c := backjumper{Searcher: s, blames: make([][blameBits / 64]uint64, places+1), perBit: places/blameBits + 1}
	if s.plan.hasOddRing() && s.isBipartite() || !c.domains.narrow(s) || !c.holdsParts() {
		return false
	}
	if c.partEnd = none; once && len(s.plan.parts) == 0 && s.swaps == nil {
		s.swaps = s.findSwaps()
	}
	if !once || len(s.plan.parts) > 0 || len(s.swaps) == 0 {
		return c.extend(0)
	}
	// Each symmetry used blames more places, and so shortens the jumps. Either way can
	// be far the faster, so they take turns.
	for steps := int64(16 * firstSteps); ; steps += steps / 2 {
		c.swapping, s.limit, s.gaveUp = !c.swapping, s.steps+steps, false
		if stopped = c.extend(0); !s.gaveUp {
			return stopped
		}
	}
}

// holdsParts tries each later component alone, so that a missing one is not looked
// for again under every way to place the others.
func (c *backjumper) holdsParts() bool {
	// Any vertex is above this one, since adding 1 wraps round.
	for i := range c.image {
		c.image[i] = math.MaxUint32
	}
	c.partEnd = c.plan.core
	for _, first := range slices.Backward(c.plan.parts) {
		if !c.extend(first) {
			return false
		}
		c.partEnd = first
	}
	return true
}

// extend is [Searcher.extend], which also fills in the depth's blame.
func (c *backjumper) extend(depth int) (stop bool) {
	if depth == c.partEnd || c.exhausted() {
		return true
	}
	blame, deeper := bitset.Set(c.blames[depth][:]), bitset.Set(c.blames[min(depth+1, len(c.image))][:])
	if clear(blame); depth >= c.plan.core {
		if !c.fitTwins(depth) {
			c.blameTwins(depth)
			return false
		}
		// From here on an instance is certain, and no choice may be skipped.
		if blame.Fill(); depth == c.goal {
			c.arrivals--
			return c.arrivals < 0 && c.arrive(c.Searcher)
		}
	}
	for v := range c.choices(depth) {
		vertex := &c.vertices[v]
		vertex.used, vertex.holder = true, uint16(depth)
		stop = c.extend(depth + 1)
		if vertex.used = false; stop {
			return true
		}
		if depth < c.plan.core && !deeper.Has(uint32(depth/c.perBit)) {
			copy(blame, deeper)
			return false
		}
		blame.Join(deeper)
	}
	p := &c.plan.places[depth]
	for l := range p.allLinks {
		c.blame(depth, l.from)
	}
	c.blame(depth, p.above)
	return false
}

func (c *backjumper) blame(depth, place int) {
	if place != none {
		bitset.Set(c.blames[depth][:]).Add(uint32(place / c.perBit))
	}
}

// blameTwins blames the stems of the twin sets that did not fit, and the places
// that have taken vertices from them.
func (c *backjumper) blameTwins(depth int) {
	for i, b := range c.plan.twinSets {
		if !c.leaves.visited[i] {
			continue
		}
		leaf := &c.plan.places[b.first]
		c.blame(depth, leaf.entry.from)
		for place, v := range c.image[:depth] {
			if c.vertices[v].label == leaf.label && (leaf.entry.from == none || c.joins(&leaf.entry, v)) {
				c.blame(depth, place)
			}
		}
	}
}

// choices yields the vertices for a place in order, but for the last few that the
// spare places need.
func (c *backjumper) choices(depth int) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		p := &c.plan.places[depth]
		first, end, vertex := int(c.lowest(p)), len(c.vertices), func(i int) uint32 { return uint32(i) }
		if p.entry.from != none {
			arcs := c.fewestArcs(depth)
			first, end, vertex = 0, len(arcs), func(i int) uint32 { return arcs[i].to }
		}
		for spare := p.spare; spare > 0 && end > first; end-- {
			spare -= int(wire.Bit(c.take(depth, vertex(end-1))))
		}
		for i := first; i < end; i++ {
			if v := vertex(i); c.take(depth, v) && (!c.swapping || depth >= c.plan.core || !c.mirrors(depth, v)) && !yield(v) {
				return
			}
		}
	}
}

// take reports whether v can be a place's image, which it then is. If only its use
// by another place is against it, that place gets the blame.
func (c *backjumper) take(depth int, v uint32) bool {
	p, vertex := &c.plan.places[depth], &c.vertices[v]
	if c.steps++; vertex.label != p.label || v < c.lowest(p) || !c.domains.allow(depth, v) || !p.admits(vertex) {
		return false
	}
	c.image[depth] = v
	for l := range p.allLinks {
		if !c.joins(l, v) {
			return false
		}
	}
	if vertex.used {
		c.blame(depth, int(vertex.holder))
	}
	return !vertex.used
}

// fewestArcs returns the shortest list of arcs that leads to all of a place's
// choices, so that a hub's is not read where a neighbour's will do.
func (c *backjumper) fewestArcs(depth int) []arc {
	fewest := c.arcs
	for l := range c.plan.places[depth].allLinks {
		if l.from == depth {
			continue
		}
		if arcs := ofKind(c.arcsOf(c.image[l.from]), l.kind); len(arcs) <= len(fewest) {
			fewest = arcs
		}
	}
	return fewest
}

// hasOddRing reports whether the pattern has a ring of 3, 5 or more edges.
func (p *Plan) hasOddRing() bool {
	side := make([]bool, p.core)
	for i, place := range p.places[:p.core] {
		side[i] = place.entry.from != none && !side[place.entry.from]
		if slices.ContainsFunc(place.links, func(l link) bool { return l.from != i && side[l.from] == side[i] }) {
			return true
		}
	}
	return false
}

// isBipartite reports whether the graph has no such ring.
func (h *host) isBipartite() bool {
	side := make([]int8, len(h.vertices))
	var waiting []uint32
	for start := range side {
		if side[start] == 0 {
			side[start], waiting = 1, append(waiting, uint32(start))
		}
		for len(waiting) > 0 {
			v := waiting[len(waiting)-1]
			waiting = waiting[:len(waiting)-1]
			for _, a := range h.arcsOf(v) {
				if side[a.to] == 0 {
					side[a.to], waiting = -side[v], append(waiting, a.to)
				} else if side[a.to] == side[v] && a.to != v {
					return false
				}
			}
		}
	}
	return true
}
