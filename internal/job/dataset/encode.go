package dataset

import (
	"strconv"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/read"
)

// encoder turns one batch into a block.
type encoder struct {
	ignore  Ignore
	numbers map[string]uint32
	// short spares the map for labels of up to one byte. It holds number + 1.
	short  [257]uint32
	labels []usedLabel
	graphs []byte

	ids, classes column.Page
	totals       Totals
	notes        read.Notes
	done         float64
}

type usedLabel struct {
	Label
	lastGraph int
}

func (e *encoder) add(g *graph.Graph) error {
	e.totals.Add(Totals{Graphs: 1, Vertices: len(g.Vertices), Edges: len(g.Edges), Classified: int(wire.Bit(g.Class != "")), LargestCost: read.Cost(g)})
	e.ids.Add(g.ID)
	e.classes.Add(g.Class)

	b := wire.Append(e.graphs, len(g.Vertices))
	for i := range g.Vertices {
		b = wire.Append(b, e.number(g.Vertices[i].Label, e.ignore.Vertex))
	}
	b = wire.Append(b, len(g.Edges))
	for i := range g.Edges {
		edge := &g.Edges[i]
		directed := wire.Bit(edge.Directed)
		e.totals.DirectedEdges += int(directed)
		b = wire.Append(wire.Append(b, edge.From), edge.To)
		b = wire.Append(b, e.number(edge.Label, e.ignore.Edge)<<1|directed)
	}
	e.graphs = appendVertexIDs(b, g.Vertices)
	return nil
}

func (e *encoder) number(text string, ignored bool) uint32 {
	var n uint32
	switch {
	case ignored || text == "":
		n = e.shortNumber(256, "")
	case len(text) == 1:
		n = e.shortNumber(int(text[0]), text)
	default:
		var known bool
		if n, known = e.numbers[text]; !known {
			n = e.newLabel(text)
			e.numbers[text] = n
		}
	}
	label := &e.labels[n]
	label.Graphs += int(wire.Bit(label.lastGraph != e.totals.Graphs))
	label.lastGraph = e.totals.Graphs
	return n
}

func (e *encoder) shortNumber(slot int, text string) uint32 {
	if e.short[slot] == 0 {
		e.short[slot] = e.newLabel(text) + 1
	}
	return e.short[slot] - 1
}

func (e *encoder) newLabel(text string) uint32 {
	e.labels = append(e.labels, usedLabel{Label: Label{Text: text}})
	return uint32(len(e.labels) - 1)
}

func appendVertexIDs(b []byte, vertices []graph.Vertex) []byte {
	for _, first := range []int{idsFromZero, idsFromOne} {
		if countsFrom(vertices, first) {
			return append(b, byte(first))
		}
	}
	b = append(b, idsListed)
	for i, v := range vertices {
		if v.ID == "" {
			v.ID = strconv.Itoa(i)
		}
		b = wire.AppendText(b, v.ID)
	}
	return b
}

func countsFrom(vertices []graph.Vertex, first int) bool {
	for i := range vertices {
		if id := vertices[i].ID; id != strconv.Itoa(first+i) && (id != "" || first != 0) {
			return false
		}
	}
	return true
}

// block returns the encoded block, given the number of its first graph.
func (e *encoder) block(b []byte, first int) []byte {
	b = wire.Append(wire.Append(b[:0], first), len(e.labels))
	for _, label := range e.labels {
		b = wire.Append(wire.AppendText(b, label.Text), label.Graphs)
	}
	return append(b, e.graphs...)
}
