// Package rings tells the edges that lie on a cycle from the bridges. Direction does not
// matter, and a loop or a pair of parallel edges is a cycle.
package rings

import (
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/wire"
)

// Finder finds ring edges in time linear in the graph. The zero value is ready for use.
type Finder struct {
	// Edge i has the arcs 2i and 2i+1, each in the list of one end.
	arcs     []arc
	vertices []vertex
	path     []uint32
	onRing   bitset.Set
}

type arc struct{ to, next uint32 }

type vertex struct {
	// next is the arc to follow next, and via the one that led here.
	next, via uint32
	// found numbers the vertices from 1, and low is the least that its descendants touch.
	found, low uint32
}

const none = ^uint32(0)

// Edges returns the numbers of a graph's ring edges. The set is valid until the next call.
func (f *Finder) Edges(vertices, edges int, ends func(edge int) (from, to uint32)) bitset.Set {
	f.vertices, f.arcs = wire.Resize(f.vertices, vertices), wire.Resize(f.arcs, 2*edges)
	for v := range f.vertices {
		f.vertices[v] = vertex{next: none, via: none}
	}
	f.onRing.Reset(edges)
	for e := range uint32(edges) {
		from, to := ends(int(e))
		f.arcs[2*e], f.vertices[from].next = arc{to, f.vertices[from].next}, 2*e
		f.arcs[2*e+1], f.vertices[to].next = arc{from, f.vertices[to].next}, 2*e+1
		f.onRing.Add(e)
	}
	for v := range uint32(vertices) {
		if f.vertices[v].found == 0 {
			f.removeBridges(v)
		}
	}
	return f.onRing
}

// removeBridges walks one component depth first.
func (f *Finder) removeBridges(root uint32) {
	found := uint32(1)
	f.vertices[root].found, f.vertices[root].low = found, found
	for f.path = append(f.path[:0], root); ; {
		v := &f.vertices[f.path[len(f.path)-1]]
		if a := v.next; a != none {
			v.next = f.arcs[a].next
			if w := &f.vertices[f.arcs[a].to]; w.found == 0 {
				found++
				w.found, w.low, w.via, f.path = found, found, a, append(f.path, f.arcs[a].to)
			} else if a^1 != v.via {
				v.low = min(v.low, w.found)
			}
			continue
		}
		if f.path = f.path[:len(f.path)-1]; len(f.path) == 0 {
			return
		}
		above := &f.vertices[f.path[len(f.path)-1]]
		if above.low = min(above.low, v.low); v.low == v.found {
			f.onRing.Remove(v.via / 2)
		}
	}
}

// Of returns the numbers of a shape's ring edges, like [Finder.Edges].
func (f *Finder) Of(s *graph.Shape) bitset.Set {
	return f.Edges(len(s.Vertices), len(s.Edges), func(e int) (from, to uint32) { return uint32(s.Edges[e].From), uint32(s.Edges[e].To) })
}
