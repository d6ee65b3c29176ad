package generate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/base/fault"
)

// maxCount keeps the number of pairs of vertices within 64 bits.
const maxCount = math.MaxInt32

// Spec describes a set of graphs. A zero picks the default.
type Spec struct {
	Graphs int
	// If only one of Vertices and Edges is given, the other follows it.
	Vertices, Edges *Range
	// MeanEdges, in place of Edges, draws sizes from a Poisson distribution.
	MeanEdges                int
	VertexLabels, EdgeLabels int
	Directed                 bool
	// Cycles, Loops and Parallel put at least one of their kind in every graph.
	Cycles, Loops, Parallel bool
	// Acyclic refuses whatever would make a cycle.
	Acyclic bool
	Plants  []Plant
	// Kernels is the number of random patterns, of KernelEdges edges on
	// average, that the graphs are filled with.
	Kernels, KernelEdges int
	Seed                 uint64
}

func (s Spec) withDefaults() Spec {
	s.Graphs = cmp.Or(s.Graphs, 1)
	s.VertexLabels, s.EdgeLabels = cmp.Or(s.VertexLabels, 10), cmp.Or(s.EdgeLabels, 15)
	if s.Kernels > 0 || s.KernelEdges > 0 {
		s.Kernels, s.KernelEdges = cmp.Or(s.Kernels, 200), cmp.Or(s.KernelEdges, 5)
	}
	switch {
	case s.Vertices != nil || s.Edges != nil || s.MeanEdges > 0:
	case s.Kernels > 0:
		s.MeanEdges = 20
	default:
		s.Vertices = &Range{40, 40}
	}
	return s
}

func (s *Spec) check() error {
	const maxKernelPool = 200_000
	switch {
	case max(s.Graphs, s.MeanEdges, s.VertexLabels, s.EdgeLabels, s.Kernels, s.KernelEdges) > maxCount:
		return refuse("counts go up to %d: give a smaller number", maxCount)
	case s.Vertices != nil && s.Vertices.Min < 1:
		return refuse("a graph needs a vertex: give --vertices 1 or more")
	case s.Edges != nil && s.MeanEdges > 0:
		return refuse("--edges and --mean-edges exclude each other: give one")
	case s.Acyclic && (s.Cycles || s.Loops):
		return refuse("--acyclic excludes --cycles and --loops: leave one out")
	case s.Acyclic && s.Parallel && !s.Directed:
		return refuse("undirected parallel edges form a cycle: add --directed, or leave out --acyclic")
	case s.Kernels*s.KernelEdges > maxKernelPool:
		return refuse("the kernels may have %d edges in all: lower --kernels or --kernel-edges", maxKernelPool)
	}
	return nil
}

func refuse(format string, args ...any) error { return fault.New(fault.ErrOption, format, args...) }

// Range is the whole numbers from Min to Max.
type Range struct{ Min, Max int }

// ParseRange reads "40", "30-50" or "30..50", and reports whether it could.
func ParseRange(text string) (Range, bool) {
	low, high, isRange := strings.Cut(strings.Replace(text, "..", "-", 1), "-")
	if !isRange {
		high = low
	}
	from, fromErr := strconv.ParseUint(strings.TrimSpace(low), 10, 31)
	to, toErr := strconv.ParseUint(strings.TrimSpace(high), 10, 31)
	return Range{int(from), int(to)}, fromErr == nil && toErr == nil && from <= to
}

// Pick returns the number that a seed chooses.
func (r Range) Pick(seed uint64) int { return r.draw(newRand(seed, countStream)) }

func (r Range) draw(random *rand.Rand) int { return r.Min + random.IntN(r.Max-r.Min+1) }

func (r Range) clamp(n int) int { return min(max(n, r.Min), r.Max) }

func (r *Range) orAny() Range {
	if r == nil {
		return Range{0, maxCount}
	}
	return *r
}
