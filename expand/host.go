package expand

import (
	"cmp"
	"slices"
	"sort"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// A page holds the prepared graphs of one block of the set, as varints:
//
//	the number of its first graph
//	the count of its arc types; for each: kind, code, copies, twins, special
//	the length of each graph's bytes, as a list
//	for each graph: its counts of vertices and arcs; for each vertex its count
//	of arcs; and for each arc, by kind and at a hub then by target: the target and the type;
//	then the count of its edges other than loops, or 0 if there are too many for
//	masks, and for each its ends and its type from either end

// hubDegree is the most arcs for which a scan beats a binary search.
const hubDegree = 12

// arcType is what arcs with different ends can share.
type arcType struct {
	kind lattice.Kind
	// copies counts identical parallel edges.
	copies uint32
	// twins counts like leaves. They have consecutive numbers, and the arc
	// leads to the first.
	twins uint32
	code  uint8
	// special is set unless the arc is one plain edge to one other vertex, with
	// no other edge between the two.
	special bool
}

// arc is an edge as seen from one end.
type arc struct {
	to      uint32
	typ     uint32
	code    uint8
	special bool
}

// host is the graph that instances are being grown in.
type host struct {
	// stamp is the graph's number plus one.
	stamp uint32
	// The arcs of vertex v are arcs[first[v]:first[v+1]].
	first []uint32
	arcs  []arc
	types []arcType
	masks
}

func (h *host) vertices() int { return len(h.first) - 1 }

func (h *host) arcsOf(v uint32) []arc { return h.arcs[h.first[v]:h.first[v+1]] }

// arcsLike returns a stretch of v's arcs that includes those of one kind. Only
// at a hub is it worth narrowing down.
func (h *host) arcsLike(v uint32, kind lattice.Kind) []arc {
	arcs := h.arcsOf(v)
	if len(arcs) <= hubDegree {
		return arcs
	}
	return h.narrow(arcs, kind)
}

func (h *host) narrow(arcs []arc, kind lattice.Kind) []arc {
	arcs = arcs[sort.Search(len(arcs), func(i int) bool { return h.types[arcs[i].typ].kind >= kind }):]
	return arcs[:sort.Search(len(arcs), func(i int) bool { return h.types[arcs[i].typ].kind > kind })]
}

// arcTo returns the one of a hub's like arcs that leads to a vertex, or none.
func arcTo(like []arc, v uint32) []arc {
	at, found := slices.BinarySearchFunc(like, v, func(a arc, v uint32) int { return cmp.Compare(a.to, v) })
	return like[at : at+int(wire.Bit(found))]
}

// Size and Arcs make the host a [lattice.Adjacency]. Each twin adds at most one arc.
func (h *host) Size() (vertices, arcs int) { return h.vertices(), len(h.arcs) + h.vertices() }

func (h *host) Arcs(from uint32, visit func(kind lattice.Kind, to, copies uint32)) {
	for _, a := range h.arcsOf(from) {
		for twin := range h.types[a.typ].twins {
			visit(h.types[a.typ].kind, a.to+twin, h.types[a.typ].copies)
		}
	}
}

// copies returns how many edges of a kind lead from one vertex to another.
func (h *host) copies(from, to uint32, kind lattice.Kind) uint32 {
	arcs := h.arcsLike(from, kind)
	if len(arcs) > hubDegree {
		arcs = arcTo(arcs, to)
	}
	for _, a := range arcs {
		if a.to == to && h.types[a.typ].kind == kind {
			return h.types[a.typ].copies
		}
	}
	return 0
}

// hostReader decodes graphs from the page that it last read.
type hostReader struct {
	host
	store kv.Store
	pages kv.Blocks

	page       int
	data       []byte
	firstGraph uint32
	offsets    []int
}

// load makes the host the graph with the given index in a page.
func (r *hostReader) load(page, index int) (err error) {
	if r.data == nil || page != r.page {
		if r.data, err = r.store.Block(r.pages, page, r.data); err != nil {
			return err
		}
		r.page = page
		r.openPage()
	}
	if stamp := r.firstGraph + uint32(index) + 1; stamp != r.stamp {
		r.stamp = stamp
		r.decode(r.data[r.offsets[index]:])
	}
	return nil
}

func (r *hostReader) openPage() {
	in := wire.NewReader(r.data)
	r.firstGraph = in.Uint32()
	r.types = wire.Resize(r.types, in.Int())
	for i := range r.types {
		r.types[i] = arcType{kind: lattice.Kind(in.Uint64()), code: uint8(in.Uint64()), copies: in.Uint32(), twins: in.Uint32(), special: in.Int() == 1}
	}
	r.offsets = wire.Resize(r.offsets, in.Int())
	for i := range r.offsets {
		r.offsets[i] = in.Int()
	}
	at := in.Offset()
	for i, size := range r.offsets {
		r.offsets[i], at = at, at+size
	}
}

func (h *host) decode(data []byte) {
	in := wire.NewReader(data)
	first, arcs := wire.Resize(h.first, in.Int()+1), wire.Resize(h.arcs, in.Int())
	first[0] = 0
	for v := 1; v < len(first); v++ {
		first[v] = first[v-1] + in.Uint32()
	}
	for i := range arcs {
		to, typ := in.Uint32(), in.Uint32()
		arcs[i] = arc{to, typ, h.types[typ].code, h.types[typ].special}
	}
	h.first, h.arcs = first, arcs
	h.masks.decode(&in, h.vertices(), arcs, h.types)
}
