package match

import (
	"cmp"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/bitset"
)

const (
	// Domains may take 1 MiB, or else 16 bytes for each vertex of the graph.
	fewDomainBits, vertexDomainBits = 8 << 20, 128
	// mostSweeps bounds the narrowing, whose later sweeps gain little.
	mostSweeps = 8
)

// domains holds, for each place, the vertices that could stand for it. The leaves
// of a twin set share theirs. It is nil, and allows all, if it would take too much memory.
type domains []bitset.Set

func (d domains) allow(place int, v uint32) bool { return d == nil || d[place].Has(v) }

// narrow finds the domains for a searcher's plan, by dropping each vertex whose
// neighbours cannot stand for the place's. It reports whether enough are left.
func (d *domains) narrow(s *Searcher) bool {
	owners := s.plan.owners()
	if bits := int64(len(owners)) * int64(len(s.vertices)); len(owners) > vertexDomainBits && bits > fewDomainBits {
		return true
	}
	*d = s.firstDomains(owners)
	needs := s.plan.needs()
	for sweep, changed := 0, true; changed && sweep < mostSweeps; sweep++ {
		// Sweeping back from the leaves and then forth settles a tree.
		slices.Reverse(owners)
		changed = false
		for _, place := range owners {
			for v := range (*d)[place].All {
				if s.exhausted() {
					return false
				}
				if !d.meet(s, place, v, needs[place]) {
					(*d)[place].Remove(v)
					changed = true
				}
			}
		}
	}
	return d.suffice(s.plan, len(s.vertices))
}

// owners returns the places that have a domain of their own.
func (p *Plan) owners() (places []int) {
	for place := range p.core {
		places = append(places, place)
	}
	for _, b := range p.twinSets {
		places = append(places, b.first)
	}
	return places
}

func (s *Searcher) firstDomains(owners []int) domains {
	d := make(domains, len(s.plan.places))
	for _, place := range owners {
		d[place] = bitset.New(len(s.vertices))
		for v, p := 0, &s.plan.places[place]; v < len(s.vertices); v++ {
			if s.vertices[v].label == p.label && p.admits(&s.vertices[v]) {
				d[place].Add(uint32(v))
			}
		}
	}
	for place := range d {
		if d[place] == nil {
			d[place] = d[place-1]
		}
	}
	return d
}

// needs returns each place's arcs in order, with places for their far ends.
func (p *Plan) needs() [][]arc {
	needs := make([][]arc, len(p.places))
	for i := range p.places {
		for l := range p.places[i].allLinks {
			if needs[l.from] = append(needs[l.from], arc{l.kind, uint32(i), l.copies}); l.from != i {
				needs[i] = append(needs[i], arc{l.kind.Back(graph.Label(p.places[l.from].label)), uint32(l.from), l.copies})
			}
		}
	}
	for _, arcs := range needs {
		sortArcs(arcs)
	}
	return needs
}

// meet reports whether v has an arc of its own for each of a place's.
func (d domains) meet(s *Searcher, place int, v uint32, needs []arc) bool {
	for len(needs) > 0 {
		m := arcMatching{needs: ofKind(needs, needs[0].kind), arcs: ofKind(s.arcsOf(v), needs[0].kind), serves: func(a, need arc) bool {
			s.steps++
			return a.copies >= need.copies && (a.to == v) == (int(need.to) == place) && d[need.to].Has(a.to)
		}}
		if !m.complete() {
			return false
		}
		needs = needs[len(m.needs):]
	}
	return true
}

// arcMatching is a bipartite matching of a place's like arcs to those of a vertex.
type arcMatching struct {
	needs, arcs []arc
	serves      func(a, need arc) bool
	// owners gives the need of each arc that is taken.
	owners  map[int]int
	visited []bool
}

func (m *arcMatching) complete() bool {
	if len(m.needs) == 1 || len(m.needs) > len(m.arcs) {
		return len(m.needs) == 1 && slices.ContainsFunc(m.arcs, func(a arc) bool { return m.serves(a, m.needs[0]) })
	}
	m.owners, m.visited = make(map[int]int, len(m.needs)), make([]bool, len(m.needs))
	for need := range m.needs {
		if clear(m.visited); !m.claim(need) {
			return false
		}
	}
	return true
}

// claim gives a need a free arc, or else one whose owner can take another.
func (m *arcMatching) claim(need int) bool {
	m.visited[need] = true
	for _, displace := range []bool{false, true} {
		for i, a := range m.arcs {
			if owner, taken := m.owners[i]; taken == displace && m.serves(a, m.needs[need]) && (!taken || !m.visited[owner] && m.claim(owner)) {
				m.owners[i] = need
				return true
			}
		}
	}
	return false
}

// suffice looks for places that outnumber the vertices which they share, among
// those of one label with the smallest domains.
func (d domains) suffice(p *Plan, vertices int) bool {
	type sized struct {
		label       uint32
		size, place int
	}
	order := make([]sized, len(d))
	for place := range d {
		order[place] = sized{p.places[place].label, d[place].Count(), place}
	}
	slices.SortFunc(order, func(a, b sized) int { return cmp.Or(cmp.Compare(a.label, b.label), cmp.Compare(a.size, b.size)) })
	shared, first := bitset.New(vertices), 0
	for i, next := range order {
		if next.label != order[first].label {
			clear(shared)
			first = i
		}
		if shared.Join(d[next.place]); shared.Count() <= i-first {
			return false
		}
	}
	return true
}
