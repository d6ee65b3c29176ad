package expand

// look is the slots that an instance fills with ring edges, and the perfect ones that it fills with no others.
type look struct {
	*family
	stamp              uint32
	onRing, onlyOnRing uint64
}

// examineByMask is the fast way to examine, for the graphs and families that suit growByMask.
func (w *worker) examineByMask(f *family) {
	if w.last.family != f || w.last.stamp != w.stamp {
		w.noteLabels(f)
		w.perfect = f.Draft.Slots(f.evidence.Perfect())
	}
	var onRing, others twoCount
	for i := range w.words {
		word := &w.words[i]
		edges := word.usable(word.parent)
		onRing, _ = w.fillSlots(f, word, edges&w.outline.ringEdges[i], onRing)
		others, _ = w.fillSlots(f, word, edges&^w.outline.ringEdges[i], others)
	}
	if w.perfect&f.closingSlots != 0 {
		others, _ = w.fillClosingSlots(f, others)
	}
	if lacking := w.perfect &^ (onRing.once | others.once); lacking != 0 {
		f.evidence.NoteLacking(f.Draft.Classes(lacking))
		w.perfect = f.Draft.Slots(f.evidence.Perfect())
	}
	// A slot that a bridge fills too needs no rival.
	onlyOnRing := w.perfect & onRing.once &^ others.once
	if look := (look{f, w.stamp, onRing.once, onlyOnRing}); look != w.last {
		if w.last, w.doubtful = look, 0; onlyOnRing != 0 {
			w.doubtful = f.evidence.MayGainRivals(f.Draft.Classes(onlyOnRing), f.Draft.Classes(onRing.once))
		}
	}
	if w.doubtful != 0 {
		w.findRivalsByMask(f, onlyOnRing)
	}
}

// findRivalsByMask walks the parts that the given slots enter, along ring edges.
func (w *worker) findRivalsByMask(f *family, slots uint64) {
	var left [maxWords]uint64
	copy(left[:], w.outline.ringEdges[:len(w.words)])
	for i := range w.words {
		for word := &w.words[i]; left[i]&word.parent.border != 0; {
			edge := left[i] & word.parent.border & -(left[i] & word.parent.border)
			entering := w.explorePart(f, word.from(word.parent, edge).far, &left)
			if entering&(entering-1) != 0 {
				f.evidence.NoteRivals(w.doubtful&f.Draft.Classes(entering&slots), f.Draft.Classes(entering))
			}
		}
	}
}

// explorePart takes the edges of a vertex's part from those left, and returns the slots that enter it.
func (w *worker) explorePart(f *family, start uint8, left *[maxWords]uint64) uint64 {
	var entering twoCount
	w.queue = append(w.queue[:0], uint32(start))
	for next := 0; next < len(w.queue); next++ {
		v := uint8(w.queue[next])
		for i := range w.words {
			word := &w.words[i]
			edges := word.at[v].border & left[i]
			if left[i] &^= edges; edges&word.parent.border != 0 {
				entering, _ = w.fillSlots(f, word, edges&word.parent.border, entering)
			}
			for edges &^= word.parent.border; edges != 0; edges &= edges - 1 {
				w.queue = append(w.queue, uint32(word.from(word.at[v], edges&-edges).far))
			}
		}
	}
	return entering.once
}
