package match

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/lattice"
)

const (
	// treeSize is the most vertices, and arcs, of a pattern in a tree.
	treeSize = 64
	// mostTies bounds the work on a very symmetric pattern. Beyond it the
	// spelling may not be the least, which only costs some sharing.
	mostTies = 96
	// fresh is the far end of a step that brings a vertex of its own.
	fresh = math.MaxUint8
)

// step adds an arc to a pattern, from one of its positions.
type step struct {
	kind     lattice.Kind
	copies   uint16
	from, to uint8
	// The vertex at from needs at least that much in that slot of its profile.
	slot, least uint8
}

// spelling is a pattern as a path in the tree.
type spelling struct {
	// steps starts with the first vertex, whose label is the step's kind.
	steps []step
	// symmetries counts the pattern's maps onto itself, or is 0 if not known.
	symmetries uint8
}

// speller finds the least spelling of a pattern: of all orders of its edges, the
// one that always closes a ring if it can, and else takes the rarest edge. The
// start of a least spelling is the least spelling of that part, so a pattern's
// path runs through its sub-patterns.
type speller struct {
	edges      []spelledEdge
	incident   [treeSize]uint64
	ties, next []tie
	exact      bool
}

type spelledEdge struct {
	ends     [2]uint8
	kinds    [2]lattice.Kind
	directed bool
	copies   uint16
	rarity   uint32
}

// tie is one of the ways in which the steps so far fit the pattern.
type tie struct {
	// taken and open are sets of edges: those spelled, and those that touch them.
	taken, open uint64
	// position holds each vertex's position plus one, or 0.
	position [treeSize]uint8
}

// spell sets out to the spelling of g, given each edge's rarity, which is equal
// for edges of one type only. It fails for a large or disconnected pattern.
func (s *speller) spell(g *dataset.Numbered, rarity []uint32, out *spelling) bool {
	if len(g.Vertices) == 0 || len(g.Vertices) > treeSize || !s.gather(g, rarity) {
		return false
	}
	var labels [treeSize]uint32
	var profiles [treeSize]profile
	labels[0] = s.start(g)
	out.steps = append(out.steps[:0], step{kind: lattice.Kind(labels[0])})
	size := uint8(1)
	for s.ties[0].open != 0 {
		next := s.advance(size)
		profiles[next.from] = profiles[next.from].with(next.kind)
		next.slot = slotOf(next.kind)
		next.least = profiles[next.from].at(next.slot)
		to := next.to
		if to == fresh {
			to, labels[size] = size, uint32(next.kind.Far())
			size++
		}
		if to != next.from {
			profiles[to] = profiles[to].with(next.kind.Back(graph.Label(labels[next.from])))
		}
		out.steps = append(out.steps, next)
	}
	out.symmetries = uint8(len(s.ties)) * uint8(wire.Bit(s.exact))
	return int(size) == len(g.Vertices)
}

// gather lists the edges, with parallel ones as one, unless they are too many.
func (s *speller) gather(g *dataset.Numbered, rarity []uint32) bool {
	s.edges = s.edges[:0]
	clear(s.incident[:len(g.Vertices)])
edges:
	for i := range g.Edges {
		e := &g.Edges[i]
		next := spelledEdge{ends: [2]uint8{uint8(e.From), uint8(e.To)}, directed: e.Directed, copies: 1, rarity: rarity[i]}
		next.kinds[0], next.kinds[1] = kinds(g, e)
		for both := s.incident[e.From] & s.incident[e.To]; both != 0; both &= both - 1 {
			old := &s.edges[bits.TrailingZeros64(both)]
			if old.rarity == next.rarity && (old.ends == next.ends || !e.Directed && old.ends == [2]uint8{next.ends[1], next.ends[0]}) {
				old.copies++
				continue edges
			}
		}
		if len(s.edges) == treeSize {
			return false
		}
		s.incident[e.From] |= 1 << len(s.edges)
		s.incident[e.To] |= 1 << len(s.edges)
		s.edges = append(s.edges, next)
	}
	return true
}

// start makes a tie for each best first vertex, and returns their label.
func (s *speller) start(g *dataset.Numbered) uint32 {
	best, starts := uint64(0), uint64(1)
	for i := range s.edges {
		for _, v := range s.edges[i].ends {
			if key := uint64(s.edges[i].rarity)<<32 | uint64(g.Vertices[v]); key > best {
				best, starts = key, 1<<v
			} else if key == best {
				starts |= 1 << v
			}
		}
	}
	root := g.Vertices[bits.TrailingZeros64(starts)]
	for s.ties, s.exact = s.ties[:0], true; starts != 0; starts &= starts - 1 {
		v := bits.TrailingZeros64(starts)
		s.ties = append(s.ties, tie{open: s.incident[v]})
		s.ties[len(s.ties)-1].position[v] = 1
	}
	return root
}

// rank says how good an open edge is as the next step, and from which end it goes.
func (t *tie) rank(e *spelledEdge) (rank uint64, end uint32) {
	a, b := t.position[e.ends[0]%treeSize], t.position[e.ends[1]%treeSize]
	end = wire.Bit(b > a)
	closes := uint64(wire.Bit(min(a, b) > 0))
	return closes<<63 | uint64(e.rarity)<<32 | uint64(e.copies)<<17 | uint64(max(a, b))<<9 | uint64(min(a, b))<<1 | uint64(end&wire.Bit(e.directed)), end
}

// advance takes the best step from a pattern of size vertices, in every way.
func (s *speller) advance(size uint8) step {
	type choice struct{ tie, edge, end uint8 }
	var room [mostTies + 1]choice
	best, choices := uint64(0), room[:0]
	for i := range s.ties {
		t := &s.ties[i]
		for open := t.open; open != 0; open &= open - 1 {
			edge := bits.TrailingZeros64(open)
			rank, end := t.rank(&s.edges[edge])
			if rank > best {
				best, choices = rank, room[:0]
			}
			if rank == best && len(choices) < len(room) {
				choices = append(choices, choice{uint8(i), uint8(edge), uint8(end)})
			}
		}
	}
	if len(choices) > mostTies {
		s.exact, choices = false, choices[:1]
	}
	s.next = slices.Grow(s.next[:0], len(choices))[:len(choices)]
	var next step
	for i, c := range choices {
		t, e := &s.next[i], &s.edges[c.edge]
		*t = s.ties[c.tie]
		far := e.ends[1-c.end]
		// A position of 0, less one, is fresh.
		next = step{kind: e.kinds[c.end], copies: e.copies, from: t.position[e.ends[c.end]] - 1, to: t.position[far] - 1}
		if next.to == fresh {
			t.position[far] = size + 1
		}
		t.taken |= 1 << c.edge
		t.open = (t.open | s.incident[far]) &^ t.taken
	}
	s.ties, s.next = s.next, s.ties
	return next
}
