package testkit

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/gravel/gravel/graph"
)

// Key returns a text that is equal for isomorphic graphs and for no others. It
// tries every order of like vertices, so it suits about eight of them at most.
func Key(labels []string, edges []graph.Edge) string {
	looks := make([]string, len(labels))
	for v, label := range labels {
		degree := 0
		for _, e := range edges {
			if e.From == v || e.To == v {
				degree++
			}
		}
		looks[v] = fmt.Sprintf("%q/%d", label, degree)
	}
	var edgeLabels []string
	for _, e := range edges {
		edgeLabels = append(edgeLabels, e.Label)
	}
	slices.Sort(edgeLabels)
	order := slices.Sorted(slices.Values(looks))
	place, taken := make([]int, len(labels)), make([]bool, len(labels))
	var least []int
	var try func(v int)
	try = func(v int) {
		if v == len(labels) {
			if codes := edgeCodes(edges, edgeLabels, place); least == nil || slices.Compare(codes, least) < 0 {
				least = codes
			}
			return
		}
		for at, look := range order {
			if !taken[at] && look == looks[v] {
				place[v], taken[at] = at, true
				try(v + 1)
				taken[at] = false
			}
		}
	}
	try(0)
	return fmt.Sprintf("%s %q %x", order, edgeLabels, least)
}

func edgeCodes(edges []graph.Edge, labels []string, place []int) []int {
	codes := make([]int, len(edges))
	for i, e := range edges {
		from, to, directed := place[e.From], place[e.To], 1
		if !e.Directed {
			from, to, directed = min(from, to), max(from, to), 0
		}
		codes[i] = from<<20 | to<<12 | slices.Index(labels, e.Label)<<4 | directed
	}
	slices.Sort(codes)
	return codes
}

// GraphKey is [Key] for a whole graph.
func GraphKey(g graph.Graph) string {
	labels := make([]string, len(g.Vertices))
	for v, vertex := range g.Vertices {
		labels[v] = vertex.Label
	}
	return Key(labels, g.Edges)
}

// Found is what [Reference] knows of a pattern.
type Found struct {
	Vertices []string
	Edges    []graph.Edge
	// Graphs lists the graphs that hold the pattern, and Instances how many edge
	// sets it has in each of those.
	Graphs, Instances []int
	// Children holds the keys of the patterns with one more edge that contain it.
	Children map[string]bool
}

// Reference returns every connected pattern of a set under its [Key], by trying
// every subset of every graph's edges. It shares no code with the miner.
func Reference(set []graph.Graph) map[string]*Found {
	all := map[string]*Found{}
	for number, g := range set {
		keys := make([]string, 1<<len(g.Edges))
		for subset := 1; subset < len(keys); subset++ {
			labels, edges, connected := extract(g, subset)
			if !connected {
				continue
			}
			key := Key(labels, edges)
			if keys[subset] = key; all[key] == nil {
				all[key] = &Found{Vertices: labels, Edges: edges, Children: map[string]bool{}}
			}
			found := all[key]
			if !slices.Contains(found.Graphs, number) {
				found.Graphs, found.Instances = append(found.Graphs, number), append(found.Instances, 0)
			}
			found.Instances[len(found.Instances)-1]++
			for i := range g.Edges {
				if smaller := subset &^ (1 << i); smaller != subset && keys[smaller] != "" {
					all[keys[smaller]].Children[key] = true
				}
			}
		}
	}
	return all
}

// extract returns the subgraph made of a subset of g's edges.
func extract(g graph.Graph, subset int) (labels []string, edges []graph.Edge, connected bool) {
	reached := []int{g.Edges[bits.TrailingZeros(uint(subset))].From}
	for at := 0; at < len(reached); at++ {
		labels = append(labels, g.Vertices[reached[at]].Label)
		for i, e := range g.Edges {
			if subset&(1<<i) == 0 || e.From != reached[at] && e.To != reached[at] {
				continue
			}
			subset &^= 1 << i
			if other := e.From + e.To - reached[at]; !slices.Contains(reached, other) {
				reached = append(reached, other)
			}
			e.From, e.To = slices.Index(reached, e.From), slices.Index(reached, e.To)
			edges = append(edges, e)
		}
	}
	return labels, edges, subset == 0
}
