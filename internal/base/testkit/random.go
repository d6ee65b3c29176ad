package testkit

import (
	"iter"
	"math/rand/v2"

	"github.com/gravel/gravel/graph"
)

// Rand returns a seeded generator.
func Rand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

// Style says what random graphs look like.
type Style struct {
	// MaxVertices and MaxEdges are upper bounds.
	MaxVertices, MaxEdges    int
	VertexLabels, EdgeLabels []string
	// Directed is the share of directed edges.
	Directed float64
	// Loops allows loops, and Hubs favours the first vertices, which gives twin
	// leaves and parallel edges.
	Loops, Hubs bool
}

// RandomStyle returns a style small enough for [Reference].
func RandomStyle(r *rand.Rand) Style {
	return Style{
		MaxVertices: 2 + r.IntN(6), MaxEdges: 3 + r.IntN(7),
		VertexLabels: []string{"A", "B", "a b"}[:1+r.IntN(3)], EdgeLabels: []string{"x", ""}[:1+r.IntN(2)],
		Directed: []float64{0, 0, 0.5, 1}[r.IntN(4)], Loops: r.IntN(2) == 0, Hubs: r.IntN(2) == 0,
	}
}

// Graph returns a random multigraph, which need not be connected.
func (s Style) Graph(r *rand.Rand) graph.Graph {
	var g graph.Graph
	n := max(1+r.IntN(s.MaxVertices), 1+r.IntN(s.MaxVertices))
	for range n {
		g.Vertices = append(g.Vertices, graph.Vertex{Label: s.VertexLabels[r.IntN(len(s.VertexLabels))]})
	}
	for range max(r.IntN(s.MaxEdges+1), r.IntN(s.MaxEdges+1)) {
		e := graph.Edge{From: r.IntN(n), To: r.IntN(n), Label: s.EdgeLabels[r.IntN(len(s.EdgeLabels))], Directed: r.Float64() < s.Directed}
		if s.Hubs {
			e.From = min(e.From, r.IntN(n), r.IntN(n), r.IntN(n))
		}
		if s.Loops || e.From != e.To {
			g.Edges = append(g.Edges, e)
		}
	}
	return g
}

// Set returns n random multigraphs.
func (s Style) Set(r *rand.Rand, n int) []graph.Graph {
	set := make([]graph.Graph, n)
	for i := range set {
		set[i] = s.Graph(r)
	}
	return set
}

// Shuffle returns g with its vertices renumbered and its edges reordered.
func Shuffle(r *rand.Rand, g graph.Graph) graph.Graph {
	place := r.Perm(len(g.Vertices))
	shuffled := graph.Graph{ID: g.ID, Class: g.Class, Vertices: make([]graph.Vertex, len(g.Vertices))}
	for v, vertex := range g.Vertices {
		shuffled.Vertices[place[v]] = vertex
	}
	for _, i := range r.Perm(len(g.Edges)) {
		e := g.Edges[i]
		if e.From, e.To = place[e.From], place[e.To]; !e.Directed && r.IntN(2) == 0 {
			e.From, e.To = e.To, e.From
		}
		shuffled.Edges = append(shuffled.Edges, e)
	}
	return shuffled
}

// Each yields the graphs of a set.
func Each(set []graph.Graph) iter.Seq2[*graph.Graph, error] {
	return func(yield func(*graph.Graph, error) bool) {
		for i := range set {
			if !yield(&set[i], nil) {
				return
			}
		}
	}
}
