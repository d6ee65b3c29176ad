package index

import (
	"encoding/binary"

	"github.com/cespare/xxhash/v2"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
)

// appendLabel spells a fragment with its labels' texts: the number of vertices,
// each one's label, and for each edge its ends, 1 if it is directed, and its
// label. The label is canonical if the order of the vertices and edges is.
func appendLabel(b []byte, vertices []string, edges ...graph.Edge) []byte {
	b = wire.Append(b, len(vertices))
	for _, label := range vertices {
		b = wire.AppendText(b, label)
	}
	for _, e := range edges {
		b = wire.AppendText(append(wire.Append(wire.Append(b, e.From), e.To), byte(wire.Bit(e.Directed))), e.Label)
	}
	return b
}

// readLabel sets g to the fragment that a label spells.
func readLabel(label []byte, g *graph.Graph) {
	in, whole := wire.NewReader(label), string(label)
	text := func() string {
		size := len(in.Text())
		return whole[in.Offset()-size : in.Offset()]
	}
	g.Reset()
	for range in.Int() {
		g.Vertices = append(g.Vertices, graph.Vertex{Label: text()})
	}
	for in.More() {
		g.Edges = append(g.Edges, graph.Edge{From: in.Int(), To: in.Int(), Directed: in.Int() == 1, Label: text()})
	}
}

// appendEdgeLabel appends the canonical label of an edge between vertices with
// the given labels. Of the edge's own ends it heeds only whether they are one.
func appendEdgeLabel(b []byte, from, to string, e graph.Edge) []byte {
	if !e.Directed && from > to {
		from, to = to, from
	}
	e.From, e.To = 0, int(wire.Bit(e.From != e.To))
	return appendLabel(b, []string{from, to}[:1+e.To], e)
}

// smallLabels calls visit with the label of each edge of g, and of each vertex
// that has none.
func smallLabels(g *graph.Graph, visit func(label []byte) error) error {
	var label []byte
	touched := make([]bool, len(g.Vertices))
	for _, e := range g.Edges {
		touched[e.From], touched[e.To] = true, true
		label = appendEdgeLabel(label[:0], g.Vertices[e.From].Label, g.Vertices[e.To].Label, e)
		if err := visit(label); err != nil {
			return err
		}
	}
	for v, vertex := range g.Vertices {
		if touched[v] {
			continue
		}
		if err := visit(appendLabel(label[:0], []string{vertex.Label})); err != nil {
			return err
		}
	}
	return nil
}

// signature has a bit for each type of edge in g. A graph can only hold a
// fragment whose bits it has.
func signature(g *graph.Graph) (bits uint64) {
	_ = smallLabels(g, func(label []byte) error {
		bits |= 1 << (xxhash.Sum64(label) % 64)
		return nil
	})
	return bits
}

// listKey starts the keys of a fragment's list: the label's hash, and then the
// label itself, so that fragments whose hashes collide stay apart.
func listKey(b, label []byte) []byte { return hashedKey(b, xxhash.Sum64(label), label) }

func hashedKey(b []byte, hash uint64, label []byte) []byte {
	return wire.AppendText(binary.BigEndian.AppendUint64(b, hash), label)
}

// verticesOf returns the number of vertices that a label spells.
func verticesOf(label []byte) int {
	n, _ := binary.Uvarint(label)
	return int(n)
}
