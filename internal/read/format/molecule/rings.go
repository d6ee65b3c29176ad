package molecule

import (
	"slices"

	"github.com/gravel/gravel/internal/base/wire"
)

// The search for the smallest rings through a bond ends at these bounds, which
// keeps the time linear in the size of any molecule.
const (
	maxRingSize    = 40
	maxSearched    = 400
	maxRingsOfBond = 16
)

// ringFinder holds rings, and what it takes to find them.
type ringFinder struct {
	// steps holds the rings one after another: each atom with its next bond.
	steps []link
	ends  []int32
	// through lists the rings of each bond.
	through [][]int32

	parents  []link
	distance []int32
	queue    []int32
	path     []link
	tries    int
}

func (f *ringFinder) ring(i int32) []link { return f.steps[f.ends[i]:f.ends[i+1]] }

// MarkRings marks the bonds and atoms on any cycle. Each bond outside a spanning
// forest closes one with the forest's path between its atoms.
func (r *Reader) MarkRings() {
	f := &r.rings
	f.parents, f.distance = wire.Resize(f.parents, len(r.Atoms)), wire.Resize(f.distance, len(r.Atoms))
	clear(f.distance)
	for root := range int32(len(r.Atoms)) {
		if f.distance[root] == 0 {
			r.span(root)
		}
	}
	for i, b := range r.Bonds {
		if f.parents[b.From].bond == int32(i) || f.parents[b.To].bond == int32(i) {
			continue
		}
		r.markInRing(int32(i))
		for x, y := r.top(b.From), r.top(b.To); x != y; {
			if f.distance[x] < f.distance[y] {
				x, y = y, x
			}
			r.markInRing(f.parents[x].bond)
			r.Atoms[x].scratch = f.parents[x].atom
			x = r.top(x)
		}
	}
	clear(f.distance)
}

func (r *Reader) span(root int32) {
	f := &r.rings
	f.queue, f.distance[root], f.parents[root] = append(f.queue[:0], root), 1, link{root, -1}
	for i := 0; i < len(f.queue); i++ {
		a := f.queue[i]
		r.Atoms[a].scratch = a
		for _, l := range r.around(a) {
			if f.distance[l.atom] == 0 {
				f.queue, f.distance[l.atom], f.parents[l.atom] = append(f.queue, l.atom), f.distance[a]+1, link{a, l.bond}
			}
		}
	}
}

// top follows the bonds already marked up the forest, and shortens their path.
func (r *Reader) top(a int32) int32 {
	for r.Atoms[a].scratch != a {
		up := &r.Atoms[a].scratch
		*up = r.Atoms[*up].scratch
		a = *up
	}
	return a
}

func (r *Reader) markInRing(i int32) {
	b := &r.Bonds[i]
	b.inRing, r.Atoms[b.From].InRing, r.Atoms[b.To].InRing = true, true, true
}

// findRings finds the smallest rings through each bond, and keeps those whose
// atoms could all be aromatic.
func (r *Reader) findRings() {
	f := &r.rings
	f.steps, f.ends = f.steps[:0], append(f.ends[:0], 0)
	f.through = slices.Grow(f.through[:0], len(r.Bonds))[:len(r.Bonds)]
	for i := range f.through {
		f.through[i] = f.through[i][:0]
	}
	for i, b := range r.Bonds {
		if !b.inRing || r.Atoms[b.From].electrons == unfit || r.Atoms[b.To].electrons == unfit || r.continuesChain(int32(i)) {
			continue
		}
		if r.measureAround(int32(i)) {
			f.path, f.tries = append(f.path[:0], link{b.From, int32(i)}), 0
			r.walkBack(b.To)
		}
		for _, a := range f.queue {
			f.distance[a] = 0
		}
	}
}

// continuesChain reports whether a bond has the same rings as an earlier one,
// because the two are the only ring bonds of an atom.
func (r *Reader) continuesChain(i int32) bool {
	for _, a := range [2]int32{r.Bonds[i].From, r.Bonds[i].To} {
		ringBonds, earlier := 0, false
		for _, l := range r.around(a) {
			if r.Bonds[l.bond].inRing {
				ringBonds, earlier = ringBonds+1, earlier || l.bond < i
			}
		}
		if ringBonds == 2 && earlier {
			return true
		}
	}
	return false
}

// measureAround notes the distances from one atom of a bond, without crossing
// it, and reports whether that reached the other.
func (r *Reader) measureAround(i int32) bool {
	f, b := &r.rings, r.Bonds[i]
	f.queue, f.distance[b.From] = append(f.queue[:0], b.From), 1
	for next := 0; next < len(f.queue) && f.distance[f.queue[next]] < maxRingSize; next++ {
		a := f.queue[next]
		if len(f.queue)+int(r.Atoms[a].degree) > maxSearched {
			break
		}
		for _, l := range r.around(a) {
			if l.bond != i && r.Bonds[l.bond].inRing && f.distance[l.atom] == 0 {
				if f.queue, f.distance[l.atom] = append(f.queue, l.atom), f.distance[a]+1; l.atom == b.To {
					return true
				}
			}
		}
	}
	return false
}

// walkBack follows each shortest way from an atom to where the distances start.
func (r *Reader) walkBack(a int32) {
	f := &r.rings
	if f.distance[a] == 1 {
		f.keepPath()
		return
	}
	for _, l := range r.around(a) {
		if f.distance[l.atom] == f.distance[a]-1 && r.Atoms[l.atom].electrons != unfit && f.tries < maxRingsOfBond*maxRingSize {
			f.path, f.tries = append(f.path, link{a, l.bond}), f.tries+1
			r.walkBack(l.atom)
			f.path = f.path[:len(f.path)-1]
		}
	}
}

// keepPath adds the ring in hand, unless it is known.
func (f *ringFinder) keepPath() {
	known := f.through[f.path[0].bond]
	if len(known) >= maxRingsOfBond || slices.ContainsFunc(known, func(ring int32) bool { return f.shared(f.path, ring) == len(f.path) }) {
		return
	}
	for _, step := range f.path {
		f.through[step.bond] = append(f.through[step.bond], int32(len(f.ends)-1))
	}
	f.steps = append(f.steps, f.path...)
	f.ends = append(f.ends, int32(len(f.steps)))
}

// shared counts the bonds of a path that are in a ring.
func (f *ringFinder) shared(path []link, ring int32) (bonds int) {
	for _, step := range path {
		if slices.Contains(f.through[step.bond], ring) {
			bonds++
		}
	}
	return bonds
}
