// Package lattice describes how patterns grow out of each other, one edge at a
// time. It is the language in which counting tells expansion what to do next.
package lattice

import (
	"cmp"
	"slices"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
)

// Kind is an edge as seen from one of its ends: its label, its direction, and
// the label of the vertex at the far end.
type Kind uint64

const (
	outgoing  Kind = 1 << 32
	incoming  Kind = 2 << 32
	labelBits      = 34
)

// NewKind returns the kind of an edge as seen from its first vertex.
func NewKind(label graph.Label, directed bool, far graph.Label) Kind {
	return Kind(label)<<labelBits | Kind(wire.Bit(directed))*outgoing | Kind(far)
}

// Far returns the label at the far end.
func (k Kind) Far() graph.Label { return graph.Label(k) }

// To returns the same edge with another label at the far end.
func (k Kind) To(far graph.Label) Kind { return k>>32<<32 | Kind(far) }

// Label returns the edge's own label.
func (k Kind) Label() graph.Label { return graph.Label(k >> labelBits) }

// Relabel returns the same edge with another label of its own.
func (k Kind) Relabel(label graph.Label) Kind { return k&(1<<labelBits-1) | Kind(label)<<labelBits }

// Directed reports whether the edge has a direction.
func (k Kind) Directed() bool { return k&(outgoing|incoming) != 0 }

// Back returns the edge as seen from the far end, given this end's label.
func (k Kind) Back(near graph.Label) Kind {
	return (k ^ Kind(wire.Bit(k.Directed()))*(outgoing|incoming)).To(near)
}

// NewVertex is the far end of an extension that brings a vertex of its own.
const NewVertex = ^uint16(0)

// Extension is one more edge for a pattern. It leads from a position either to
// a new vertex or, if it is closing, to another position or the same.
type Extension struct {
	From, To uint16
	Kind     Kind
}

// Leaf returns the extension that attaches a new vertex.
func Leaf(from uint16, kind Kind) Extension { return Extension{from, NewVertex, kind} }

// Closing returns the extension that joins two positions. So that each has one
// spelling, it starts at the lower position and leaves out the far label.
func Closing(from, to uint16, kind Kind) Extension {
	if from > to {
		return Extension{to, from, kind.Back(0)}
	}
	return Extension{from, to, kind.To(0)}
}

// IsLeaf reports whether the extension brings a new vertex.
func (x Extension) IsLeaf() bool { return x.To == NewVertex }

// Move returns the extension with its positions mapped through place.
func (x Extension) Move(place []uint16) Extension {
	if x.IsLeaf() {
		return Leaf(place[x.From], x.Kind)
	}
	return Closing(place[x.From], place[x.To], x.Kind)
}

// Compare orders extensions by their positions, then their kinds.
func (x Extension) Compare(y Extension) int {
	if x.From != y.From {
		return int(x.From) - int(y.From)
	}
	if x.To != y.To {
		return int(x.To) - int(y.To)
	}
	return cmp.Compare(x.Kind, y.Kind)
}

// Link returns the edge that the extension adds to a pattern of n vertices.
func (x Extension) Link(n int) graph.Link {
	link := graph.Link{From: x.From, To: x.To, Directed: x.Kind.Directed(), Label: x.Kind.Label()}
	if x.IsLeaf() {
		link.To = uint16(n)
	}
	if x.Kind&incoming != 0 {
		link.From, link.To = link.To, link.From
	}
	return link
}

// Apply adds the extension to a pattern.
func (x Extension) Apply(s *graph.Shape) {
	if s.Edges = append(s.Edges, x.Link(len(s.Vertices))); x.IsLeaf() {
		s.Vertices = append(s.Vertices, x.Kind.Far())
	}
}

// Undo takes back what Apply added.
func (x Extension) Undo(s *graph.Shape) {
	s.Vertices, s.Edges = s.Vertices[:len(s.Vertices)-int(wire.Bit(x.IsLeaf()))], s.Edges[:len(s.Edges)-1]
}

// Of returns the closing extension that repeats an edge of a pattern.
func Of(link graph.Link) Extension {
	return Closing(link.From, link.To, NewKind(link.Label, link.Directed, 0))
}

// Append packs the extension.
func (x Extension) Append(b []byte) []byte {
	b = wire.Append(wire.Append(b, x.From), x.To+1)
	return wire.Append(wire.Append(b, x.Kind>>32), x.Kind.Far())
}

// ReadExtension unpacks what [Extension.Append] wrote.
func ReadExtension(in *wire.Reader) Extension {
	return Extension{uint16(in.Uint64()), uint16(in.Uint64()) - 1, Kind(in.Uint64()<<32 | in.Uint64())}
}

// Counted is an extension with the number of graphs that have it.
type Counted struct {
	Extension
	Support uint32
}

// AppendCounted packs extensions with their supports.
func AppendCounted(b []byte, list []Counted) []byte {
	for _, x := range list {
		b = wire.Append(x.Append(b), x.Support)
	}
	return b
}

// SortCounted sorts a list, and keeps the highest count of each extension.
func SortCounted(list []Counted) []Counted {
	slices.SortFunc(list, func(x, y Counted) int { return cmp.Or(x.Compare(y.Extension), cmp.Compare(y.Support, x.Support)) })
	return slices.CompactFunc(list, func(x, y Counted) bool { return x.Extension == y.Extension })
}

// ReadCounted appends to list what [AppendCounted] packed.
func ReadCounted(list []Counted, packed []byte) []Counted {
	for in := wire.NewReader(packed); in.More(); {
		list = append(list, Counted{ReadExtension(&in), in.Uint32()})
	}
	return list
}

// Classes tells which extensions of one pattern are the same up to its
// symmetries, and so give the same child. The zero value is ready for Reset.
type Classes struct {
	symmetries canon.Group
	orbits     []uint16
	members    []Extension
}

// Reset takes up a pattern of n vertices.
func (c *Classes) Reset(symmetries canon.Group, n int) {
	c.symmetries, c.orbits = symmetries, symmetries.Orbits(c.orbits, n)
}

// Same reports whether a symmetry takes one position to the other.
func (c *Classes) Same(a, b uint16) bool { return c.orbits[a] == c.orbits[b] }

// Of returns the least extension in the class of x, which stands for the class.
func (c *Classes) Of(x Extension) Extension {
	if x.IsLeaf() {
		return Leaf(c.orbits[x.From], x.Kind)
	}
	return slices.MinFunc(c.Members(x, nil), Extension.Compare)
}

// Members returns the class of x, with x first. It is valid until the next call.
// If reached is set, it learns for each later member which symmetry leads there
// from which earlier one.
func (c *Classes) Members(x Extension, reached func(from int, symmetry []uint16)) []Extension {
	c.members = append(c.members[:0], x)
	for from := 0; from < len(c.members); from++ {
		for _, symmetry := range c.symmetries {
			if image := c.members[from].Move(symmetry); !slices.Contains(c.members, image) {
				c.members = append(c.members, image)
				if reached != nil {
					reached(from, symmetry)
				}
			}
		}
	}
	return c.members
}

// Adjacency is a graph without isolated vertices, given by its arcs.
type Adjacency interface {
	// Size returns the number of vertices, and at least that of the arcs.
	Size() (vertices, arcs int)
	// Arcs visits all like edges from one vertex to another at once. A loop is one arc.
	Arcs(from uint32, visit func(kind Kind, to, copies uint32))
}
