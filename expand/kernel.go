package expand

import (
	"slices"

	"github.com/gravel/gravel/internal/lattice"
	"github.com/gravel/gravel/internal/wire"
)

// opening is an edge by which the parent in hand can grow.
type opening struct {
	slot int32
	// takes is what growing by it uses up: the new vertex, or for a closing edge
	// the complement of its slot. needs is the same, unless a twin or a copy is
	// there to spare. An opening stays open to every child but one that takes
	// what it needs.
	takes, needs uint32
}

const spare = 1 << 31

// growParents finds the family's instances that grow from the given instances
// of its source.
func (w *Worker) growParents(f *family, sources []uint32) {
	w.parent = wire.Resize(w.parent, len(f.Vertices))
	if len(f.entries) == 0 {
		for _, v := range sources {
			w.visitParent(f, []uint16{0}, nil, v)
		}
		return
	}
	for size := f.sourceSize; len(sources) > 0; sources = sources[size:] {
		source := sources[:size]
		for i := range f.entries {
			e := &f.entries[i]
			from := source[e.From]
			if !e.IsLeaf() {
				if w.copies(from, source[e.To], e.kind) > e.Copies && e.Rule.KeepsClosing(source, e.kind.Directed()) {
					w.visitParent(f, e.Place, source[:size-1], source[size-1])
				}
				continue
			}
			for _, a := range w.arcsLike(from, e.kind) {
				if a.code != e.code || a.code == 0 && w.types[a.typ].kind != e.kind {
					continue
				}
				leaf := a.to
				if slices.Contains(source, leaf) {
					if !a.special {
						continue
					}
					for leaf++; slices.Contains(source, leaf); leaf++ {
					}
					if leaf-a.to >= w.types[a.typ].twins {
						continue
					}
				}
				if e.Rule.KeepsLeaf(source, leaf) {
					w.visitParent(f, e.Place, source, leaf)
				}
			}
		}
	}
}

// visitParent puts a source's vertices and one more in the parent's order, and
// grows the parent's children. It writes the parent out if it has any.
func (w *Worker) visitParent(f *family, place []uint16, source []uint32, last uint32) {
	parent, marks := w.parent, w.marks
	if w.base += 1 << 14; w.base >= 1<<31 {
		clear(marks)
		w.base = 1 << 14
	}
	base := w.base
	for i, v := range source {
		parent[place[i]], marks[v] = v, base+uint32(place[i])
	}
	parent[place[len(source)]], marks[last] = last, base+uint32(place[len(source)])

	boundary := w.findOpenings(f)
	children := 0
	for _, o := range boundary {
		s := f.steps[o.slot]
		if s == nil {
			continue
		}
		closing := o.takes >= spare
		if closing && !s.rule.KeepsClosing(parent, s.route.Kind.Directed()) || !closing && !s.rule.KeepsLeaf(parent, o.takes) {
			continue
		}
		children++
		if w.lists != nil {
			w.lists.Note(s.child, w.stamp)
		}
		if w.tally != nil {
			w.countChild(f, s, o.takes, boundary)
		}
	}
	if children > 0 {
		w.instances += children
		w.out.add(parent, children*len(boundary)*len(boundary))
	}
}

// findOpenings lists the edges at the parent that fill one of its family's slots.
func (w *Worker) findOpenings(f *family) []opening {
	boundary, parent, marks, base := w.boundary[:0], w.parent, w.marks, w.base
	for i := range f.open {
		p := &f.open[i]
		for _, a := range w.arcsOf(parent[p.at]) {
			slot, leaf, needs := p.slots[a.code], a.to, a.to
			if a.special {
				end := a.to + w.types[a.typ].twins
				for leaf+1 < end && marks[leaf] >= base {
					leaf++
				}
				if needs = leaf; leaf+1 < end {
					needs = spare
				}
			}
			if marks[leaf] >= base || slot == noSlot {
				continue
			}
			if slot == searchSlot {
				if slot = f.findSlot(lattice.Leaf(p.at, w.types[a.typ].kind)); slot == noSlot {
					continue
				}
			}
			boundary = append(boundary, opening{slot, leaf, needs})
		}
	}
	for _, i := range f.closing {
		slot := &f.Slots[i]
		switch copies := w.copies(parent[slot.From], parent[slot.To], slot.Kind.To(f.Vertices[slot.To])); {
		case copies > slot.Copies+1:
			boundary = append(boundary, opening{i, ^uint32(i), spare})
		case copies > slot.Copies:
			boundary = append(boundary, opening{i, ^uint32(i), ^uint32(i)})
		}
	}
	w.boundary = boundary
	return boundary
}

// countChild counts the extensions of the child that a step makes by taking a
// vertex or a closing edge.
func (w *Worker) countChild(f *family, s *step, takes uint32, boundary []opening) {
	stamp, cells := w.stamp, w.tally.Cells[s.firstCounter:]
	if counter := s.counter; counter != nil {
		for _, o := range boundary {
			// A blocked opening goes to the spare cell 0, which saves a branch.
			cells[uint32(counter[o.slot])&-wire.Bit(o.needs != takes)].Hit(stamp)
		}
	} else {
		for _, o := range boundary {
			if o.needs != takes {
				w.tally.Add(s.child, f.Slots[o.slot].Move(s.route.Place), stamp)
			}
		}
	}
	if takes >= spare {
		return
	}
	from := w.parent[s.route.From]
	for _, a := range w.arcsOf(takes) {
		switch {
		case a.to == from && !a.special:
		case w.marks[a.to] < w.base && a.code != 0 && s.counter != nil:
			cells[len(s.counter)+int(a.code)].Hit(stamp)
		default:
			w.countUnusual(f, s, takes, a)
		}
	}
}

// countUnusual counts an arc at a child's new vertex that is not plainly an
// extension with a cell.
func (w *Worker) countUnusual(f *family, s *step, leaf uint32, a arc) {
	typ, place := &w.types[a.typ], s.route.Place
	own := place[len(w.parent)]
	var x lattice.Extension
	switch {
	case a.to == leaf:
		x = lattice.Closing(own, own, typ.kind)
	case w.marks[a.to] < w.base || typ.twins > 1:
		// A vertex that was not in the parent has at most one twin there.
		if a.code != 0 && s.counter != nil {
			w.tally.Cells[int(s.firstCounter)+len(s.counter)+int(a.code)].Hit(w.stamp)
			return
		}
		x = lattice.Leaf(own, typ.kind)
	default:
		at := uint16(w.marks[a.to] - w.base)
		if at == s.route.From && typ.copies == 1 && typ.kind == s.route.Kind.Back(f.Vertices[at]) {
			return // the edge that the child grew by
		}
		x = lattice.Closing(own, place[at], typ.kind)
	}
	w.tally.Add(s.child, x, w.stamp)
}
