// Package molecule turns the atoms and bonds that a Parser has read into a graph
// labelled with element symbols and the names of bonds. It finds the aromatic rings.
package molecule

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/chem"
	"github.com/gravel/gravel/internal/base/wire"
)

// Reader takes in one molecule after another, reusing its memory.
type Reader struct {
	// Hydrogens keeps the hydrogens that are written as atoms.
	Hydrogens bool
	// AsWritten turns off the recognition of aromatic rings.
	AsWritten bool
	// Outdated reads as the first release did, which normalised nothing.
	Outdated bool
	// Charges makes formal charges part of the labels.
	Charges bool
	// Formulas gives ions and heteroatoms an id that spells their hydrogens and charge.
	Formulas bool

	Atoms []Atom
	Bonds []Bond
	// links lists each atom's bonds, from the atom's firstLink on.
	links []link

	rings  ringFinder
	fusion fusion
}

// Atom is an atom as it is written, and what is found out about it.
type Atom struct {
	Symbol string
	Charge int8
	// Hydrogens counts those not written as atoms, or is implicit.
	Hydrogens int8
	// Radicals counts unpaired electrons, which take the place of implicit hydrogens.
	Radicals int8
	Aromatic bool
	InRing   bool
	// needsDouble says that one of its aromatic bonds stands for a double bond.
	needsDouble bool
	// electrons is what the atom gives to an aromatic ring, or unfit.
	electrons int8

	firstLink, degree int32
	// scratch belongs to the step at hand.
	scratch int32
}

// Implicit is a number of hydrogens that is not written.
const (
	Implicit = -1
	unfit    = -1
)

// BondKind is an order or a kind of bond.
type BondKind uint8

// The kinds up to hydrogenBond are numbered as in a molfile.
const (
	Single BondKind = iota + 1
	Double
	Triple
	Aromatic
	singleOrDouble
	singleOrAromatic
	doubleOrAromatic
	AnyBond
	Dative
	HydrogenBond
	Quadruple
	// Unstated is a SMILES bond between aromatic atoms that has no symbol.
	Unstated
)

var (
	bondNames = [...]string{"", "single", "double", "triple", "aromatic", "single-or-double", "single-or-aromatic", "double-or-aromatic", "any", "dative", "hydrogen", "quadruple"}
	// bondOrders is what each kind takes of an atom's valence, at least.
	bondOrders = [...]int{0, 1, 2, 3, 1, 1, 1, 1, 1, 0, 0, 4}
)

// Bond joins two atoms.
type Bond struct {
	From, To int32
	Kind     BondKind
	inRing   bool
	// recognised says that the bond was found to be in an aromatic ring.
	recognised bool
}

type link struct{ atom, bond int32 }

// Reset begins a molecule.
func (r *Reader) Reset() { r.Atoms, r.Bonds = r.Atoms[:0], r.Bonds[:0] }

func (r *Reader) around(a int32) []link {
	return r.links[r.Atoms[a].firstLink:][:r.Atoms[a].degree]
}

// Connect lists each atom's bonds.
func (r *Reader) Connect() {
	for _, b := range r.Bonds {
		r.Atoms[b.From].degree++
		r.Atoms[b.To].degree++
	}
	var next int32
	for i := range r.Atoms {
		a := &r.Atoms[i]
		a.firstLink, next, a.degree = next, next+a.degree, 0
	}
	r.links = wire.Resize(r.links, int(next))
	attach := func(a *Atom, l link) {
		r.links[a.firstLink+a.degree] = l
		a.degree++
	}
	for i, b := range r.Bonds {
		attach(&r.Atoms[b.From], link{b.To, int32(i)})
		attach(&r.Atoms[b.To], link{b.From, int32(i)})
	}
}

// SetValence gives an atom the hydrogens that its bonds leave of a valence.
func (r *Reader) SetValence(atom, valence int) {
	s := r.survey(int32(atom))
	r.Atoms[atom].Hydrogens = int8(min(max(0, valence-s.valence-int(wire.Bit(s.aromatic))), 99))
}

// BondedTwice returns two atoms with more than one bond between them.
func (r *Reader) BondedTwice() (a, b int32, found bool) {
	for a := range int32(len(r.Atoms)) {
		for _, l := range r.around(a) {
			if r.Atoms[l.atom].scratch == a+1 {
				return a, l.atom, true
			}
			r.Atoms[l.atom].scratch = a + 1
		}
	}
	return 0, 0, false
}

// Finish makes g the graph of the connected molecule.
func (r *Reader) Finish(g *graph.Graph) {
	r.MarkRings()
	for i := range r.Bonds {
		// Between two rings no symbol means a single bond. Aromatic atoms outside
		// any ring are pieces of one, as in a query.
		if b := &r.Bonds[i]; b.Kind == Unstated {
			if b.Kind = Aromatic; !b.inRing && r.Atoms[b.From].InRing && r.Atoms[b.To].InRing {
				b.Kind = Single
			}
		}
	}
	if !r.AsWritten && !r.Outdated {
		r.normalise()
	}
	g.Reset()
	for i := range r.Atoms {
		if r.keeps(&r.Atoms[i]) {
			g.Vertices = append(g.Vertices, r.vertex(int32(i)))
		}
	}
	if !r.AsWritten {
		r.recogniseAromatic()
	}
	for i, kept := 0, int32(0); i < len(r.Atoms); i++ {
		a := &r.Atoms[i]
		if a.scratch = -1; r.keeps(a) {
			a.scratch, kept = kept, kept+1
		}
	}
	for _, b := range r.Bonds {
		if from, to := r.Atoms[b.From].scratch, r.Atoms[b.To].scratch; from >= 0 && to >= 0 {
			g.Edges = append(g.Edges, graph.Edge{From: int(from), To: int(to), Label: bondNames[b.Kind]})
		}
	}
}

func (r *Reader) keeps(a *Atom) bool { return a.Symbol != "H" || r.Hydrogens }

func (r *Reader) vertex(index int32) graph.Vertex {
	a := &r.Atoms[index]
	v := graph.Vertex{Label: a.Symbol}
	if r.Charges && a.Charge != 0 {
		v.Label = chem.Atom{Symbol: a.Symbol, Charge: int(a.Charge)}.String()
	}
	if r.Formulas && (a.Symbol != "C" || a.Charge != 0) {
		v.ID = chem.Atom{Symbol: a.Symbol, Hydrogens: r.hiddenHydrogens(index), Charge: int(a.Charge)}.String()
	}
	return v
}

// hiddenHydrogens counts those of an atom that get no vertex. Where they are not written,
// they fill its least valence that the bonds allow.
func (r *Reader) hiddenHydrogens(index int32) int {
	a := &r.Atoms[index]
	hydrogens := max(0, int(a.Hydrogens))
	if outer, period := shell(a.Symbol); a.Hydrogens == Implicit && (outer > 0 || slices.Contains(halogens, a.Symbol)) {
		s, electrons := r.survey(index), cmp.Or(outer, 7)-int(a.Charge)
		free := min(electrons, 8-electrons) - s.valence - int(wire.Bit(s.aromatic))
		for period > 2 && !s.aromatic && free < 0 && s.valence+free+2 <= electrons {
			free += 2
		}
		hydrogens = max(0, free-int(a.Radicals))
	}
	for _, l := range r.around(index) {
		hydrogens += int(wire.Bit(!r.keeps(&r.Atoms[l.atom])))
	}
	return hydrogens
}

var halogens = []string{"F", "Cl", "Br", "I"}

// Elements maps each symbol, and its lower case, to the symbol.
var Elements = func() map[string]string {
	symbols := map[string]string{}
	for symbol := range strings.FieldsSeq(chem.Symbols) {
		symbols[symbol], symbols[strings.ToLower(symbol)] = symbol, symbol
	}
	return symbols
}()

// shell returns a non-metal's outer electrons and its period, or zeros.
func shell(symbol string) (outer, period int) {
	switch symbol {
	case "B":
		return 3, 2
	case "C":
		return 4, 2
	case "N":
		return 5, 2
	case "O":
		return 6, 2
	case "Si":
		return 4, 3
	case "P":
		return 5, 3
	case "S":
		return 6, 3
	case "As":
		return 5, 4
	case "Se":
		return 6, 4
	case "Te":
		return 6, 5
	}
	return 0, 0
}
