package canon

import (
	"math/bits"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/unionfind"
	"github.com/gravel/gravel/internal/base/wire"
)

// A label lists the number of vertices, each vertex's label, and each edge as
// from, to, and twice its label plus one if it is directed. Numbers below
// shortLimit take one byte, and others a length byte and big-endian digits, so
// that labels sort as their numbers do.
const shortLimit = 0xf8

func packEdge(from, to uint16, e graph.Link) uint64 {
	if !e.Directed {
		from, to = min(from, to), max(from, to)
	}
	return uint64(from)<<48 | uint64(to)<<32 | uint64(e.Label)<<1 | uint64(wire.Bit(e.Directed))
}

func appendLabel(b []byte, vertices []graph.Label, order []uint16, edges []uint64) []byte {
	b = appendNumber(b, uint32(len(order)))
	for _, v := range order {
		b = appendNumber(b, uint32(vertices[v]))
	}
	for _, e := range edges {
		b = appendNumber(b, uint32(e>>48))
		b = appendNumber(b, uint32(uint16(e>>32)))
		b = appendNumber(b, uint32(e))
	}
	return b
}

// AppendLabel appends the label of a shape that is in canonical order, as one from
// [Decode] is, also after its labels are renumbered in a way that keeps their order.
func AppendLabel(b []byte, s *graph.Shape) []byte {
	edges := make([]uint64, len(s.Edges))
	for i, e := range s.Edges {
		edges[i] = packEdge(e.From, e.To, e)
	}
	return appendLabel(b, s.Vertices, unionfind.New(nil, len(s.Vertices)), edges)
}

func appendNumber(b []byte, n uint32) []byte {
	if n < shortLimit {
		return append(b, byte(n))
	}
	digits := (bits.Len32(n) + 7) / 8
	b = append(b, byte(shortLimit+digits))
	for ; digits > 0; digits-- {
		b = append(b, byte(n>>(8*digits-8)))
	}
	return b
}

func readNumber(b []byte, at int) (n uint32, next int) {
	if b[at] < shortLimit {
		return uint32(b[at]), at + 1
	}
	next = at + 1 + int(b[at]-shortLimit)
	for _, digit := range b[at+1 : next] {
		n = n<<8 | uint32(digit)
	}
	return n, next
}

// Decode sets s to the shape that a label stands for, in canonical order. The
// label must come from a [Form].
func Decode(label []byte, s *graph.Shape) {
	n, at := readNumber(label, 0)
	s.Vertices, s.Edges = wire.Resize(s.Vertices, int(n)), s.Edges[:0]
	for v := range s.Vertices {
		n, at = readNumber(label, at)
		s.Vertices[v] = graph.Label(n)
	}
	for at < len(label) {
		var from, to uint32
		from, at = readNumber(label, at)
		to, at = readNumber(label, at)
		n, at = readNumber(label, at)
		s.Edges = append(s.Edges, graph.Link{From: uint16(from), To: uint16(to), Directed: n&1 == 1, Label: graph.Label(n >> 1)})
	}
}
