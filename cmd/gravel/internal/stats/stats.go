// Package stats sums up a set of graphs, in bounded memory.
package stats

import (
	"context"
	"maps"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
)

// Report describes a set of graphs.
type Report struct {
	Graphs        int `json:"graphs"`
	Vertices      int `json:"vertices"`
	Edges         int `json:"edges"`
	DirectedEdges int `json:"directed_edges"`
	Loops         int `json:"loops"`
	// Skipped counts the broken records that were left out.
	Skipped int `json:"skipped"`

	VerticesPerGraph Spread `json:"vertices_per_graph"`
	EdgesPerGraph    Spread `json:"edges_per_graph"`

	// These count the different labels and classes, and list the commonest.
	VertexLabels    int   `json:"vertex_labels"`
	EdgeLabels      int   `json:"edge_labels"`
	Classes         int   `json:"classes"`
	TopVertexLabels []Use `json:"top_vertex_labels"`
	TopEdgeLabels   []Use `json:"top_edge_labels"`
	TopClasses      []Use `json:"top_classes"`
}

// Spread describes the sizes of the graphs. The median of an even number is the
// lower of the middle two.
type Spread struct {
	Min    int     `json:"min"`
	Median int     `json:"median"`
	Mean   float64 `json:"mean"`
	Max    int     `json:"max"`
}

// Use says how often a label occurs, and in how many graphs.
type Use struct {
	Label  string `json:"label"`
	Count  int    `json:"count"`
	Graphs int    `json:"graphs"`
}

// Counter takes graphs one by one.
type Counter struct {
	report Report
	labels labelCounts
	// These count the graphs of each size.
	byVertices, byEdges map[int]int
}

// NewCounter returns a counter that holds about room bytes of labels. For more it
// opens a scratch store, which Close erases.
func NewCounter(room int, scratch func() (kv.Store, error)) *Counter {
	return &Counter{labels: newLabelCounts(room, scratch), byVertices: map[int]int{}, byEdges: map[int]int{}}
}

// Add counts a graph.
func (c *Counter) Add(g *graph.Graph) error {
	r := &c.report
	r.Graphs, r.Vertices, r.Edges = r.Graphs+1, r.Vertices+len(g.Vertices), r.Edges+len(g.Edges)
	c.byVertices[len(g.Vertices)]++
	c.byEdges[len(g.Edges)]++
	for _, v := range g.Vertices {
		c.labels.add(vertexLabel, v.Label, r.Graphs)
	}
	for _, e := range g.Edges {
		if c.labels.add(edgeLabel, e.Label, r.Graphs); e.Directed {
			r.DirectedEdges++
		}
		if e.From == e.To {
			r.Loops++
		}
	}
	if g.Class != "" {
		c.labels.add(class, g.Class, r.Graphs)
	}
	return c.labels.settle()
}

// Report sums up, once, with at most top labels of each kind.
func (c *Counter) Report(ctx context.Context, top int) (Report, error) {
	r := c.report
	r.VerticesPerGraph, r.EdgesPerGraph = spread(c.byVertices, r.Graphs, r.Vertices), spread(c.byEdges, r.Graphs, r.Edges)
	different, commonest, err := c.labels.rank(ctx, top)
	r.VertexLabels, r.EdgeLabels, r.Classes = different[vertexLabel], different[edgeLabel], different[class]
	r.TopVertexLabels, r.TopEdgeLabels, r.TopClasses = commonest[vertexLabel], commonest[edgeLabel], commonest[class]
	return r, err
}

// Close erases the scratch store, if there is one.
func (c *Counter) Close() error {
	if c.labels.scratch == nil {
		return nil
	}
	return c.labels.scratch.Erase()
}

func spread(bySize map[int]int, graphs, total int) (s Spread) {
	if graphs == 0 {
		return s
	}
	sizes, below := slices.Sorted(maps.Keys(bySize)), 0
	for i := 0; 2*below < graphs; i++ {
		s.Median, below = sizes[i], below+bySize[sizes[i]]
	}
	s.Min, s.Mean, s.Max = sizes[0], float64(total)/float64(graphs), sizes[len(sizes)-1]
	return s
}
