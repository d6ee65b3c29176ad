package dfscode

import (
	"math"
	"slices"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
)

// fewWalks is how many tied walks cost less to follow than to prune by symmetry.
const fewWalks = 24

// Finder finds minimum codes. It advances all walks that share the least code so
// far by one vertex at a time, and where many tie, drops those that a symmetry
// maps to another: a star of 40 leaves has a few walks, not 40 factorial.
//
// The zero value is ready for use. It is not safe for concurrent use.
type Finder struct {
	texts  []string
	shape  graph.Shape
	arcs   [][]arc
	parent []int // by number; the same in all walks

	walks, next, spare []*walk
	moves              []move
	least, trial       []rank
	code               Code

	labeller canon.Labeller
	pinned   graph.Shape
	orbits   []uint16
}

// arc is an edge seen from one end.
type arc struct {
	to        uint16
	label     graph.Label
	direction Direction
}

type walk struct {
	order  []uint16
	number []int16 // -1 before the vertex is found
}

// move takes a walk on to a new vertex.
type move struct {
	walk   *walk
	vertex uint16
}

// rank packs a step so that numbers order as steps do. From the top it holds the
// step's place, the three labels and the direction.
type rank uint64

const (
	// A pattern has at most 20,001 labels and 10,001 vertices.
	labelBits = 15
	labelMask = 1<<labelBits - 1
	placeAt   = 3*labelBits + 2
	// Backward steps have their target as their place, and forward ones count
	// down from lastPlace by their source.
	lastPlace = 1<<16 - 1
	endOfMove = rank(math.MaxUint64)
)

// Minimum returns the least DFS code of p, which must be connected. It is valid
// until the next call.
func (f *Finder) Minimum(p *graph.Pattern) Code {
	if f.code = f.code[:0]; len(p.Edges) == 0 {
		return f.code
	}
	f.load(p)
	f.start()
	for len(f.parent) < len(p.Vertices) {
		f.advance()
	}
	f.spare, f.walks = append(f.spare, f.walks...), f.walks[:0]
	return f.code
}

// load numbers the labels in the order of their texts, and lists the arcs.
func (f *Finder) load(p *graph.Pattern) {
	f.texts = f.texts[:0]
	note := func(text string) {
		if at, found := slices.BinarySearch(f.texts, text); !found {
			f.texts = slices.Insert(f.texts, at, text)
		}
	}
	number := func(text string) graph.Label {
		at, _ := slices.BinarySearch(f.texts, text)
		return graph.Label(at)
	}
	for _, text := range p.Vertices {
		note(text)
	}
	for _, e := range p.Edges {
		note(e.Label)
	}
	f.shape.Vertices, f.shape.Edges = f.shape.Vertices[:0], f.shape.Edges[:0]
	f.arcs = wire.Resize(f.arcs, len(p.Vertices))
	for v, text := range p.Vertices {
		f.shape.Vertices, f.arcs[v] = append(f.shape.Vertices, number(text)), f.arcs[v][:0]
	}
	for _, e := range p.Edges {
		link := graph.Link{From: uint16(e.From), To: uint16(e.To), Label: number(e.Label), Directed: e.Directed}
		directed := Direction(wire.Bit(e.Directed))
		f.shape.Edges = append(f.shape.Edges, link)
		if f.arcs[e.From] = append(f.arcs[e.From], arc{link.To, link.Label, directed * Along}); e.From != e.To {
			f.arcs[e.To] = append(f.arcs[e.To], arc{link.From, link.Label, directed * Against})
		}
	}
}

// start picks the first vertex. Only loops can tell one from another yet.
func (f *Finder) start() {
	empty := f.newWalk()
	for v := range empty.number {
		empty.number[v] = -1
	}
	f.parent, f.moves = f.parent[:0], f.moves[:0]
	for v := range f.arcs {
		f.offer(move{empty, uint16(v)}, -1)
	}
	f.walks = append(f.walks, empty)
	f.commit(-1)
}

// advance finds one more vertex, from the latest vertex of the current path that
// has a new neighbour in any walk.
func (f *Finder) advance() {
	f.moves = f.moves[:0]
	for from := len(f.parent) - 1; ; from = f.parent[from] {
		for _, w := range f.walks {
			for _, a := range f.arcs[w.order[from]] {
				if w.number[a.to] < 0 {
					f.offer(move{w, a.to}, from)
				}
			}
		}
		if len(f.moves) > 0 {
			f.commit(from)
			return
		}
	}
}

// offer keeps a move from the vertex numbered from, if none has lesser steps.
func (f *Finder) offer(m move, from int) {
	f.trial = f.steps(f.trial[:0], m, from)
	switch order := slices.Compare(f.trial, f.least); {
	case len(f.moves) == 0 || order < 0:
		f.least, f.trial, f.moves = f.trial, f.least, append(f.moves[:0], m)
	case order == 0:
		// Parallel edges offer a move more than once.
		for i := len(f.moves) - 1; i >= 0 && f.moves[i].walk == m.walk; i-- {
			if f.moves[i] == m {
				return
			}
		}
		f.moves = append(f.moves, m)
	}
}

// steps appends what a move adds to the code. The mark at the end makes a longer
// list the lesser, since a backward step precedes the next forward one.
func (f *Finder) steps(steps []rank, m move, from int) []rank {
	labels, newest := f.shape.Vertices, len(m.walk.order)
	forward, twin := endOfMove, endOfMove
	for _, a := range f.arcs[m.vertex] {
		target := int(m.walk.number[a.to])
		if a.to == m.vertex {
			target = newest
		} else if target < 0 {
			continue
		}
		backward := pack(target, labels[m.vertex], a.label, labels[a.to], a.direction)
		steps = append(steps, backward)
		if target == from {
			reversed := (Along + Against - a.direction) % 3
			if r := pack(lastPlace-from, labels[a.to], a.label, labels[m.vertex], reversed); r < forward {
				forward, twin = r, backward
			}
		}
	}
	slices.Sort(steps)
	if from >= 0 {
		at := slices.Index(steps, twin)
		copy(steps[1:], steps[:at])
		steps[0] = forward
	}
	return append(steps, endOfMove)
}

func pack(place int, from, edge, to graph.Label, d Direction) rank {
	return rank(place)<<placeAt | rank(from)<<(2*labelBits+2) | rank(edge)<<(labelBits+2) | rank(to)<<2 | rank(d)
}

// commit adds the least steps to the code, and makes the moves that have them.
func (f *Finder) commit(from int) {
	newest := len(f.parent)
	f.parent = append(f.parent, from)
	for i, r := range f.least[:len(f.least)-1] {
		text := func(at int) string { return f.texts[r>>(at*labelBits+2)&labelMask] }
		s := Step{From: newest, To: int(r >> placeAt), FromLabel: text(2), Label: text(1), ToLabel: text(0), Direction: Direction(r & 3)}
		if i == 0 && from >= 0 {
			s.From, s.To = from, newest
		}
		f.code = append(f.code, s)
	}
	f.next = f.next[:0]
	rest := f.moves
	for _, w := range f.walks {
		n := 0
		for n < len(rest) && rest[n].walk == w {
			n++
		}
		moves := rest[:n]
		if rest = rest[n:]; n > 1 && len(f.moves) > fewWalks {
			moves = f.distinct(moves)
		}
		f.branch(w, moves)
	}
	f.walks, f.next = f.next, f.walks
}

// branch makes the moves of one walk. The last takes over the walk's memory.
func (f *Finder) branch(w *walk, moves []move) {
	if len(moves) == 0 {
		f.spare = append(f.spare, w)
	}
	for i, m := range moves {
		next := w
		if i < len(moves)-1 {
			next = f.newWalk()
			next.order = append(next.order, w.order...)
			copy(next.number, w.number)
		}
		next.number[m.vertex], next.order = int16(len(next.order)), append(next.order, m.vertex)
		f.next = append(f.next, next)
	}
}

// distinct keeps one of a walk's moves from each orbit of the symmetries that fix
// the vertices found so far.
func (f *Finder) distinct(moves []move) []move {
	f.pinned = graph.Shape{Vertices: append(f.pinned.Vertices[:0], f.shape.Vertices...), Edges: f.shape.Edges}
	for number, v := range moves[0].walk.order {
		f.pinned.Vertices[v] = graph.Label(len(f.texts) + number)
	}
	form := f.labeller.Form(&f.pinned)
	f.orbits = form.Symmetries.Orbits(f.orbits, len(f.arcs))
	return slices.DeleteFunc(moves, func(m move) bool {
		at := form.Position[m.vertex]
		return f.orbits[at] != at
	})
}

func (f *Finder) newWalk() *walk {
	var w *walk
	if n := len(f.spare); n > 0 {
		w, f.spare = f.spare[n-1], f.spare[:n-1]
	} else {
		w = new(walk)
	}
	w.order, w.number = w.order[:0], wire.Resize(w.number, len(f.arcs))
	return w
}
