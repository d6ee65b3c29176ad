package generate

import (
	"cmp"
	"iter"
	"math/rand/v2"
	"strconv"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/write/graphs"
)

// pauseEvery is the number of lines between looks at the context.
const pauseEvery = 1 << 18

// numerals spares small numbers an allocation each time they are spelt.
type numerals []string

func newNumerals() numerals {
	n := make(numerals, 1<<12)
	for i := range n {
		n[i] = strconv.Itoa(i)
	}
	return n
}

func (n numerals) of(i int) string {
	if i < len(n) {
		return n[i]
	}
	return strconv.Itoa(i)
}

// emitter writes the graph that a plan describes.
type emitter struct {
	spec     *Spec
	plan     *plan
	numerals numerals
	w        graphs.Writer
	r        *rand.Rand
	// pause gets the number of lines written of the current graph.
	pause func(written int) error

	lines, firstLine int
	err              error
	left             []int
}

func (e *emitter) graph(number int) error {
	e.firstLine, e.err = e.lines, e.w.Begin(e.numerals.of(number), "")
	order := e.r.Uint64()
	e.vertices(order)
	e.edges(order)
	return e.err
}

func (e *emitter) wrote(err error) {
	if e.lines++; e.lines%pauseEvery == 0 {
		err = cmp.Or(err, e.pause(e.lines-e.firstLine))
	}
	if err != nil {
		e.err = err
	}
}

// parts yields the first vertex of each part, and the part, which is nil for a
// single vertex. The same order gives the same row.
func (e *emitter) parts(order uint64) iter.Seq2[int, *graph.Graph] {
	return func(yield func(int, *graph.Graph) bool) {
		e.left = e.left[:0]
		for _, s := range e.plan.stocks {
			e.left = append(e.left, s.copies)
		}
		first, fixed := 0, e.plan.fixed.parts
		for n := e.plan.fixed.partsIn(e.plan.vertices); n > 0 && e.err == nil; n-- {
			var part *graph.Graph
			size := 1
			if fixed > 0 {
				if pick := int(mix(order+uint64(n)) % uint64(n)); pick < fixed {
					part, fixed = e.takePart(pick), fixed-1
					size = len(part.Vertices)
				}
			}
			if !yield(first, part) {
				return
			}
			first += size
		}
	}
}

func (e *emitter) takePart(pick int) *graph.Graph {
	i := 0
	for ; pick >= e.left[i]; i++ {
		pick -= e.left[i]
	}
	e.left[i]--
	return e.plan.stocks[i].part
}

func (e *emitter) vertices(order uint64) {
	for first, part := range e.parts(order) {
		if part == nil {
			e.wrote(e.w.Vertex(e.numerals.of(first), e.numerals.of(e.r.IntN(e.spec.VertexLabels))))
			continue
		}
		for i, v := range part.Vertices {
			e.wrote(e.w.Vertex(e.numerals.of(first+i), v.Label))
		}
	}
}

func (e *emitter) edges(order uint64) {
	p := e.plan
	// Each part but the first gets one link before any gets a second.
	later := p.fixed.partsIn(p.vertices) - 1
	joining := newDealer(later, min(later, p.links))
	further := newSampler(e.r, p.mostLinks(p.fixed, p.vertices)-later, max(0, p.links-later))
	twins, loops := newDealer(p.links, p.twins), newDealer(p.vertices, p.loops)
	for first, part := range e.parts(order) {
		size := 1
		if part != nil {
			size = len(part.Vertices)
			for _, edge := range part.Edges {
				e.wrote(e.w.Edge(e.numerals.of(first+edge.From), e.numerals.of(first+edge.To), edge.Label, edge.Directed))
			}
		}
		if first > 0 {
			e.link(first, size, joining.next(e.r)+further.take(e.r, first*size-1), &twins)
		}
		for v := first; v < first+size; v++ {
			e.randomEdges(v, v, loops.next(e.r))
		}
	}
}

// link joins a part to the vertices before it. If all its links point the same
// way, the part is a source or a sink among those, and closes no directed cycle.
func (e *emitter) link(first, size, links int, twins *dealer) {
	if links == 0 {
		return
	}
	choices := first * size
	at, outward := e.r.IntN(choices), e.spec.Directed && e.r.IntN(2) == 0
	for others := newSampler(e.r, choices-1, links-1); ; at = (at + others.next(e.r) + 1) % choices {
		from, to := at%first, first+at/first
		if e.spec.Directed && e.spec.Cycles {
			outward = e.r.IntN(2) == 0
		}
		if outward {
			from, to = to, from
		}
		if e.randomEdges(from, to, 1+twins.next(e.r)); others.picks == 0 {
			return
		}
	}
}

func (e *emitter) randomEdges(from, to, n int) {
	for ; n > 0 && e.err == nil; n-- {
		e.wrote(e.w.Edge(e.numerals.of(from), e.numerals.of(to), e.numerals.of(e.r.IntN(e.spec.EdgeLabels)), e.spec.Directed))
	}
}
