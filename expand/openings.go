package expand

import "github.com/gravel/gravel/internal/mine/lattice"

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

// growByOpenings grows the children of the parent, in any graph and any family.
// It returns how many there are, and how many openings.
func (w *worker) growByOpenings(f *family) (children, openings int) {
	w.findOpenings(f)
	for _, o := range w.openings {
		s := f.steps[o.slot]
		if s == nil || !w.keeps(s, o) {
			continue
		}
		if children++; w.lists != nil {
			w.lists.Note(s.child, w.stamp)
		}
		if w.tally != nil {
			if w.countOpenings(f, s, o.takes); o.takes < spare {
				w.countAtLeaf(f, s, o.takes)
			}
		}
	}
	return children, len(w.openings)
}

func (w *worker) keeps(s *step, o opening) bool {
	if o.takes >= spare {
		return s.rule.KeepsClosing(w.parent, s.route.Kind.Directed())
	}
	return s.rule.KeepsLeaf(w.parent, o.takes)
}

// findOpenings lists the edges at the parent that fill one of its family's slots.
func (w *worker) findOpenings(f *family) {
	openings := w.openings[:0]
	for _, at := range f.open {
		row := f.table[int(at)*f.stride:]
		for _, a := range w.arcsOf(w.parent[at]) {
			leaf, needs := a.to, a.to
			if a.special {
				last := a.to + w.types[a.typ].twins - 1
				for leaf < last && w.inParent(leaf) {
					leaf++
				}
				if needs = leaf; leaf < last {
					needs = spare
				}
			}
			entry := row[a.code]
			if entry == noSlot || w.inParent(leaf) {
				continue
			}
			slot := int32(entry >> 1)
			if entry == searchSlot {
				slot = f.FindSlot(lattice.Leaf(at, w.types[a.typ].kind))
			}
			if slot >= 0 {
				openings = append(openings, opening{slot, leaf, needs})
			}
		}
	}
	for _, c := range f.closing {
		switch copies := w.copies(w.parent[c.from], w.parent[c.to], c.kind); {
		case copies > c.copies+1:
			openings = append(openings, opening{c.slot, ^uint32(c.slot), spare})
		case copies > c.copies:
			openings = append(openings, opening{c.slot, ^uint32(c.slot), ^uint32(c.slot)})
		}
	}
	w.openings = openings
}

// countOpenings counts the extensions that a child inherits from its parent.
func (w *worker) countOpenings(f *family, s *step, takes uint32) {
	cells := w.tally.Cells[s.firstCounter:]
	for _, o := range w.openings {
		switch {
		case o.needs == takes:
		case s.counter != nil:
			cells[s.counter[o.slot]].Hit(w.stamp)
		default:
			w.tally.Add(s.child, f.Slots[o.slot].Move(s.route.Place), w.stamp)
		}
	}
}

// countAtLeaf counts the extensions at a child's new vertex.
func (w *worker) countAtLeaf(f *family, s *step, leaf uint32) {
	from := w.parent[s.from]
	for _, a := range w.arcsOf(leaf) {
		if a.to == from && !a.special {
			continue
		}
		// A vertex that was not in the parent has at most one twin there.
		typ, inside := &w.types[a.typ], w.inParent(a.to)
		if outward := !inside && a.to != leaf || typ.twins > 1; outward && a.code != 0 && s.counter != nil {
			w.tally.Cells[int(s.firstCounter)+len(s.counter)+int(a.code)-1].Hit(w.stamp)
			continue
		}
		place := s.route.Place
		own, at := place[len(w.parent)], w.position[a.to]
		switch {
		case a.to == leaf:
			w.tally.Add(s.child, lattice.Closing(own, own, typ.kind), w.stamp)
		case !inside || typ.twins > 1:
			w.tally.Add(s.child, lattice.Leaf(own, typ.kind), w.stamp)
		case a.to != from || typ.copies > 1 || typ.kind != s.route.Kind.Back(f.Vertices[at]):
			// Any edge into the parent but the one that the child grew by.
			w.tally.Add(s.child, lattice.Closing(own, place[at], typ.kind), w.stamp)
		}
	}
}
