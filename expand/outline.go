package expand

import (
	"slices"

	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/rings"
	"github.com/gravel/gravel/internal/base/unionfind"
	"github.com/gravel/gravel/internal/base/wire"
)

// outline is what examining needs to know of a graph, beyond its arcs.
type outline struct {
	of uint32
	// repeated marks the vertices whose label another has too.
	repeated bitset.Set
	// multiple says that there are loops or parallel edges.
	multiple bool
	// system numbers the ring systems. An edge lies on a ring if its ends have one number.
	system []uint32
	// ringEdges marks those edges in each word of the masks.
	ringEdges [maxWords]uint64

	byLabel []uint64
	edges   [][2]uint32
	finder  rings.Finder
}

// learnGraph returns the outline of the graph in hand.
func (w *worker) learnGraph() *outline {
	o := &w.outline
	if o.of != w.stamp {
		o.of = w.stamp
		o.findRepeated(&w.host)
		o.findRings(&w.host)
	}
	return o
}

func (o *outline) findRepeated(h *host) {
	o.byLabel, o.multiple = wire.Resize(o.byLabel, h.vertices()), false
	for _, a := range h.arcs {
		typ := &h.types[a.typ]
		o.multiple = o.multiple || a.special && typ.twins == 1
		for v := a.to; v < a.to+typ.twins; v++ {
			o.byLabel[v] = uint64(typ.kind.Far())<<32 | uint64(v)
		}
	}
	slices.Sort(o.byLabel)
	o.repeated.Reset(h.vertices())
	for i, entry := range o.byLabel[1:] {
		if entry>>32 == o.byLabel[i]>>32 {
			o.repeated.Add(uint32(entry))
			o.repeated.Add(uint32(o.byLabel[i]))
		}
	}
}

func (o *outline) findRings(h *host) {
	o.edges, o.system = o.edges[:0], wire.Resize(o.system, h.vertices())
	for v := range uint32(h.vertices()) {
		o.system[v] = v
		for _, a := range h.arcsOf(v) {
			if a.to < v {
				o.edges = append(o.edges, [2]uint32{v, a.to})
			}
		}
	}
	onRing := o.finder.Edges(h.vertices(), len(o.edges), func(e int) (from, to uint32) { return o.edges[e][0], o.edges[e][1] })
	clear(o.ringEdges[:])
	for e := range onRing.All {
		from, to := o.edges[e][0], o.edges[e][1]
		unionfind.Join(o.system, from, to)
		for i := range h.words {
			o.ringEdges[i] |= h.words[i].at[uint8(from)].border & h.words[i].at[uint8(to)].border
		}
	}
	for v, lower := range o.system {
		o.system[v] = o.system[lower]
	}
}
