package canon

import (
	"math/bits"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
)

// refiner colours the vertices of one shape. Colours are hashes of what a
// vertex sees. A collision would only leave the search more to do.
type refiner struct {
	shape  *graph.Shape
	labels []graph.Label
	edges  []weightedEdge
	sums   []uint64
	cells  []cell
}

// weightedEdge multiplies the colour that it carries by a number that stands
// for its label and direction.
type weightedEdge struct {
	from, to         uint16
	forward, reverse uint64
}

// cell is a slot of the hash table that counts the vertices of each colour.
type cell struct {
	colour uint64
	size   int
}

func mix(x uint64) uint64 {
	x = (x ^ x>>31) * 0x9e3779b97f4a7c15
	x = (x ^ x>>29) * 0xd6e8feb86659fd93
	return x ^ x>>32
}

// start takes up a shape and colours its vertices by label.
func (r *refiner) start(s *graph.Shape, colours []uint64) {
	r.shape = s
	r.labels = r.labels[:0]
	for _, label := range s.Vertices {
		r.note(label)
	}
	for v, label := range s.Vertices {
		colours[v] = mix(r.rank(label) + 1)
	}
	r.labels = r.labels[:0]
	for _, e := range s.Edges {
		r.note(e.Label)
	}
	r.edges = wire.Resize(r.edges, len(s.Edges))
	for i, e := range s.Edges {
		kind := r.rank(e.Label)<<3 | uint64(wire.Bit(e.From == e.To))<<2 | 1<<40
		directed := uint64(wire.Bit(e.Directed))
		r.edges[i] = weightedEdge{e.From, e.To, mix(kind+directed) | 1, mix(kind+2*directed) | 1}
	}
	r.sums = wire.Resize(r.sums, len(colours))
	r.cells = wire.Resize(r.cells, 2<<bits.Len(uint(len(colours))))
}

func (r *refiner) note(label graph.Label) {
	if at := int(r.rank(label)); at == len(r.labels) || r.labels[at] != label {
		r.labels = slices.Insert(r.labels, at, label)
	}
}

// rank is a label's place among the shape's own, so that colours do not depend
// on which other labels the data has.
func (r *refiner) rank(label graph.Label) (rank uint64) {
	for _, other := range r.labels {
		rank += uint64(wire.Bit(other < label))
	}
	return rank
}

// spread mixes into each colour the colours of the vertex's neighbours.
func (r *refiner) spread(colours []uint64) {
	sums := r.sums[:len(colours)]
	copy(sums, colours)
	for _, e := range r.edges {
		sums[e.from] += colours[e.to] * e.forward
		sums[e.to] += colours[e.from] * e.reverse
	}
	for v, sum := range sums {
		colours[v] = mix(sum)
	}
}

// refine spreads colours until no cell splits.
func (r *refiner) refine(colours []uint64) {
	for before := 0; ; {
		r.spread(colours)
		r.spread(colours)
		after := r.countCells(colours)
		if after <= before || after == len(colours) {
			return
		}
		before = after
	}
}

func (r *refiner) countCells(colours []uint64) int {
	cells := r.cells
	clear(cells)
	mask, count := uint64(len(cells)-1), 0
	for _, colour := range colours {
		at := colour & mask
		for cells[at].size != 0 && cells[at].colour != colour {
			at = (at + 1) & mask
		}
		count += int(wire.Bit(cells[at].size == 0))
		cells[at] = cell{colour, cells[at].size + 1}
	}
	return count
}

// target returns the cell to split next, as of the last count. Its size is 0
// when every vertex has a colour of its own.
func (r *refiner) target() cell {
	var target cell
	for _, c := range r.cells {
		if c.size > 1 && (target.size == 0 || c.colour < target.colour) {
			target = c
		}
	}
	return target
}
