package expand

import (
	"math/bits"

	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// An extension is perfect if every embedding of its pattern has it. This file tests that on
// each instance, and finds the extension's rivals: those that enter the same connected
// part of the graph outside the instance.

// mostPartArcs is how far a part is explored. A larger one is taken to be entered by
// every extension, which only costs some pruning.
const mostPartArcs = 1024

// examiner is a worker's memory for that.
type examiner struct {
	outline outline
	// harmless is how the last instance looked that told nothing.
	harmless look
	// Parts are numbered on from one instance to the next. Those after firstPart belong
	// to the one in hand, and entering lists the classes that enter each.
	partOf    []uint64
	firstPart uint64
	entering  []lattice.ClassSet
	queue     []uint32
	// fewest holds, for each slot, the rivals of its best opening.
	fewest []lattice.ClassSet
}

// look is the slots that an instance fills, and those that it fills with ring edges.
type look struct {
	*family
	slots, onRing uint64
}

// examine adds the instance in hand to the evidence on its pattern.
func (w *worker) examine(f *family) {
	perfect := f.evidence.Perfect()
	if perfect == 0 {
		return
	}
	if w.learnGraph(); len(w.words) > 0 && f.bitwise && w.tellsNothing(f, perfect) {
		return
	}
	w.findOpenings(f)
	w.fillOpenSlots(f)
	// The instance stands for all its symmetric embeddings, so it must fill a whole class.
	for slot, class := range f.Draft.ClassOf {
		if at := int(w.filledAt[slot]); at >= len(w.filled) || w.filled[at].slot != int32(slot) {
			perfect &^= lattice.ClassBit(class)
		}
	}
	if f.evidence.Refute(^perfect); perfect == 0 {
		return
	}
	w.firstPart, w.entering = w.firstPart+uint64(len(w.entering)), w.entering[:0]
	w.partOf = wire.Resize(w.partOf, w.vertices())
	w.fewest = wire.Resize(w.fewest, len(f.Slots))
	for _, o := range w.filled {
		w.fewest[o.slot] = ^lattice.ClassSet(0)
	}
	// Any one of a slot's openings serves the argument.
	for _, o := range w.openings {
		if o.takes < spare && perfect&lattice.ClassBit(f.Draft.ClassOf[o.slot]) != 0 {
			rivals := lattice.ClassSet(0)
			if system := w.outline.system; system[o.takes] == system[w.parent[f.Slots[o.slot].From]] {
				rivals = w.rivals(f, o.takes)
			}
			if bits.OnesCount64(uint64(rivals)) < bits.OnesCount64(uint64(w.fewest[o.slot])) {
				w.fewest[o.slot] = rivals
			}
		}
	}
	for _, o := range w.filled {
		if class := f.Draft.ClassOf[o.slot]; o.takes < spare && perfect&lattice.ClassBit(class) != 0 {
			f.evidence.Note(class, !w.outline.repeated.Has(o.takes), w.fewest[o.slot])
		}
	}
}

func (w *worker) tellsNothing(f *family, perfect lattice.ClassSet) bool {
	var onRing, all twoCount
	for i := range w.words {
		word := &w.words[i]
		edges := word.usable(word.parent)
		onRing, _ = w.fillSlots(f, word, edges&w.outline.ringEdges[i], onRing)
		all, _ = w.fillSlots(f, word, edges&^w.outline.ringEdges[i], all)
	}
	if all.once |= onRing.once; perfect&f.closingClasses != 0 {
		all, _ = w.fillClosingSlots(f, all)
	}
	if look := (look{f, all.once, onRing.once}); look != w.harmless {
		lacking := ^all.once & (1<<len(f.Slots) - 1)
		if f.Draft.Classes(lacking)&perfect != 0 || !f.evidence.Covers(perfect&^f.closingClasses, f.Draft.Classes(onRing.once)) {
			return false
		}
		w.harmless = look
	}
	return true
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
