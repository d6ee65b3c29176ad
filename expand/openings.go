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

// filledSlot stands for all openings of one slot.
type filledSlot struct {
	opening
	// children counts those that the slot has given so far.
	children int
}

// growByOpenings grows the children of the parent, in any graph and any family.
// It returns how many there are, and how many arcs each has on average.
func (w *worker) growByOpenings(f *family) (children, border int) {
	w.findOpenings(f)
	w.fillOpenSlots(f)
	for _, o := range w.openings {
		s := f.steps[o.slot]
		if s == nil || !w.keeps(s, o) {
			continue
		}
		children++
		filled := &w.filled[w.filledAt[o.slot]]
		if filled.children++; w.presentIn[o.slot] != w.turn {
			w.presentIn[o.slot], w.present = w.turn, append(w.present, s.child)
		}
		// What the first child takes from the other slots, the second leaves.
		if w.tally != nil && filled.children <= 2 {
			w.countOpenings(f, s, o.takes)
		}
		if o.takes < spare {
			if border += len(w.arcsOf(o.takes)); w.tally != nil {
				w.countAtLeaf(f, s, o.takes)
			}
		}
	}
	border /= max(1, children)
	for _, v := range w.parent {
		border += len(w.arcsOf(v)) - 2
	}
	return children, max(0, border)
}

func (w *worker) fillOpenSlots(f *family) {
	if w.filled = w.filled[:0]; len(w.filledAt) < len(f.Slots) {
		w.filledAt, w.presentIn = make([]int32, len(f.Slots)), make([]int, len(f.Slots))
	}
	for _, o := range w.openings {
		switch at := int(w.filledAt[o.slot]); {
		case at >= len(w.filled) || w.filled[at].slot != o.slot:
			w.filledAt[o.slot], w.filled = int32(len(w.filled)), append(w.filled, filledSlot{opening: o})
		case w.filled[at].needs != o.needs:
			w.filled[at].needs = spare
		}
	}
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
	for _, o := range w.filled {
		switch {
		case o.needs == takes:
		case s.counter != nil:
			cells[s.counter[o.slot]].Hit(w.sighting)
		default:
			w.tally.Add(s.child, f.Slots[o.slot].Move(s.route.Place), w.sighting)
		}
	}
}

// countAtLeaf counts the extensions at a child's new vertex.
func (w *worker) countAtLeaf(f *family, s *step, leaf uint32) {
	from, arcs := w.parent[s.from], w.arcsOf(leaf)
	if len(arcs) > 4*hubDegree {
		arcs = w.tellingArcs(leaf)
	}
	for _, a := range arcs {
		if a.to == from && !a.special {
			continue
		}
		// A vertex that was not in the parent has at most one twin there.
		typ, inside := &w.types[a.typ], w.inParent(a.to)
		if outward := !inside && a.to != leaf || typ.twins > 1; outward && a.code != 0 && s.counter != nil {
			w.tally.Cells[int(s.firstCounter)+len(s.counter)+int(a.code)-1].Hit(w.sighting)
			continue
		}
		place := s.route.Place
		own, at := place[len(w.parent)], w.position[a.to]
		switch {
		case a.to == leaf:
			w.tally.Add(s.child, lattice.Closing(own, own, typ.kind), w.sighting)
		case !inside || typ.twins > 1:
			w.tally.Add(s.child, lattice.Leaf(own, typ.kind), w.sighting)
		case a.to != from || typ.copies > 1 || typ.kind != s.route.Kind.Back(f.Vertices[at]):
			// Any edge into the parent but the one that the child grew by.
			w.tally.Add(s.child, lattice.Closing(own, place[at], typ.kind), w.sighting)
		}
	}
}

// tellingArcs returns those of a hub's arcs that show all of its extensions: of each
// kind, the ones into the child, and enough others that one leads out of it.
func (w *worker) tellingArcs(hub uint32) []arc {
	w.telling = w.telling[:0]
	for rest := w.arcsOf(hub); len(rest) > 0; {
		like, enough := w.narrow(rest, w.types[rest[0].typ].kind), len(w.parent)+2
		if rest, w.telling = rest[len(like):], append(w.telling, like[:min(len(like), enough)]...); len(like) > enough {
			for _, v := range w.parent {
				w.telling = append(w.telling, arcTo(like, v)...)
			}
			w.telling = append(w.telling, arcTo(like, hub)...)
		}
	}
	return w.telling
}
