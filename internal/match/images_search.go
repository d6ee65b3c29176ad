package match

import (
	"cmp"
	"math"
	"slices"

	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/images"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// waypoint is a position at its place in a route.
type waypoint struct {
	*domain
	position int
	// links are the needs that lead here from earlier waypoints, with far naming those.
	links []need
	// above, unless none, is the waypoint of a twin leaf, which gets a lower vertex. spare
	// counts the twins still to come.
	above, spare int
}

// plan orders the positions from one. Next comes the likeliest to fail: the one with the most
// placed neighbours, then the most neighbours, then the fewest vertices.
func (m *Imager) plan(root int) {
	n := len(m.positions)
	m.route, m.image = wire.Resize(m.route, n), wire.Resize(m.image, n)
	placed, step := make([]int, n), slices.Repeat([]int{none}, n)
	for i, at := 0, root; i < n; i++ {
		w := &m.route[i]
		*w, step[at] = waypoint{domain: m.positions[at].domain, position: at, links: w.links[:0], above: none}, i
		for _, own := range m.positions[at].needs {
			if placed[own.far]++; own.far != at && step[own.far] != none {
				w.links = append(w.links, need{arc: images.NewArc(lattice.Kind(own.arc).Back(0), 0), far: step[own.far], copies: own.copies})
			}
		}
		m.orderTwins(i)
		at = none
		for other, p := range m.positions {
			if step[other] == none && (at == none || cmp.Or(placed[other]-placed[at], len(p.needs)-len(m.positions[at].needs), m.positions[at].size-p.size) > 0) {
				at = other
			}
		}
	}
}

// orderTwins puts a leaf after the last one that it can change places with.
func (m *Imager) orderTwins(last int) {
	w := &m.route[last]
	isLeaf := func(w *waypoint) bool { return len(m.positions[w.position].needs) == 1 }
	for i := last - 1; i > 0 && isLeaf(w); i-- {
		if twin := &m.route[i]; isLeaf(twin) && twin.domain == w.domain && twin.links[0] == w.links[0] {
			twin.spare, w.above = twin.spare+1, max(w.above, i)
		}
	}
}

// blameOf returns a waypoint's bit in a set. The last bit stands for all from there on.
func blameOf(step int) uint64 { return 1 << min(step, 63) }

// extend fills the route from a step on. If it cannot, it returns the earlier steps whose vertices are to blame.
func (m *Imager) extend(step int) (blame uint64, found bool) {
	if step == len(m.route) {
		return 0, true
	}
	if m.steps%pollEvery == 0 && m.ctx.Err() != nil {
		m.steps = math.MinInt / 2
	}
	if m.steps++; m.steps < 0 {
		return 0, false
	}
	w := &m.route[step]
	lowest := w.from
	if w.above != none {
		lowest, blame = m.image[w.above]+1, blameOf(w.above)
	}
	// The shortest list of arcs is read, so that a hub's is not where a neighbour's will do.
	var arcs []images.Arc
	entry := 0
	for i := range w.links {
		l := &w.links[i]
		if some := m.Between(m.image[l.far], l.arc|images.Arc(lowest), l.arc|images.Arc(w.to)); i == 0 || len(some) < len(arcs) {
			arcs, entry = some, i
		}
		if len(arcs) == 0 {
			return blame | blameOf(l.far), false
		}
	}
	for _, l := range w.links {
		blame |= blameOf(l.far)
	}
	for i := range len(arcs) - w.spare {
		v := arcs[i].To()
		if !w.has(v) || i > 0 && arcs[i-1] == arcs[i] || !m.linked(w, entry, v) {
			continue
		}
		if holder := slices.Index(m.image[:step], v); holder >= 0 {
			blame |= blameOf(holder)
			continue
		}
		m.image[step] = v
		deeper, found := m.extend(step + 1)
		if found || deeper&blameOf(step) == 0 {
			return deeper, found
		}
		blame |= deeper
	}
	if step < 63 {
		blame &^= blameOf(step)
	}
	return blame, false
}

// linked reports whether a vertex has all of a waypoint's links, given one edge of the entry.
func (m *Imager) linked(w *waypoint, entry int, v uint32) bool {
	for i := range w.links {
		if l := &w.links[i]; (i != entry || l.copies > 1) && !m.joins(m.image[l.far], l, v) {
			return false
		}
	}
	return true
}
