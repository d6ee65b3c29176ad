package compress

import (
	"cmp"
	"slices"
	"sort"
	"sync"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// host is a page made ready for search. Workers share it and never change it.
type host struct {
	page
	number, edgeCount int
	graphOf           []uint32
	// arcs lists the edges at each vertex from firstArc[v], by kind and far end.
	// A loop has one arc, and any other edge two.
	arcs     []arc
	firstArc []uint32
	// searched lists the vertices of the graphs that are not retired, by label.
	searched []uint32
}

type arc struct {
	kind     lattice.Kind
	to, edge uint32
}

// hostBytes is the memory of a host of this size, buildBytes what making it
// briefly takes besides, and scratchBytes what a worker needs to search it.
func (s size) hostBytes() int    { return 24*s.Graphs + 24*s.Vertices + 32*s.Edges }
func (s size) buildBytes() int   { return 8*s.Vertices + 24*s.Edges }
func (s size) scratchBytes() int { return budget.MiB + 26*s.Vertices + s.Edges }

func newHost(p *page, number int) *host {
	h := &host{page: *p, number: number, edgeCount: len(p.edges)}
	h.edges = nil
	h.graphOf, h.searched = make([]uint32, 0, len(p.labels)), make([]uint32, 0, len(p.labels))
	keys := make([]uint64, 0, len(p.labels))
	for i, g := range p.graphs {
		for range g.vertices {
			if v := len(h.graphOf); g.side != retired {
				keys = append(keys, uint64(p.labels[v])<<32|uint64(v))
			}
			h.graphOf = append(h.graphOf, uint32(i))
		}
	}
	slices.Sort(keys)
	for _, key := range keys {
		h.searched = append(h.searched, uint32(key))
	}
	h.linkArcs(p)
	return h
}

func (h *host) linkArcs(p *page) {
	// Each vertex's entry starts at the end of its arcs, and is counted down.
	h.firstArc = make([]uint32, len(p.labels)+1)
	for _, e := range p.edges {
		if h.firstArc[e.From]++; e.From != e.To {
			h.firstArc[e.To]++
		}
	}
	for v := range p.labels {
		h.firstArc[v+1] += h.firstArc[v]
	}
	h.arcs = make([]arc, h.firstArc[len(p.labels)])
	add := func(v uint32, a arc) {
		h.firstArc[v]--
		h.arcs[h.firstArc[v]] = a
	}
	for i, e := range p.edges {
		kind := lattice.NewKind(graph.Label(e.Label), e.Directed, p.labels[e.To])
		if add(e.From, arc{kind, e.To, uint32(i)}); e.From != e.To {
			add(e.To, arc{kind.Back(p.labels[e.From]), e.From, uint32(i)})
		}
	}
	for v := range p.labels {
		slices.SortFunc(h.at(uint32(v)), func(a, b arc) int {
			if a.kind != b.kind {
				return cmp.Compare(a.kind, b.kind)
			}
			return cmp.Compare(uint64(a.to)<<32|uint64(a.edge), uint64(b.to)<<32|uint64(b.edge))
		})
	}
}

func (h *host) at(v uint32) []arc { return h.arcs[h.firstArc[v]:h.firstArc[v+1]] }

func (h *host) sideOf(v uint32) side { return h.graphs[h.graphOf[v]].side }

// from returns the arcs of v from the first that is not below the given kind and
// far end.
func (h *host) from(v uint32, kind lattice.Kind, to uint32) []arc {
	arcs := h.at(v)
	low, high := 0, len(arcs)
	for low < high {
		middle := (low + high) / 2
		if a := &arcs[middle]; a.kind < kind || a.kind == kind && a.to < to {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return arcs[low:]
}

// labelled returns the searched vertices with a label.
func (h *host) labelled(label graph.Label) []uint32 {
	from := func(label graph.Label) int {
		return sort.Search(len(h.searched), func(i int) bool { return h.labels[h.searched[i]] >= label })
	}
	return h.searched[from(label):from(label+1)]
}

// link spells a kind as an edge from position 0 to 1, or back if it is incoming.
func link(kind lattice.Kind) graph.Link { return lattice.Leaf(0, kind).Link(1) }

// hosts makes a forest's hosts on demand, and keeps as many as it has room for.
type hosts struct {
	store  kv.Store
	forest *forest

	mu   sync.Mutex
	room int
	kept map[int]func() (*host, error)
}

func (c *hosts) get(n int) (*host, error) {
	c.mu.Lock()
	build := c.kept[n]
	if build == nil {
		build = sync.OnceValues(func() (*host, error) {
			p, err := c.forest.readPage(c.store, n)
			if err != nil {
				return nil, err
			}
			return newHost(p, n), nil
		})
		if cost := c.forest.Largest.hostBytes(); c.room >= c.forest.HostBytes {
			c.kept[n] = build
		} else if c.room >= cost {
			c.kept[n], c.room = build, c.room-cost
		}
	}
	c.mu.Unlock()
	return build()
}

// plan shares out the memory for searching a forest: it returns the number of
// workers, and the room for hosts that are kept.
func (f *forest) plan(b budget.Budget) (workers, room int) {
	const share = 70
	each, all := f.Largest.scratchBytes(), b.Share(share)
	if f.Pages.Len() > 1 {
		each += f.Largest.buildBytes()
	}
	if f.Pages.Len() == 1 || f.HostBytes+each <= all {
		return max(1, min(b.Workers, (all-f.HostBytes)/each)), f.HostBytes
	}
	each += f.Largest.hostBytes()
	workers = b.Fit(share, each)
	return workers, all - workers*each
}
