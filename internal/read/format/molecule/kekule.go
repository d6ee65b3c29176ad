package molecule

// maxDetour is the longest chain of double bonds that is shifted to fit one more.
const maxDetour = 200

// kekulize turns the ring bonds that are written as aromatic into single and
// double ones. If no such drawing is found, as when a hydrogen on nitrogen is not
// stated, they stay as written.
func (r *Reader) kekulize() {
	// An atom's scratch is its double bond, or -1.
	for a := range r.Atoms {
		r.Atoms[a].scratch = -1
	}
	// Double bonds go into the aromatic rings first.
	for _, recognised := range []bool{true, false} {
		for i, b := range r.Bonds {
			if from, to := &r.Atoms[b.From], &r.Atoms[b.To]; b.recognised == recognised && r.canDouble(b) && from.scratch < 0 && to.scratch < 0 {
				from.scratch, to.scratch = int32(i), int32(i)
			}
		}
	}
	for a := range int32(len(r.Atoms)) {
		if r.Atoms[a].needsDouble && r.Atoms[a].scratch < 0 && !r.shift(a, a+1, maxDetour) {
			return
		}
	}
	for i := range r.Bonds {
		if b := &r.Bonds[i]; b.Kind == Aromatic && b.inRing {
			if b.Kind = Single; r.Atoms[b.From].scratch == int32(i) {
				b.Kind = Double
			}
		}
	}
}

func (r *Reader) canDouble(b Bond) bool {
	return b.Kind == Aromatic && b.inRing && r.Atoms[b.From].needsDouble && r.Atoms[b.To].needsDouble
}

// shift finds a double bond for an atom, taking a neighbour from its partner if
// that can get another. Atoms visited in this search bear its stamp.
func (r *Reader) shift(a, stamp int32, depth int) bool {
	visited := r.rings.distance
	visited[a] = stamp
	for _, l := range r.around(a) {
		if depth == 0 || visited[l.atom] == stamp || !r.canDouble(r.Bonds[l.bond]) {
			continue
		}
		visited[l.atom] = stamp
		taken := r.Atoms[l.atom].scratch
		if taken < 0 || r.shift(r.Bonds[taken].From+r.Bonds[taken].To-l.atom, stamp, depth-1) {
			r.Atoms[a].scratch, r.Atoms[l.atom].scratch = l.bond, l.bond
			return true
		}
	}
	return false
}
