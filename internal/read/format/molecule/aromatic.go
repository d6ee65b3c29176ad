package molecule

import "slices"

// A ring is aromatic if each atom has a p orbital to give and these hold 4n+2
// electrons. So is the rim of a few fused rings that meets the rule as a whole,
// as in azulene. This is the model that RDKit documents as its default.
const (
	maxFusedRings = 6
	maxFusedSize  = 24
	// maxFusions bounds the sets of rings tried around one ring.
	maxFusions = 2000
)

func (r *Reader) recogniseAromatic() {
	for a := range int32(len(r.Atoms)) {
		r.assess(a)
	}
	r.findRings()
	rings := int32(len(r.rings.ends) - 1)
	for ring := range rings {
		r.fusion.rings = append(r.fusion.rings[:0], ring)
		r.tryRim()
	}
	for ring := range rings {
		// Only a rim with a bond that is still plain can add anything.
		if slices.ContainsFunc(r.rings.ring(ring), func(step link) bool { return !r.Bonds[step.bond].recognised }) {
			r.fusion.rings, r.fusion.tried = append(r.fusion.rings[:0], ring), 0
			r.fuse(r.appendNeighbours(nil, ring), 0)
		}
	}
	if slices.ContainsFunc(r.Bonds, func(b Bond) bool { return b.Kind == Aromatic && b.inRing && !b.recognised }) {
		r.kekulize()
	}
	for i := range r.Bonds {
		if b := &r.Bonds[i]; b.recognised && b.Kind <= Double {
			b.Kind = Aromatic
		}
	}
}

// surroundings sums up an atom's bonds.
type surroundings struct {
	neighbours, valence, multiple int
	aromatic                      bool
	// outward is the atom at the end of a multiple bond outside the rings, if any.
	outward *Atom
}

func (r *Reader) survey(a int32) (s surroundings) {
	for _, l := range r.around(a) {
		b := r.Bonds[l.bond]
		order := bondOrders[b.Kind]
		s.neighbours, s.valence, s.aromatic = s.neighbours+min(order, 1), s.valence+order, s.aromatic || b.Kind == Aromatic
		if order > 1 {
			if s.multiple++; !b.inRing {
				s.outward = &r.Atoms[l.atom]
			}
		}
	}
	return s
}

// assess works out what an atom would give to an aromatic ring.
func (r *Reader) assess(index int32) {
	a := &r.Atoms[index]
	if a.electrons = unfit; !a.InRing {
		return
	}
	outer, period := shell(a.Symbol)
	if outer == 0 {
		return
	}
	s, electrons := r.survey(index), outer-int(a.Charge)
	if a.Symbol == "N" && s.valence > 3 && a.Charge == 0 && s.outward != nil && s.outward.Symbol == "O" {
		// An N-oxide drawn with five bonds is the same as one drawn with charges.
		electrons, s.valence, s.multiple, s.outward = 4, s.valence-1, s.multiple-1, nil
	}
	hydrogens := max(0, int(a.Hydrogens))
	free := min(electrons, 8-electrons) - s.valence - hydrogens
	if period > 2 && s.aromatic && free < 0 && free%2 != 0 && s.valence+hydrogens < electrons && !r.Outdated {
		a.needsDouble = true // It has a higher valence, as in a phosphazene.
		return
	}
	if a.needsDouble = s.aromatic && free > 0; a.needsDouble {
		free, s.multiple = free-1, s.multiple+1
	}
	if a.Hydrogens == Implicit && free > 0 {
		unpaired := min(free, int(a.Radicals))
		hydrogens, free = hydrogens+free-unpaired, unpaired
	}
	switch {
	case free < 0, free > 0 && (a.Symbol != "C" || a.Charge != 0), s.neighbours+hydrogens > 3, s.multiple > 1:
	case s.outward != nil && pullsHarder(s.outward.Symbol, outer, period):
		a.electrons = 0
	case s.multiple == 1:
		a.electrons = 1
	case electrons > 4 || free == 2:
		a.electrons = 2
	case electrons == 3 && a.Charge > 0:
		a.electrons = 0
	}
}

// pullsHarder reports whether an element is more electronegative than another.
func pullsHarder(symbol string, outer, period int) bool {
	o, p := shell(symbol)
	return o > outer || o == outer && p < period
}

// fusion is the set of fused rings being tried.
type fusion struct {
	rings []int32
	tried int
}

// fuse tries each connected set that adds to the rings in hand. The rings that
// border on them are in border, and those before next have had their turn.
func (r *Reader) fuse(border []int32, next int) {
	u := &r.fusion
	for ; next < len(border) && u.tried < maxFusions; next++ {
		u.rings, u.tried = append(u.rings, border[next]), u.tried+1
		if r.tryRim(); len(u.rings) < maxFusedRings {
			r.fuse(r.appendNeighbours(border, border[next]), next+1)
		}
		u.rings = u.rings[:len(u.rings)-1]
	}
}

// appendNeighbours adds the new rings that share just one bond with a ring.
func (r *Reader) appendNeighbours(border []int32, ring int32) []int32 {
	f := &r.rings
	for _, step := range f.ring(ring) {
		for _, other := range f.through[step.bond] {
			small := max(len(f.ring(ring)), len(f.ring(other))) <= maxFusedSize
			if small && other != r.fusion.rings[0] && !slices.Contains(border, other) && f.shared(f.ring(ring), other) == 1 {
				border = append(border, other)
			}
		}
	}
	return border
}

// tryRim marks the rim of the rings in hand, if it is aromatic.
func (r *Reader) tryRim() {
	f, set := &r.rings, r.fusion.rings
	// An atom in three of the rings is inside the rim.
	memberships, electrons := f.distance, 0
	for _, ring := range set {
		for _, step := range f.ring(ring) {
			switch memberships[step.atom]++; memberships[step.atom] {
			case 1:
				electrons += int(r.Atoms[step.atom].electrons)
			case 3:
				electrons -= int(r.Atoms[step.atom].electrons)
			}
		}
	}
	for _, ring := range set {
		for _, step := range f.ring(ring) {
			memberships[step.atom] = 0
			if electrons%4 == 2 && !slices.ContainsFunc(f.through[step.bond], func(other int32) bool { return other != ring && slices.Contains(set, other) }) {
				r.Bonds[step.bond].recognised = true
			}
		}
	}
}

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
		if !recognised && !r.Outdated {
			r.pairOutwards()
		}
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

// pairOutwards gives double bonds to atoms in breadth-first order. Where a ring has two ways to
// place them, that gives the one that RDKit picks.
func (r *Reader) pairOutwards() {
	seen := make([]bool, len(r.Atoms))
	for first := range int32(len(r.Atoms)) {
		for queue := []int32{first}; len(queue) > 0; queue = queue[1:] {
			a := queue[0]
			if seen[a] {
				continue
			}
			seen[a] = true
			for _, l := range r.around(a) {
				b := r.Bonds[l.bond]
				if b.Kind == Aromatic && b.inRing {
					queue = append(queue, l.atom)
				}
				if r.canDouble(b) && r.Atoms[a].scratch < 0 && r.Atoms[l.atom].scratch < 0 {
					r.Atoms[a].scratch, r.Atoms[l.atom].scratch = l.bond, l.bond
				}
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
