package match

import (
	"context"
	"math"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/images"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// An Imager finds the vertices of a network that each position of a pattern can take. Like a
// [Searcher] that has got nowhere, it narrows domains and jumps back from dead ends. But it
// starts from given domains and a given vertex, and writes nothing to its graph, which all workers share.
type Imager struct {
	*images.Network
	ctx   context.Context
	steps int

	positions []position
	// sets has a domain for each position, of which the first of each orbit is used.
	sets []domain
	// route is the order of the search from one position, and image the vertex at each of its steps.
	route []waypoint
	image []uint32
	// Example is an embedding, once the pattern has proved to have one.
	Example []uint32
}

// domain holds places in one label's range: open those that may be images, and proven those that are.
type domain struct {
	open, proven      bitset.Set
	from, to          uint32
	size, provenCount int
	given             bool
}

func (d *domain) has(v uint32) bool { return d.open.Has(v - d.from) }

// position is a vertex of the pattern.
type position struct {
	*domain
	orbit int
	// needs has its edges, with the parallel ones as one.
	needs []need
}

type need struct {
	// arc leads to vertex 0.
	arc         images.Arc
	far, copies int
	// akin counts the position's needs with this arc and far label, and alike those that also have its far domain and copies.
	alike, akin int
}

// NewImager returns one for one goroutine. Once its context ends, its results mean nothing.
func NewImager(ctx context.Context, n *images.Network) *Imager { return &Imager{Network: n, ctx: ctx} }

// Begin turns to a connected pattern. Orbits gives the first position that a symmetry takes each to.
func (m *Imager) Begin(s *graph.Shape, orbits []uint16) {
	m.positions, m.sets, m.Example = wire.Resize(m.positions, len(orbits)), wire.Resize(m.sets, len(orbits)), m.Example[:0]
	for at, orbit := range orbits {
		p := &m.positions[at]
		*p = position{&m.sets[orbit], int(orbit), p.needs[:0]}
		p.from, p.to = m.Range(s.Vertices[at])
		p.given = false
	}
	add := func(near, far uint16, kind lattice.Kind) {
		p, arc := &m.positions[near], images.NewArc(kind, 0)
		if at := slices.IndexFunc(p.needs, func(n need) bool { return n.arc == arc && n.far == int(far) }); at >= 0 {
			p.needs[at].copies++
		} else {
			p.needs = append(p.needs, need{arc: arc, far: int(far), copies: 1})
		}
	}
	for _, e := range s.Edges {
		kind := lattice.NewKind(e.Label, e.Directed, 0)
		if add(e.From, e.To, kind); e.From != e.To {
			add(e.To, e.From, kind.Back(0))
		}
	}
	for at, p := range m.positions {
		for i := range p.needs {
			for _, other := range p.needs {
				if n := &p.needs[i]; other.arc == n.arc && other.far != at && s.Vertices[other.far] == s.Vertices[n.far] {
					n.akin, n.alike = n.akin+1, n.alike+int(wire.Bit(orbits[other.far] == orbits[n.far] && other.copies == n.copies))
				}
			}
		}
	}
}

// Restrict keeps a position to a packed set, and returns how many vertices are left to it.
func (m *Imager) Restrict(position int, packed []byte) int {
	d := m.positions[position].domain
	if images.Unpack(&d.proven, packed, d.to-d.from); !d.given {
		d.open, d.proven, d.given = d.proven, d.open, true
	} else {
		for i, word := range d.proven {
			d.open[i] &= word
		}
	}
	d.size = d.open.Count()
	return d.size
}

// Images returns what is left to a position.
func (m *Imager) Images(position int) bitset.Set { return m.positions[position].open }

// Support returns the least number of images of any position, or 0 if that is under least or a
// position was never restricted. Unless it is to be exact, it stops counting at least.
func (m *Imager) Support(least int, exact bool) int {
	var orbits []int
	for at, p := range m.positions {
		if !p.given {
			return 0
		} else if p.orbit == at {
			orbits, p.provenCount = append(orbits, at), 0
			p.proven.Reset(int(p.to - p.from))
		}
	}
	// The smallest domain is the likeliest to end the search.
	bySize := func(a, b int) int { return m.sets[a].size - m.sets[b].size }
	if slices.SortStableFunc(orbits, bySize); !m.narrow(orbits, least) {
		return 0
	}
	slices.SortStableFunc(orbits, bySize)
	for _, at := range orbits {
		if !m.prove(at, least, least) {
			return 0
		}
	}
	if !exact {
		return least
	}
	support := math.MaxInt
	for _, at := range orbits {
		m.prove(at, least, math.MaxInt)
		support = min(support, m.sets[at].size)
	}
	return support
}

// narrow drops the vertices whose neighbours do not fit, for as long as that drops many.
func (m *Imager) narrow(orbits []int, least int) bool {
	for worthwhile := true; worthwhile; {
		worthwhile = false
		for _, at := range orbits {
			d := &m.sets[at]
			before := d.size
			for place := range d.open.All {
				if !m.fits(at, d.from+place) {
					if d.open.Remove(place); d.size == least {
						return false
					}
					d.size--
				}
			}
			worthwhile = worthwhile || 16*d.size < 15*before
		}
	}
	return true
}

// fits reports whether a vertex has neighbours for all of a position's.
func (m *Imager) fits(at int, v uint32) bool {
	for i := range m.positions[at].needs {
		n := &m.positions[at].needs[i]
		if n.far == at {
			if !m.joins(v, n, v) {
				return false
			}
			continue
		}
		far, lacking := m.positions[n.far].domain, n.alike
		arcs := m.Between(v, n.arc|images.Arc(far.from), n.arc|images.Arc(far.to))
		for j := 0; len(arcs) >= n.akin && j+n.copies <= len(arcs) && lacking > 0; j++ {
			if a := arcs[j]; far.has(a.To()) && a.To() != v && (j == 0 || arcs[j-1] != a) && arcs[j+n.copies-1] == a {
				lacking--
			}
		}
		if lacking > 0 {
			return false
		}
	}
	return true
}

// joins reports whether two vertices have a need's edges between them.
func (m *Imager) joins(from uint32, n *need, to uint32) bool {
	arcs, a := m.Arcs(from), n.arc|images.Arc(to)
	last := images.Below(arcs, a) + n.copies - 1
	return last < len(arcs) && arcs[last] == a
}

// prove searches from each vertex that a position is not yet known to take, until it has enough.
// It reports whether least are left.
func (m *Imager) prove(at, least, enough int) bool {
	d := &m.sets[at]
	if d.provenCount >= min(enough, d.size) {
		return true
	}
	m.plan(at)
	for place := range d.open.All {
		if d.proven.Has(place) {
			continue
		}
		m.image[0] = d.from + place
		if _, found := m.extend(1); found {
			m.credit()
		} else {
			d.open.Remove(place)
			d.size--
		}
		if d.provenCount >= enough || d.size < least || m.steps < 0 {
			break
		}
	}
	return d.size >= least && m.steps >= 0
}

// credit notes that each vertex of the embedding in hand is an image.
func (m *Imager) credit() {
	for i, v := range m.image {
		if d := m.route[i].domain; !d.proven.Has(v - d.from) {
			d.proven.Add(v - d.from)
			d.provenCount++
		}
	}
	if len(m.Example) == 0 {
		m.Example = wire.Resize(m.Example, len(m.image))
		for i, v := range m.image {
			m.Example[m.route[i].position] = v
		}
	}
}
