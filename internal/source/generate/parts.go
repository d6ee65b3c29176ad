package generate

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/gravel/gravel/graph"
)

const shortestRing, longestRing = 3, 6

func randomVertex(r *rand.Rand, spec *Spec) graph.Vertex {
	return graph.Vertex{Label: strconv.Itoa(r.IntN(spec.VertexLabels))}
}

func randomEdge(r *rand.Rand, spec *Spec, from, to int) graph.Edge {
	return graph.Edge{From: from, To: to, Label: strconv.Itoa(r.IntN(spec.EdgeLabels)), Directed: spec.Directed}
}

func newRing(r *rand.Rand, spec *Spec, length int) *graph.Graph {
	ring := &graph.Graph{Vertices: make([]graph.Vertex, length), Edges: make([]graph.Edge, length)}
	for v := range length {
		ring.Vertices[v], ring.Edges[v] = randomVertex(r, spec), randomEdge(r, spec, v, (v+1)%length)
	}
	return ring
}

// newKernel grows a random tree. With Cycles, one edge in four tries to close one.
func newKernel(r *rand.Rand, spec *Spec, edges int) *graph.Graph {
	kernel := &graph.Graph{Vertices: []graph.Vertex{randomVertex(r, spec)}}
	joined := map[[2]int]bool{}
	for range edges {
		n := len(kernel.Vertices)
		from, to := r.IntN(n), r.IntN(n)
		if !spec.Cycles || r.IntN(4) > 0 || from >= to || joined[[2]int{from, to}] {
			kernel.Vertices, to = append(kernel.Vertices, randomVertex(r, spec)), n
		}
		joined[[2]int{from, to}] = true
		if r.IntN(2) == 0 {
			from, to = to, from
		}
		kernel.Edges = append(kernel.Edges, randomEdge(r, spec, from, to))
	}
	return kernel
}

// kernelPool holds the potentially frequent patterns. Their weights are drawn
// from an exponential distribution, so a few are common and many are rare.
type kernelPool struct {
	kernels []*graph.Graph
	// upTo holds the running sum of the weights.
	upTo []float64
}

func newKernelPool(r *rand.Rand, spec *Spec) (pool kernelPool) {
	sum := 0.0
	for range spec.Kernels {
		sum += r.ExpFloat64()
		pool.kernels = append(pool.kernels, newKernel(r, spec, 1+poisson(r, spec.KernelEdges-1)))
		pool.upTo = append(pool.upTo, sum)
	}
	return pool
}

// fill adds kernels to a plan until one does not fit.
func (k kernelPool) fill(r *rand.Rand, p *plan) {
	if len(k.kernels) == 0 {
		return
	}
	stockOf := map[int]int{}
	for {
		i, _ := slices.BinarySearch(k.upTo, r.Float64()*k.upTo[len(k.upTo)-1])
		if !p.hasRoom(k.kernels[i]) {
			return
		}
		if at, seen := stockOf[i]; seen {
			p.stocks[at].copies++
			p.fixed = p.fixed.with(k.kernels[i], 1)
		} else {
			stockOf[i] = len(p.stocks)
			p.add(k.kernels[i], 1)
		}
	}
}
