package match

import (
	"cmp"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/rings"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// fewArcs is the most arcs for which a scan beats a binary search.
const fewArcs = 12

// host is a graph laid out for matching.
type host struct {
	vertices []vertex
	arcs     []arc
	// parallel says that some arc has several copies.
	parallel bool
	// swaps is nil until a search needs it.
	swaps []swap
	// rings is set if ring edges are to be marked.
	rings *rings.Finder
}

type vertex struct {
	profile profile
	// The vertex's arcs are arcs[first:end], ordered by kind and far end.
	first, end uint32
	label      uint32
	used       bool
	// holder is the place that uses the vertex, while backjumping.
	holder uint16
}

// arc is all like edges between two vertices, as seen from one of them.
type arc struct {
	kind       lattice.Kind
	to, copies uint32
}

// profile counts a vertex's arcs by a hash of their kind, in 16 slots that stop
// at 7. A vertex can only stand for one whose profile it covers.
type profile uint64

const (
	slotMask  = 7
	slotGuard = 0x8888888888888888
)

func slotOf(kind lattice.Kind) uint8 { return uint8(uint64(kind)*0x9e3779b97f4a7c15>>60) * 4 }

func (p profile) at(slot uint8) uint8 { return uint8(p>>(slot&63)) & slotMask }

func (p profile) with(kind lattice.Kind) profile {
	slot := slotOf(kind)
	return p + profile(wire.Bit(p.at(slot) < slotMask))<<(slot&63)
}

func (p profile) covers(other profile) bool { return ((p|slotGuard)-other)&slotGuard == slotGuard }

// kinds returns an edge as seen from each of its ends.
func kinds(g *dataset.Numbered, e *dataset.Edge) (forth, back lattice.Kind) {
	forth = lattice.NewKind(graph.Label(e.Label), e.Directed, graph.Label(g.Vertices[e.To]))
	return forth, forth.Back(graph.Label(g.Vertices[e.From]))
}

func known(g *dataset.Numbered, e *dataset.Edge) bool {
	return e.Label != unknown && g.Vertices[e.From] != unknown && g.Vertices[e.To] != unknown
}

// load lays g out, without the edges that no pattern can use. A loop is one arc.
func (h *host) load(g *dataset.Numbered) {
	if h.rings != nil {
		markRings(g, h.rings)
	}
	h.vertices, h.parallel, h.swaps = wire.Resize(h.vertices, len(g.Vertices)), false, nil
	vertices := h.vertices
	for v, label := range g.Vertices {
		vertices[v] = vertex{label: label}
	}
	for i := range g.Edges {
		vertices[g.Edges[i].From].end++
		vertices[g.Edges[i].To].end++
	}
	var total uint32
	for i := range vertices {
		v := &vertices[i]
		v.first, v.end, total = total, total, total+v.end
	}
	h.arcs = wire.Resize(h.arcs, int(total))
	for i := range g.Edges {
		if e := &g.Edges[i]; known(g, e) {
			forth, back := kinds(g, e)
			if h.push(e.From, arc{forth, e.To, 1}); e.From != e.To {
				h.push(e.To, arc{back, e.From, 1})
			}
		}
	}
	for i := range vertices {
		h.merge(&vertices[i])
	}
}

func (h *host) push(from uint32, a arc) {
	v := &h.vertices[from]
	h.arcs[v.end] = a
	v.end++
}

// merge orders a vertex's arcs, joins the parallel ones, and takes its profile.
func (h *host) merge(v *vertex) {
	arcs := h.arcs[v.first:v.end]
	sortArcs(arcs)
	n := 0
	for _, a := range arcs {
		if n > 0 && arcs[n-1].to == a.to && arcs[n-1].kind == a.kind {
			arcs[n-1].copies++
			h.parallel = true
			continue
		}
		arcs[n], v.profile = a, v.profile.with(a.kind)
		n++
	}
	v.end = v.first + uint32(n)
}

func sortArcs(arcs []arc) {
	if len(arcs) > fewArcs {
		slices.SortFunc(arcs, compareArcs)
		return
	}
	for i := 1; i < len(arcs); i++ {
		for j := i; j > 0 && (arcs[j].kind < arcs[j-1].kind || arcs[j].kind == arcs[j-1].kind && arcs[j].to < arcs[j-1].to); j-- {
			arcs[j], arcs[j-1] = arcs[j-1], arcs[j]
		}
	}
}

func compareArcs(a, b arc) int { return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.to, b.to)) }

func (h *host) arcsOf(v uint32) []arc { return h.arcs[h.vertices[v].first:h.vertices[v].end] }

// near returns a stretch of a vertex's arcs that has all of the given kind, and
// at most a few others.
func (h *host) near(v *vertex, kind lattice.Kind) []arc {
	arcs := h.arcs[v.first:v.end]
	if len(arcs) > fewArcs {
		return ofKind(arcs, kind)
	}
	return arcs
}

func ofKind(arcs []arc, kind lattice.Kind) []arc {
	from, _ := slices.BinarySearchFunc(arcs, arc{kind: kind}, compareArcs)
	to, _ := slices.BinarySearchFunc(arcs[from:], arc{kind: kind + 1}, compareArcs)
	return arcs[from : from+to]
}

// copies returns the number of edges of a kind between two vertices.
func (h *host) copies(from uint32, kind lattice.Kind, to uint32) uint32 {
	arcs := h.arcsOf(from)
	if len(arcs) > fewArcs {
		at, _ := slices.BinarySearchFunc(arcs, arc{kind: kind, to: to}, compareArcs)
		arcs = arcs[at:min(at+1, len(arcs))]
	}
	for i := range arcs {
		if a := &arcs[i]; a.to == to && a.kind == kind {
			return a.copies
		}
	}
	return 0
}
