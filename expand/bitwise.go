package expand

import (
	"math/bits"

	"github.com/gravel/gravel/internal/base/wire"
)

// This file is the fast way to grow a parent's children, for graphs with masks
// and families of up to maxBitSlots slots, all with codes; openings.go is the general way. Sets
// of slots and of codes are words here. A child's extensions are ORed into its
// step's set, which reaches the counters once for all instances in a graph.
const maxBitSlots = 64

// extensionSet is the extensions that one step's children have had.
type extensionSet struct{ slots, codes uint64 }

// slotBits turns the low byte of an entry of a family's table into its slot's bit.
var slotBits = func() (table [256]uint64) {
	for entry := range 2 * maxBitSlots {
		table[entry] = 1 << (entry >> 1)
	}
	return table
}()

// growByMask grows the children of the parent, which is a source with the given vertex, if
// any. It returns how many there are, and how many arcs lead out of the parent.
func (w *worker) growByMask(f *family, source int, added uint32) (children, border int) {
	var set twoCount
	var closing uint64
	for i := range w.words {
		word := &w.words[i]
		word.take(source, added)
		edges := word.usable(word.parent)
		set, word.growing = w.fillSlots(f, word, edges, set)
		border += bits.OnesCount64(edges)
	}
	if len(f.closing) > 0 {
		set, closing = w.fillClosingSlots(f, set)
	}
	for i := range w.words {
		word := &w.words[i]
		for edges := word.growing; edges != 0; edges &= edges - 1 {
			end := word.from(word.parent, edges&-edges)
			slot := uint8(f.table[int(w.position[end.near])*f.stride+int(end.code)] >> 1)
			if f.ruled>>(slot%64)&1 != 0 && !f.steps[slot].rule.KeepsLeaf(w.parent, uint32(end.far)) {
				continue
			}
			children++
			gained := extensionSet{set.without(slot), w.codesAt[end.far].without(end.backCode)}
			if gained.codes&irregular != 0 || w.closesRing(end.far) {
				gained = w.unusualExtensions(f, slot, end, set)
			}
			w.note(slot, gained)
		}
	}
	for ; closing != 0; closing &= closing - 1 {
		slot := uint8(bits.TrailingZeros64(closing))
		if s := f.steps[slot]; s.rule.KeepsClosing(w.parent, s.route.Kind.Directed()) {
			children++
			w.note(slot, extensionSet{slots: set.without(slot)})
		}
	}
	return children, border
}

// fillSlots adds to set the slots that some border edges fill, and returns the
// edges that give a child. Its loop neither stores nor branches.
func (w *worker) fillSlots(f *family, word *maskWord, edges uint64, set twoCount) (_ twoCount, growing uint64) {
	position, table, stride := (*[maxMaskVertices]uint16)(w.position), f.table, f.stride
	for edges != 0 {
		edge := edges & -edges
		end := word.from(word.parent, edge)
		entry := table[int(position[end.near])*stride+int(end.code)]
		slot := slotBits[uint8(entry)]
		set = twoCount{set.once | slot, set.twice | slot&(set.once|-uint64(end.spare))}
		growing |= edge & -uint64(entry&1)
		edges ^= edge
	}
	return set, growing
}

// fillClosingSlots adds to set the slots between the parent's own vertices, and
// returns those that give a child.
func (w *worker) fillClosingSlots(f *family, set twoCount) (_ twoCount, growing uint64) {
	for _, c := range f.closing {
		from, to := w.parent[c.from], w.parent[c.to]
		joined := uint64(wire.Bit(from == to))
		for i := range w.words {
			joined |= w.words[i].at[uint8(from)].border & w.words[i].at[uint8(to)].border
		}
		if joined == 0 {
			continue
		}
		if copies, slot := w.copies(from, to, c.kind), uint64(1)<<c.slot; copies > c.copies {
			set = twoCount{set.once | slot, set.twice | slot&-uint64(wire.Bit(copies > c.copies+1))}
			growing |= slot & -uint64(wire.Bit(f.steps[c.slot] != nil))
		}
	}
	return set, growing
}

// closesRing reports whether more than one edge joins a vertex to the parent.
func (w *worker) closesRing(leaf uint8) bool {
	var joining uint64
	for i := range w.words {
		edges := w.words[i].at[leaf].border & w.words[i].parent.border
		joining += uint64(wire.Bit(edges != 0)) + uint64(wire.Bit(edges&(edges-1) != 0))
	}
	return joining > 1
}

// unusualExtensions finds a child's extensions where its new vertex closes a ring or
// has irregular arcs. Those at the new vertex go straight to the tally.
func (w *worker) unusualExtensions(f *family, slot uint8, end *end, set twoCount) extensionSet {
	if w.tally == nil {
		return extensionSet{}
	}
	w.countAtLeaf(f, f.steps[slot], uint32(end.far))
	lost := w.slotsAt(f, end.far, 0)
	// A slot that the vertex fills may be filled by another edge too. That needs a
	// second look only if the step's set lacks the slot.
	if lost&set.twice&^w.seen[slot%64].slots == 0 {
		return extensionSet{slots: set.once &^ lost}
	}
	return extensionSet{slots: w.slotsAt(f, end.far, ^uint64(0)) | set.once&f.closingSlots | uint64(end.spare)<<(slot%64)}
}

// slotsAt returns the slots that the parent's border edges to a vertex fill, or
// with all bits of others set, those that its other border edges fill.
func (w *worker) slotsAt(f *family, v uint8, others uint64) uint64 {
	var set twoCount
	for i := range w.words {
		word := &w.words[i]
		set, _ = w.fillSlots(f, word, word.usable(word.parent)&(word.at[v].border^others), set)
	}
	return set.once
}

func (w *worker) note(slot uint8, gained extensionSet) {
	h := &w.seen[slot&63]
	*h = extensionSet{h.slots | gained.slots, h.codes | gained.codes}
	w.grown |= 1 << (slot & 63)
}

// countSeen moves the extensions seen for a family in one graph to the counters.
func (w *worker) countSeen(f *family) {
	for ; w.grown != 0; w.grown &= w.grown - 1 {
		slot := bits.TrailingZeros64(w.grown) % 64
		s, h := f.steps[slot], w.seen[slot]
		if w.seen[slot], w.present = (extensionSet{}), append(w.present, s.child); w.tally == nil {
			continue
		}
		cells, in := w.tally.Cells[s.firstCounter:], w.sighting
		for ; h.slots != 0; h.slots &= h.slots - 1 {
			cells[s.counter[bits.TrailingZeros64(h.slots)]].Hit(in)
		}
		for ; h.codes != 0; h.codes &= h.codes - 1 {
			cells[len(s.counter)+bits.TrailingZeros64(h.codes)-1].Hit(in)
		}
	}
}
