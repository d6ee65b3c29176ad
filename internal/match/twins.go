package match

import (
	"slices"

	"github.com/gravel/gravel/internal/base/wire"
)

// leaves is the choice that the twin sets have once the core is placed. Trying
// their leaves in turn would take exponential time.
type leaves struct {
	// The vertices open to twin set b are offers[starts[b]:starts[b+1]].
	offers []arc
	starts []int
	// marks is zero between uses. It has an entry for each vertex of the graph.
	marks []int32
	// visited says, after a failure, which twin sets have too few vertices among them.
	visited []bool
}

func (l *leaves) of(set int) []arc { return l.offers[l.starts[set]:l.starts[set+1]] }

func (l *leaves) unmark() {
	for _, a := range l.offers {
		l.marks[a.to] = 0
	}
}

// lacks returns how many of a twin set's leaves are at depth or later.
func (b twinSet) lacks(depth int) int { return max(0, min(b.size, b.first+b.size-depth)) }

// offer adds the vertices that are open to a leaf and to those after it.
func (s *Searcher) offer(leaf *place, lowest uint32) {
	l := &s.leaves
	if leaf.entry.from == none {
		for v := lowest; int(v) < len(s.vertices); v++ {
			if s.vertices[v].label == leaf.label && !s.vertices[v].used {
				l.offers = append(l.offers, arc{to: v})
			}
		}
		return
	}
	for _, a := range s.near(&s.vertices[s.image[leaf.entry.from]], leaf.entry.kind) {
		if leaf.entry.allows(&a) && a.to >= lowest && !s.vertices[a.to].used {
			l.offers = append(l.offers, a)
		}
	}
}

// gatherOffers reports whether each twin set has enough vertices open to it.
func (s *Searcher) gatherOffers(depth int) bool {
	l := &s.leaves
	l.offers, l.starts = l.offers[:0], append(l.starts[:0], 0)
	l.marks, l.visited = wire.Resize(l.marks, len(s.vertices)), wire.Resize(l.visited, len(s.plan.twinSets))
	for i, b := range s.plan.twinSets {
		if b.lacks(depth) > 0 {
			leaf := &s.plan.places[max(b.first, depth)]
			s.offer(leaf, s.lowest(leaf))
		}
		l.starts, s.steps = append(l.starts, len(l.offers)), s.steps+1+int64(len(l.offers)-l.starts[i])
		if len(l.of(i)) < b.lacks(depth) {
			clear(l.visited)
			l.visited[i] = true
			return false
		}
	}
	return true
}

// fitTwins reports whether every leaf from depth on can have a vertex of its own.
// That is a bipartite matching, in which a vertex's mark is its twin set plus one.
func (s *Searcher) fitTwins(depth int) bool {
	if depth == len(s.image) {
		return true
	}
	if enough := s.gatherOffers(depth); !enough || len(s.plan.twinSets) == 1 {
		return enough
	}
	l := &s.leaves
	defer l.unmark()
	for i, b := range s.plan.twinSets {
		for range l.takeFree(i, b.lacks(depth)) {
			if clear(l.visited); !l.claim(i) {
				return false
			}
		}
	}
	return true
}

// takeFree gives a twin set the vertices that no other has, and returns how many it
// still wants.
func (l *leaves) takeFree(set, wanted int) int {
	for _, a := range l.of(set) {
		if wanted == 0 {
			break
		}
		if l.marks[a.to] == 0 {
			l.marks[a.to] = int32(set + 1)
			wanted--
		}
	}
	return wanted
}

// claim gives a twin set one more vertex, if need be from one that can replace it.
func (l *leaves) claim(set int) bool {
	if l.visited[set] = true; l.takeFree(set, 1) == 0 {
		return true
	}
	offers := l.of(set)
	at := slices.IndexFunc(offers, func(a arc) bool {
		owner := int(l.marks[a.to] - 1)
		return !l.visited[owner] && l.claim(owner)
	})
	if at >= 0 {
		l.marks[offers[at].to] = int32(set + 1)
	}
	return at >= 0
}
