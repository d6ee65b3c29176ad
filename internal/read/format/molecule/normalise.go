package molecule

import (
	"slices"

	"github.com/gravel/gravel/internal/base/chem"
	"github.com/gravel/gravel/internal/base/wire"
)

// Some groups are drawn in two ways: with an atom that has more bonds than its octet allows,
// or with separated charges. This file turns the first into the second, by the rules that
// RDKit documents for its sanitisation.

func (r *Reader) normalise() {
	metals := false
	for index := range int32(len(r.Atoms)) {
		switch a := &r.Atoms[index]; {
		case a.Symbol == "C" || a.Symbol == "O":
		case a.Charge == 0 && a.Symbol == "N":
			r.normaliseNitrogen(index)
		case a.Charge == 0 && a.Symbol == "P":
			r.normalisePhosphorus(index)
		case a.Charge == 0 && slices.Contains(halogens[1:], a.Symbol):
			r.normaliseHalogen(index)
		default:
			metals = metals || isMetal(a.Symbol)
		}
	}
	for index := int32(0); metals && index < int32(len(r.Atoms)); index++ {
		r.normaliseLigand(index)
	}
}

// valence counts an atom's bonds by their orders, with the hydrogens that are written on it.
func (r *Reader) valence(index int32) int {
	return r.survey(index).valence + max(0, int(r.Atoms[index].Hydrogens))
}

// separate lowers the order of the first bond of a kind to a neutral atom of an element, which
// takes the pair of electrons. It reports whether there was one.
func (r *Reader) separate(index int32, kind BondKind, symbol string) bool {
	for _, l := range r.around(index) {
		if b, far := &r.Bonds[l.bond], &r.Atoms[l.atom]; b.Kind == kind && far.Symbol == symbol && far.Charge == 0 {
			b.Kind, far.Charge = kind-1, -1
			r.Atoms[index].Charge++
			return true
		}
	}
	return false
}

// normaliseNitrogen handles nitro groups, N-oxides, azides and diazo compounds. In a query such as
// N(=O)=O, the fifth bond is left open.
func (r *Reader) normaliseNitrogen(index int32) {
	if r.Atoms[index].degree < 2 {
		return
	}
	if valence := r.valence(index) + int(wire.Bit(r.survey(index).aromatic)); (valence == 4 || valence == 5) && !r.separate(index, Double, "O") {
		r.separate(index, Triple, "N")
	}
}

// normalisePhosphorus handles C=P(=O)X and N=P(=O)X.
func (r *Reader) normalisePhosphorus(index int32) {
	isYlide := func(l link) bool {
		far := &r.Atoms[l.atom]
		return r.Bonds[l.bond].Kind == Double && (far.Symbol == "C" || far.Symbol == "N") && far.degree > 1
	}
	if r.Atoms[index].degree == 3 && r.valence(index) == 5 && slices.ContainsFunc(r.around(index), isYlide) {
		r.separate(index, Double, "O")
	}
}

// normaliseHalogen handles perchlorates and their kin.
func (r *Reader) normaliseHalogen(index int32) {
	if slices.Contains([]int{3, 5, 7}, r.valence(index)) && !slices.ContainsFunc(r.around(index), func(l link) bool { return r.Atoms[l.atom].Symbol != "O" }) {
		for r.separate(index, Double, "O") {
		}
	}
}

// normaliseLigand makes a single bond to a metal dative, if the other atom has one bond too many.
func (r *Reader) normaliseLigand(index int32) {
	a := &r.Atoms[index]
	most := mostBonds[chem.AtomicNumber(a.Symbol)-int(a.Charge)]
	if isMetal(a.Symbol) || a.Symbol == "H" || a.Symbol == "F" || most == 0 || a.degree > 8 {
		return
	}
	s, valence := r.survey(index), r.valence(index)
	if valence <= most && (!s.aromatic || valence < most || s.neighbours+max(0, int(a.Hydrogens)) != 4) {
		return
	}
	// The metal with the fewest such bonds so far gets it, or else the one that the ligand does not chelate.
	best, fewest := int32(-1), 0
	for _, l := range r.around(index) {
		if r.Bonds[l.bond].Kind == Single && isMetal(r.Atoms[l.atom].Symbol) {
			if claims := 2*(int(r.Atoms[l.atom].degree)-r.survey(l.atom).neighbours) + int(wire.Bit(r.chelates(l.atom, link{index, l.bond}, chelateReach))); best < 0 || claims < fewest {
				best, fewest = l.bond, claims
			}
		}
	}
	if best >= 0 {
		r.Bonds[best].Kind = Dative
	}
}

// chelateReach is the most bonds from a ligand's atom back to its metal.
const chelateReach = 5

// chelates reports whether a few bonds lead on from an atom to a metal, through no other.
func (r *Reader) chelates(metal int32, from link, bonds int) bool {
	if isMetal(r.Atoms[from.atom].Symbol) || bonds == 0 || r.Atoms[from.atom].degree > 8 {
		return from.atom == metal
	}
	return slices.ContainsFunc(r.around(from.atom), func(l link) bool { return l.bond != from.bond && r.chelates(metal, l, bonds-1) })
}

// mostBonds holds the highest valence of each non-metal, by its atomic number.
var mostBonds = map[int]int{5: 3, 6: 4, 7: 3, 8: 2, 9: 1, 14: 4, 15: 5, 16: 6, 17: 1, 32: 4, 33: 5, 34: 6, 35: 1, 51: 5, 52: 6, 53: 5, 85: 5}

func isMetal(symbol string) bool {
	outer, _ := shell(symbol)
	return outer == 0 && chem.AtomicNumber(symbol) > 0 && !slices.Contains(halogens, symbol) && !slices.Contains([]string{"H", "At", "He", "Ne", "Ar", "Kr", "Xe", "Rn"}, symbol)
}
