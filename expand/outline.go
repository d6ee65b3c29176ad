package expand

import (
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/rings"
	"github.com/gravel/gravel/internal/base/unionfind"
	"github.com/gravel/gravel/internal/base/wire"
)

// outline is what examining needs to know of a graph, beyond its arcs.
type outline struct {
	of uint32
	// repeated lists the labels of several vertices, in order.
	repeated []graph.Label
	// multiple says that there are loops or parallel edges.
	multiple bool
	// system numbers the ring systems. An edge lies on a ring if its ends have one number.
	system []uint32
	// ringEdges marks those edges in each word of the masks.
	ringEdges [maxWords]uint64

	labels []graph.Label
	edges  [][2]uint32
	finder rings.Finder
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
	o.labels, o.multiple = wire.Resize(o.labels, h.vertices()), false
	for _, a := range h.arcs {
		typ := &h.types[a.typ]
		o.multiple = o.multiple || a.special && typ.twins == 1
		for v := a.to; v < a.to+typ.twins; v++ {
			o.labels[v] = typ.kind.Far()
		}
	}
	slices.Sort(o.labels)
	o.repeated = o.repeated[:0]
	for v, label := range o.labels[1:] {
		if label == o.labels[v] {
			o.repeated = append(o.repeated, label)
		}
	}
	o.repeated = slices.Compact(o.repeated)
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
