package canon

import (
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
)

// matcher tests two shapes for isomorphism. It refines both alike and pairs off
// vertices of equal colour, without backtracking, then verifies the pairing edge
// by edge. It can miss an isomorphism of very regular shapes, which costs the
// repository one more labelling, but it never reports a false one.
type matcher struct {
	sides    [2]refiner
	colours  [2][]uint64
	edges    [2][]uint64
	position []uint16
}

// match returns b's vertex for each of a's, or nil.
func (m *matcher) match(a, b *graph.Shape) []uint16 {
	if len(a.Vertices) != len(b.Vertices) || len(a.Edges) != len(b.Edges) {
		return nil
	}
	for i, s := range [...]*graph.Shape{a, b} {
		m.colours[i] = wire.Resize(m.colours[i], len(s.Vertices))
		m.sides[i].start(s, m.colours[i])
		m.sides[i].refine(m.colours[i])
	}
	for range a.Vertices {
		target := m.sides[0].target()
		if target != m.sides[1].target() {
			return nil
		}
		if target.size == 0 {
			return m.verify(a, b)
		}
		for i, colours := range m.colours {
			colours[slices.Index(colours, target.colour)] = mix(target.colour + 1)
			m.sides[i].refine(colours)
		}
	}
	return nil
}

func (m *matcher) verify(a, b *graph.Shape) []uint16 {
	m.position = m.position[:0]
	for v, colour := range m.colours[0] {
		at := slices.Index(m.colours[1], colour)
		if at < 0 || a.Vertices[v] != b.Vertices[at] {
			return nil
		}
		m.position = append(m.position, uint16(at))
	}
	m.edges[0], m.edges[1] = m.edges[0][:0], m.edges[1][:0]
	for i, e := range a.Edges {
		m.edges[0] = append(m.edges[0], packEdge(m.position[e.From], m.position[e.To], e))
		m.edges[1] = append(m.edges[1], packEdge(b.Edges[i].From, b.Edges[i].To, b.Edges[i]))
	}
	slices.Sort(m.edges[0])
	if slices.Sort(m.edges[1]); !slices.Equal(m.edges[0], m.edges[1]) {
		return nil
	}
	return m.position
}
