package compress

import (
	"maps"
	"math"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/wire"
)

// bits returns a graph's description length, as in Cook and Holder's
// "Substructure Discovery Using Minimum Description Length and Background
// Knowledge": its vertices, the rows of its adjacency matrix, and its edges.
func (p profile) bits(labels int) float64 {
	ones, fullest, rowBits := 0, 0, 0.0
	// A fixed order keeps the rounding the same.
	for _, k := range slices.Sorted(maps.Keys(p.Rows)) {
		ones, fullest = ones+k*p.Rows[k], k
		rowBits += float64(p.Rows[k]) * (lgFactorial(p.Vertices) - lgFactorial(k) - lgFactorial(p.Vertices-k))
	}
	vertexBits := lg(p.Vertices) + float64(p.Vertices)*lg(labels)
	edgeBits := float64(p.Edges)*(1+lg(labels)) + float64(ones+1)*lg(p.Parallel)
	return vertexBits + float64(p.Vertices+1)*lg(fullest+1) + rowBits + edgeBits
}

// joinBits returns what it takes to put the instances back: for each edge end
// the vertex that it leads to, and for each edit its place and its label.
func (p profile) joinBits(shape *graph.Shape, labels int) float64 {
	return float64(p.Ends)*lg(len(shape.Vertices)) + float64(p.Edits)*(lg(len(shape.Vertices)+len(shape.Edges))+lg(labels))
}

func lg(n int) float64 { return math.Log2(float64(max(n, 1))) }

func lgFactorial(n int) float64 {
	ln, _ := math.Lgamma(float64(n + 1))
	return ln / math.Ln2
}

// addRow adds a vertex, given the far end of each edge in its row.
func (p *profile) addRow(ends []uint32) {
	p.Vertices, p.Edges = p.Vertices+1, p.Edges+len(ends)
	if len(ends) == 0 {
		return
	}
	slices.Sort(ends)
	ones, parallel := 0, 0
	for i, end := range ends {
		if i == 0 || end != ends[i-1] {
			ones, parallel = ones+1, 0
		}
		parallel++
		p.Parallel = max(p.Parallel, parallel)
	}
	p.countRows(ones, 1)
}

func (p *profile) countRows(ones, rows int) {
	if p.Rows == nil {
		p.Rows = map[int]int{}
	}
	p.Rows[ones] += rows
}

func (p *profile) add(more profile) {
	p.Vertices, p.Edges, p.Ends, p.Edits = p.Vertices+more.Vertices, p.Edges+more.Edges, p.Ends+more.Ends, p.Edits+more.Edits
	p.Parallel = max(p.Parallel, more.Parallel)
	for ones, rows := range more.Rows {
		p.countRows(ones, rows)
	}
}

func profileOf(shape *graph.Shape) (p profile) {
	rows := make([][]uint32, len(shape.Vertices))
	for _, e := range shape.Edges {
		rows[e.From] = append(rows[e.From], uint32(e.To))
	}
	for _, row := range rows {
		p.addRow(row)
	}
	return p
}

// contraction is a page with some disjoint instances marked, each to be taken as
// one vertex.
type contraction struct {
	// instanceOf gives each vertex's instance, or absent.
	instanceOf []uint32
	// vertices lists each instance's from first[i].
	vertices, first []uint32
	inside          bitset.Set
}

func (c *contraction) reset(vertices, edges int) {
	c.instanceOf = wire.Resize(c.instanceOf, vertices)
	for v := range c.instanceOf {
		c.instanceOf[v] = absent
	}
	c.vertices, c.first = c.vertices[:0], append(c.first[:0], 0)
	c.inside.Reset(edges)
}

func (c *contraction) instances() uint32 { return uint32(len(c.first) - 1) }

func (c *contraction) of(instance uint32) []uint32 {
	return c.vertices[c.first[instance]:c.first[instance+1]]
}

func (c *contraction) add(in *instance) error {
	for _, v := range in.vertices {
		if v != absent {
			c.instanceOf[v], c.vertices = c.instances(), append(c.vertices, v)
		}
	}
	c.first = append(c.first, uint32(len(c.vertices)))
	for _, edge := range in.edges {
		c.inside.Add(edge)
	}
	return nil
}

// row numbers the contracted graph's vertices, the instances first.
func (c *contraction) row(v uint32) uint32 {
	if c.instanceOf[v] != absent {
		return c.instanceOf[v]
	}
	return c.instances() + v
}

// profiles describes each side of the contracted graph, without building it.
func (c *contraction) profiles(h *host) [retired]profile {
	var all [sides]profile
	var ends []uint32
	for i := range c.instances() {
		ends = c.addRow(h, &all[h.sideOf(c.of(i)[0])], c.of(i), ends)
	}
	for v, instance := range c.instanceOf {
		if instance == absent {
			ends = c.addRow(h, &all[h.sideOf(uint32(v))], []uint32{uint32(v)}, ends)
		}
	}
	return [retired]profile(all[:retired])
}

// addRow adds the row that some vertices become. An undirected edge is in the
// row of its lower end.
func (c *contraction) addRow(h *host, p *profile, vertices, buffer []uint32) []uint32 {
	row, ends := c.row(vertices[0]), buffer[:0]
	for _, v := range vertices {
		for _, a := range h.at(v) {
			far, e := c.row(a.to), link(a.kind)
			if c.inside.Has(a.edge) || e.From != 0 || !e.Directed && (far < row || far == row && a.to < v) {
				continue
			}
			ends = append(ends, far)
			p.Ends += int(wire.Bit(row < c.instances()) + wire.Bit(far < c.instances()))
		}
	}
	p.addRow(ends)
	return ends
}
