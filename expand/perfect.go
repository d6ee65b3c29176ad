package expand

import (
	"slices"

	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// An extension is perfect if every embedding of its pattern has it. This file tests that on
// each instance. It also finds the extension's rivals: those that enter the same connected
// part of the graph outside the instance.

// mostPartArcs is how far a part is explored. A larger one is taken to be entered by
// every extension, which only costs some pruning.
const mostPartArcs = 1024

// examiner is a worker's memory for that.
type examiner struct {
	outline outline
	// perfect has the slots that may be so, as of the last look.
	perfect uint64
	// last is how the last instance looked, and doubtful has the classes that one like it could give rivals.
	last     look
	doubtful lattice.ClassSet
	// Parts are numbered on from one instance to the next. Those after firstPart belong
	// to the one in hand, and entering lists the classes that enter each.
	partOf    []uint64
	firstPart uint64
	entering  []lattice.ClassSet
	queue     []uint32
	// fewest holds, for each slot, the rivals of its best opening.
	fewest []lattice.ClassSet
}

// examine adds the instance in hand to the evidence on its pattern.
func (w *worker) examine(f *family) {
	if f.evidence.Perfect() == 0 {
		return
	}
	if w.learnGraph(); len(w.words) > 0 && f.bitwise {
		w.examineByMask(f)
		return
	}
	w.findOpenings(f)
	w.fillOpenSlots(f)
	for slot, class := range f.Draft.ClassOf {
		if at := int(w.filledAt[slot]); at >= len(w.filled) || w.filled[at].slot != int32(slot) {
			f.evidence.NoteLacking(lattice.ClassBit(class))
		}
	}
	w.noteLabels(f)
	w.findRivals(f, f.evidence.Perfect())
}

// noteLabels notes which perfect classes bring a label that the graph has twice.
func (w *worker) noteLabels(f *family) {
	f.evidence.NoteLabels(f.evidence.Perfect(), func(class int) bool {
		_, found := slices.BinarySearch(w.outline.repeated, f.Draft.Frequent[class].Kind.Far())
		return found
	})
}

// findRivals notes the rivals of some classes, given the openings.
func (w *worker) findRivals(f *family, wanted lattice.ClassSet) {
	w.firstPart, w.entering = w.firstPart+uint64(len(w.entering)), w.entering[:0]
	w.partOf, w.fewest = wire.Resize(w.partOf, w.vertices()), wire.Resize(w.fewest, len(f.Slots))
	isWanted := func(o opening) bool { return o.takes < spare && wanted&lattice.ClassBit(f.Draft.ClassOf[o.slot]) != 0 }
	for _, o := range w.filled {
		w.fewest[o.slot] = ^lattice.ClassSet(0)
	}
	// Any one of a slot's openings serves the argument.
	for _, o := range w.openings {
		if !isWanted(o) {
			continue
		}
		if system := w.outline.system; system[o.takes] != system[w.parent[f.Slots[o.slot].From]] {
			w.fewest[o.slot] = 0
		} else if rivals := w.rivals(f, o.takes); rivals.Len() < w.fewest[o.slot].Len() {
			w.fewest[o.slot] = rivals
		}
	}
	for _, o := range w.filled {
		if isWanted(o.opening) {
			f.evidence.NoteRivals(lattice.ClassBit(f.Draft.ClassOf[o.slot]), w.fewest[o.slot])
		}
	}
}

// rivals returns the classes of the openings that enter the part with the given vertex.
func (w *worker) rivals(f *family, v uint32) lattice.ClassSet {
	if w.partOf[v] <= w.firstPart {
		part := w.firstPart + uint64(len(w.entering)) + 1
		explored := w.explore(v, part)
		var entering lattice.ClassSet
		for _, o := range w.openings {
			if o.takes < spare && (w.partOf[o.takes] == part || !explored) {
				entering |= lattice.ClassBit(f.Draft.ClassOf[o.slot])
			}
		}
		w.entering = append(w.entering, entering)
	}
	return w.entering[w.partOf[v]-w.firstPart-1]
}

// explore gives a part's number to its vertices, and reports whether it reached them all.
// No way leads back to the instance from beyond a bridge.
func (w *worker) explore(start uint32, part uint64) bool {
	w.partOf[start], w.queue = part, append(w.queue[:0], start)
	for next, seen := 0, 0; next < len(w.queue); next++ {
		arcs := w.arcsOf(w.queue[next])
		if seen += len(arcs); seen > mostPartArcs {
			return false
		}
		for _, a := range arcs {
			switch known := w.partOf[a.to]; {
			case known == part || w.inParent(a.to) || w.outline.system[a.to] != w.outline.system[start]:
			case known > w.firstPart: // It belongs to a part that was given up.
				return false
			default:
				w.partOf[a.to], w.queue = part, append(w.queue, a.to)
			}
		}
	}
	return true
}
