package canon

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/unionfind"
	"github.com/gravel/gravel/internal/base/wire"
)

// Form is the canonical form of a shape.
type Form struct {
	// Label is equal for isomorphic shapes and for no others. [Decode] turns it
	// into the shape in canonical order.
	Label []byte
	// Position gives each vertex's place in the canonical order.
	Position []uint16
	// Symmetries acts on canonical positions.
	Symmetries Group
}

// Labeller computes canonical forms. The zero value is ready for use. It keeps
// its buffers between calls and is not safe for concurrent use.
type Labeller struct {
	refiner
	colours              [][]uint64 // by depth of the search
	current, first, best leaf
	found                bool
	symmetries           Group
	order, orbits        []uint16
	label                []byte
	slab                 wire.Slab[uint16]
	recogniser           *recogniser
}

// leaf is one way to give every vertex a colour of its own.
type leaf struct {
	path     []uint16 // the vertex singled out at each depth
	trace    []uint64 // a digest of the colours at each depth
	position []uint16
	edges    []uint64 // the edges under position, sorted
}

func (l *leaf) copyFrom(other *leaf) {
	l.path = append(l.path[:0], other.path...)
	l.trace = append(l.trace[:0], other.trace...)
	l.position = append(l.position[:0], other.position...)
	l.edges = append(l.edges[:0], other.edges...)
}

// Form returns the canonical form of s, which is valid until the next call. The
// shape must keep within [graph.MaxShapeEdges] and [graph.MaxLabels].
func (l *Labeller) Form(s *graph.Shape) Form {
	if l.recogniser != nil {
		return l.recogniser.form(l, s)
	}
	return l.search(s)
}

func (l *Labeller) search(s *graph.Shape) Form {
	l.found, l.symmetries = false, l.symmetries[:0]
	l.current.path, l.current.trace = l.current.path[:0], l.current.trace[:0]
	colours := l.coloursAt(0, len(s.Vertices))
	l.start(s, colours)
	l.refine(colours)
	l.explore(0)

	position := l.best.position
	for _, symmetry := range l.symmetries {
		for v, image := range symmetry {
			l.order[position[v]] = position[image]
		}
		copy(symmetry, l.order)
	}
	for v, at := range position {
		l.order[at] = uint16(v)
	}
	l.label = appendLabel(l.label[:0], s.Vertices, l.order, l.best.edges)
	return Form{Label: l.label, Position: position, Symmetries: l.symmetries}
}

func (l *Labeller) coloursAt(depth, n int) []uint64 {
	if depth == len(l.colours) {
		l.colours = append(l.colours, nil)
	}
	l.colours[depth] = wire.Resize(l.colours[depth], n)
	return l.colours[depth]
}

// explore searches below the refined colouring at depth. It returns the depth
// at which the search goes on, which a new symmetry can put far above.
func (l *Labeller) explore(depth int) int {
	colours := l.colours[depth]
	var digest uint64
	for _, colour := range colours {
		digest += colour
	}
	l.current.trace = append(l.current.trace[:depth], digest)
	l.current.path = l.current.path[:depth]
	if l.found && l.compareTrace(&l.first) != 0 && l.compareTrace(&l.best) > 0 {
		return depth - 1
	}
	target := l.target()
	if target.size == 0 {
		return l.visitLeaf(colours)
	}
	members := l.slab.Take(target.size)[:0]
	for v, colour := range colours {
		if colour == target.colour {
			members = append(members, uint16(v))
		}
	}
	if l.areTwinLeaves(members) {
		return min(depth-1, l.splitTwins(depth, members))
	}
	for i, v := range members {
		// A symmetry that takes v to a lower vertex leads to a branch already searched.
		if i > 0 && unionfind.Root(l.orbits, v) != v {
			continue
		}
		next := l.descend(depth, v)
		next[v] = mix(next[v] + 1)
		l.refine(next)
		if resume := l.explore(depth + 1); resume < depth {
			return resume
		}
		if i < len(members)-1 {
			l.findOrbits(colours)
		}
	}
	return depth - 1
}

func (l *Labeller) descend(depth int, v uint16) []uint64 {
	l.current.path = append(l.current.path[:depth], v)
	next := l.coloursAt(depth+1, len(l.colours[depth]))
	copy(next, l.colours[depth])
	return next
}

func (l *Labeller) compareTrace(other *leaf) int {
	return slices.Compare(l.current.trace, other.trace[:min(len(other.trace), len(l.current.trace))])
}

// findOrbits joins the vertices by the known symmetries that keep the colours.
func (l *Labeller) findOrbits(colours []uint64) {
	l.orbits = unionfind.New(l.orbits, len(colours))
symmetries:
	for _, symmetry := range l.symmetries {
		for u, image := range symmetry {
			if colours[u] != colours[image] {
				continue symmetries
			}
		}
		join(l.orbits, symmetry)
	}
}

// areTwinLeaves reports whether the vertices are like leaves on one neighbour.
// Every order of such leaves is as good as any other.
func (l *Labeller) areTwinLeaves(members []uint16) bool {
	type attachment struct {
		graph.Link
		leaf graph.Label
	}
	const leafEnd = ^uint16(0)
	var shared attachment
	seen := 0
	for _, e := range l.shape.Edges {
		_, from := slices.BinarySearch(members, e.From)
		_, to := slices.BinarySearch(members, e.To)
		if !from && !to {
			continue
		}
		if from && to {
			return false
		}
		if to && !e.Directed {
			e.From, e.To, to = e.To, e.From, false
		}
		end := &e.From
		if to {
			end = &e.To
		}
		label := l.shape.Vertices[*end]
		*end = leafEnd
		if seen > 0 && shared != (attachment{e, label}) {
			return false
		}
		shared = attachment{e, label}
		seen++
	}
	return seen == len(members)
}

// splitTwins orders twin leaves without branching. A swap and a rotation
// generate all their symmetries.
func (l *Labeller) splitTwins(depth int, members []uint16) int {
	next := l.descend(depth, members[0])
	for i, v := range members {
		next[v] = mix(next[v] + uint64(i) + 1)
	}
	if !l.found {
		l.addRotation(members[:2], len(next))
		if len(members) > 2 {
			l.addRotation(members, len(next))
		}
	}
	l.countCells(next)
	return l.explore(depth + 1)
}

func (l *Labeller) addRotation(members []uint16, n int) {
	symmetry := unionfind.New(l.slab.Take(n), n)
	for i, v := range members {
		symmetry[v] = members[(i+1)%len(members)]
	}
	l.symmetries = append(l.symmetries, symmetry)
}

func (l *Labeller) visitLeaf(colours []uint64) int {
	l.arrange(colours)
	depth := len(l.current.path)
	if !l.found {
		l.found = true
		l.first.copyFrom(&l.current)
		l.best.copyFrom(&l.current)
		return depth - 1
	}
	if l.compareLeaf(&l.first) == 0 {
		return l.addSymmetry(&l.first)
	}
	switch order := l.compareLeaf(&l.best); {
	case order == 0:
		return l.addSymmetry(&l.best)
	case order < 0:
		l.best.copyFrom(&l.current)
	}
	return depth - 1
}

func (l *Labeller) compareLeaf(other *leaf) int {
	return cmp.Or(slices.Compare(l.current.trace, other.trace), slices.Compare(l.current.edges, other.edges))
}

// arrange orders the vertices by label and colour, and lists the edges under
// that order. Patterns are small, so counting beats sorting.
func (l *Labeller) arrange(colours []uint64) {
	labels := l.shape.Vertices[:len(colours)]
	position := wire.Resize(l.current.position, len(colours))
	l.order = wire.Resize(l.order, len(colours))
	for v, colour := range colours {
		var before uint64
		label := labels[v]
		for u, other := range colours {
			_, less := bits.Sub64(other, colour, 0)
			_, less = bits.Sub64(uint64(labels[u]), uint64(label), less)
			before += less
		}
		position[v], l.order[before] = uint16(before), uint16(v)
	}
	edges := wire.Resize(l.current.edges, len(l.shape.Edges))
	for i, e := range l.shape.Edges {
		edges[i] = packEdge(position[e.From], position[e.To], e)
	}
	slices.Sort(edges)
	l.current.position, l.current.edges = position, edges
}

// addSymmetry records the map from an equal, earlier leaf to the current one.
// It returns the depth at which their paths part: all that lies below there
// mirrors what has been searched.
func (l *Labeller) addSymmetry(earlier *leaf) int {
	symmetry := l.slab.Take(len(l.order))
	for v, at := range earlier.position {
		symmetry[v] = l.order[at]
	}
	l.symmetries = append(l.symmetries, symmetry)
	for depth, v := range earlier.path {
		if symmetry[v] != l.current.path[depth] {
			break
		}
		if v != l.current.path[depth] {
			return depth
		}
	}
	return len(l.current.path) - 1
}
