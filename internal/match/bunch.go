package match

import (
	"encoding/binary"
	"slices"

	"github.com/gravel/gravel/internal/wire"
)

// leaves is the choice that the bunches have once the core is placed. Trying
// their leaves in turn would take exponential time.
type leaves struct {
	// The vertices open to bunch b are offers[starts[b]:starts[b+1]].
	offers []arc
	starts []int
	// marks is zero between uses. It has an entry for each vertex of the graph.
	marks   []int32
	visited []bool
}

func (l *leaves) of(bunch int) []arc { return l.offers[l.starts[bunch]:l.starts[bunch+1]] }

func (l *leaves) unmark() {
	for _, a := range l.offers {
		l.marks[a.to] = 0
	}
}

// gatherOffers reports whether each bunch has enough vertices open to it.
func (s *Searcher) gatherOffers() bool {
	l := &s.leaves
	l.offers, l.starts = l.offers[:0], append(l.starts[:0], 0)
	for i, b := range s.plan.bunches {
		if p := &s.plan.places[b.first]; p.entry.from == none {
			for v := range s.vertices {
				if s.vertices[v].label == p.label && !s.vertices[v].used {
					l.offers = append(l.offers, arc{to: uint32(v)})
				}
			}
		} else {
			for _, a := range s.near(&s.vertices[s.image[p.entry.from]], p.entry.kind) {
				if a.kind == p.entry.kind && a.copies >= p.entry.copies && !s.vertices[a.to].used {
					l.offers = append(l.offers, a)
				}
			}
		}
		if l.starts = append(l.starts, len(l.offers)); len(l.of(i)) < b.size {
			return false
		}
	}
	l.marks = wire.Resize(l.marks, len(s.vertices))
	return true
}

// fitBunches reports whether every leaf can have a vertex of its own. That is a
// bipartite matching, in which a vertex's mark is its bunch plus one.
func (s *Searcher) fitBunches() bool {
	bunches := s.plan.bunches
	if len(bunches) == 0 {
		return true
	}
	if enough := s.gatherOffers(); !enough || len(bunches) == 1 {
		return enough
	}
	l := &s.leaves
	defer l.unmark()
	l.visited = wire.Resize(l.visited, len(bunches))
	for i, b := range bunches {
		for range b.size {
			if clear(l.visited); !l.claim(i) {
				return false
			}
		}
	}
	return true
}

// claim gives a bunch one more vertex, if need be from one that can replace it.
func (l *leaves) claim(bunch int) bool {
	l.visited[bunch] = true
	offers := l.of(bunch)
	at := slices.IndexFunc(offers, func(a arc) bool { return l.marks[a.to] == 0 })
	if at < 0 {
		at = slices.IndexFunc(offers, func(a arc) bool {
			owner := int(l.marks[a.to] - 1)
			return !l.visited[owner] && l.claim(owner)
		})
	}
	if at >= 0 {
		l.marks[offers[at].to] = int32(bunch + 1)
	}
	return at >= 0
}

// bid is a bunch's interest in a vertex that is open to others too.
type bid struct {
	bunch int
	ways  Count
}

// countBunches returns the ways to fill the bunches, after fitBunches.
func (s *Searcher) countBunches() Count {
	l, bunches := &s.leaves, s.plan.bunches
	if len(bunches) == 0 {
		return one
	}
	defer l.unmark()
	plain := true
	for _, a := range l.offers {
		l.marks[a.to]++
		plain = plain && l.marks[a.to] == 1 && a.copies <= 1
	}
	if !plain {
		return s.countUnevenBunches()
	}
	ways := one
	for i, b := range bunches {
		ways = ways.times(choose(uint32(len(l.of(i))), uint32(b.size)))
	}
	return ways
}

// countUnevenBunches allows for parallel edges, and for vertices whose marks say
// that they are open to several bunches. Those open to one are counted by a
// recurrence like that of the binomials.
func (s *Searcher) countUnevenBunches() Count {
	l, bunches := &s.leaves, s.plan.bunches
	// alone[b][n] is the ways to take n of the vertices open to b only.
	alone := make([][]Count, len(bunches))
	contested := map[uint32][]bid{}
	var needs []byte
	for i, b := range bunches {
		alone[i], needs = make([]Count, b.size+1), binary.BigEndian.AppendUint16(needs, uint16(b.size))
		alone[i][0] = one
		for _, a := range l.of(i) {
			ways := choose(a.copies, s.plan.places[b.first].entry.copies)
			if l.marks[a.to] > 1 {
				contested[a.to] = append(contested[a.to], bid{i, ways})
				continue
			}
			for n := b.size; n > 0; n-- {
				alone[i][n] = alone[i][n].plus(alone[i][n-1].times(ways))
			}
		}
	}
	var total Count
	for needs, ways := range s.share(needs, contested) {
		for i := range bunches {
			ways = ways.times(alone[i][int(needs[2*i])<<8|int(needs[2*i+1])])
		}
		total = total.plus(ways)
	}
	return total
}

// share hands out the contested vertices in every way. It returns the number of
// ways for each list of what the bunches still need, at two bytes a bunch.
func (s *Searcher) share(needs []byte, contested map[uint32][]bid) map[string]Count {
	outcomes := map[string]Count{string(needs): one}
	for _, bids := range contested {
		next := make(map[string]Count, len(outcomes))
		for before, ways := range outcomes {
			next[before] = next[before].plus(ways)
			for _, b := range bids {
				copy(needs, before)
				if n := binary.BigEndian.Uint16(needs[2*b.bunch:]); n > 0 {
					binary.BigEndian.PutUint16(needs[2*b.bunch:], n-1)
					next[string(needs)] = next[string(needs)].plus(ways.times(b.ways))
				}
			}
		}
		if outcomes = next; s.ctx.Err() != nil {
			break
		}
	}
	return outcomes
}
