package match

import (
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/rings"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/lattice"
)

const (
	// unknown stands for every label that no pattern has.
	unknown = 0
	// labelBytes is the memory of a label, without its text.
	labelBytes = 64
)

// Labels numbers the labels of some patterns. The zero value has none. Once all
// patterns are in, it is safe for concurrent use.
type Labels struct {
	// WholeRings marks the patterns' ring edges, so that they match only a graph's ring
	// edges, and their bridges only its bridges. The graphs need the same from their searcher.
	WholeRings bool

	numbers map[string]uint32
	// short spares the map for labels of one byte.
	short [256]uint32
	bytes int
}

func (l *Labels) find(text string) uint32 {
	if len(text) == 1 {
		return l.short[text[0]]
	}
	return l.numbers[text]
}

func (l *Labels) add(text string) uint32 {
	if n := l.find(text); n != unknown {
		return n
	}
	if l.numbers == nil {
		l.numbers = map[string]uint32{}
	}
	n := uint32(len(l.numbers) + 1)
	// The text may be part of a large buffer, which should not stay in memory.
	l.numbers[strings.Clone(text)] = n
	if l.bytes += labelBytes + len(text); len(text) == 1 {
		l.short[text[0]] = n
	}
	return n
}

// Table returns the number of each label of a block, for [Translate]. It reuses
// the memory of buffer.
func (l *Labels) Table(buffer []uint32, block *dataset.Block) []uint32 {
	buffer = wire.Resize(buffer, len(block.Labels))
	for i, label := range block.Labels {
		buffer[i] = l.find(label.Text)
	}
	return buffer
}

// Translate renumbers the labels of a block's graph in place.
func Translate(g *dataset.Numbered, table []uint32) {
	for v, label := range g.Vertices {
		g.Vertices[v] = table[label]
	}
	for i := range g.Edges {
		g.Edges[i].Label = table[g.Edges[i].Label]
	}
}

// Number sets numbered to g, reusing its memory.
func (l *Labels) Number(g *graph.Graph, numbered *dataset.Numbered) { number(g, numbered, l.find) }

func number(g *graph.Graph, numbered *dataset.Numbered, label func(string) uint32) {
	numbered.Vertices, numbered.Edges = wire.Resize(numbered.Vertices, len(g.Vertices)), wire.Resize(numbered.Edges, len(g.Edges))
	for v := range g.Vertices {
		numbered.Vertices[v] = label(g.Vertices[v].Label)
	}
	for i := range g.Edges {
		e := &g.Edges[i]
		numbered.Edges[i] = dataset.Edge{From: uint32(e.From), To: uint32(e.To), Label: label(e.Label), Directed: e.Directed}
	}
}

// markRings adds the mark to the known labels of a graph's ring edges.
func markRings(g *dataset.Numbered, finder *rings.Finder) {
	for e := range g.RingEdges(finder).All {
		if label := &g.Edges[e].Label; *label != unknown {
			*label |= uint32(lattice.RingMark)
		}
	}
}

// CheckSize refuses a pattern that is too large to be matched.
func CheckSize(pattern *graph.Graph) error {
	if fits(len(pattern.Vertices), len(pattern.Edges)) {
		return nil
	}
	return tooLarge(pattern.ID, len(pattern.Vertices), len(pattern.Edges))
}

func fits(vertices, edges int) bool {
	return vertices <= 2*graph.MaxShapeEdges && edges <= graph.MaxShapeEdges
}

func tooLarge(id string, vertices, edges int) error {
	return fault.New(fault.ErrLimit, "the graph %q is too large to search for, with %d vertices and %d edges: the limits are %d and %d",
		id, vertices, edges, 2*graph.MaxShapeEdges, graph.MaxShapeEdges)
}

// Bytes returns about how much memory the labels take. It grows with each new one.
func (l *Labels) Bytes() int { return l.bytes }
