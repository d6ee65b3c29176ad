// Package molecule reads SMILES and molfiles as graphs, whose vertices are
// labelled with element symbols and whose edges with the names of bonds.
package molecule

import (
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/chem"
	"github.com/gravel/gravel/internal/base/wire"
)

// Reader reads one molecule after another, reusing its memory.
type Reader struct {
	// Hydrogens keeps the hydrogens that are written as atoms.
	Hydrogens bool
	// AsWritten turns off the recognition of aromatic rings.
	AsWritten bool

	atoms []atom
	bonds []bond
	// links lists each atom's bonds, from the atom's firstLink on.
	links []link

	smiles smilesState
	rings  ringFinder
	fusion fusion
}

type atom struct {
	symbol string
	charge int8
	// hydrogens counts those not written as atoms, or is implicit.
	hydrogens int8
	aromatic  bool
	inRing    bool
	// needsDouble says that one of its aromatic bonds stands for a double bond.
	needsDouble bool
	// electrons is what the atom gives to an aromatic ring, or unfit.
	electrons int8

	firstLink, degree int32
	// scratch belongs to the step at hand.
	scratch int32
}

const (
	implicit = -1
	unfit    = -1
)

type bondKind uint8

// The kinds up to hydrogenBond are numbered as in a molfile.
const (
	single bondKind = iota + 1
	double
	triple
	aromatic
	singleOrDouble
	singleOrAromatic
	doubleOrAromatic
	anyBond
	dative
	hydrogenBond
	quadruple
	// unstated is a SMILES bond between aromatic atoms that has no symbol.
	unstated
)

var (
	bondNames = [...]string{"", "single", "double", "triple", "aromatic", "single-or-double", "single-or-aromatic", "double-or-aromatic", "any", "dative", "hydrogen", "quadruple"}
	// bondOrders is what each kind takes of an atom's valence, at least.
	bondOrders = [...]int{0, 1, 2, 3, 1, 1, 1, 1, 1, 0, 0, 4}
)

type bond struct {
	from, to int32
	kind     bondKind
	inRing   bool
	// recognised says that the bond was found to be in an aromatic ring.
	recognised bool
}

type link struct{ atom, bond int32 }

func (r *Reader) reset() { r.atoms, r.bonds = r.atoms[:0], r.bonds[:0] }

func (r *Reader) around(a int32) []link {
	return r.links[r.atoms[a].firstLink:][:r.atoms[a].degree]
}

// connect lists each atom's bonds.
func (r *Reader) connect() {
	for _, b := range r.bonds {
		r.atoms[b.from].degree++
		r.atoms[b.to].degree++
	}
	var next int32
	for i := range r.atoms {
		a := &r.atoms[i]
		a.firstLink, next, a.degree = next, next+a.degree, 0
	}
	r.links = wire.Resize(r.links, int(next))
	attach := func(a *atom, l link) {
		r.links[a.firstLink+a.degree] = l
		a.degree++
	}
	for i, b := range r.bonds {
		attach(&r.atoms[b.from], link{b.to, int32(i)})
		attach(&r.atoms[b.to], link{b.from, int32(i)})
	}
}

// bondedTwice returns two atoms with more than one bond between them.
func (r *Reader) bondedTwice() (a, b int32, found bool) {
	for a := range int32(len(r.atoms)) {
		for _, l := range r.around(a) {
			if r.atoms[l.atom].scratch == a+1 {
				return a, l.atom, true
			}
			r.atoms[l.atom].scratch = a + 1
		}
	}
	return 0, 0, false
}

// finish makes g the graph of the connected molecule.
func (r *Reader) finish(g *graph.Graph) {
	r.markRings()
	for i := range r.bonds {
		// Between two rings no symbol means a single bond. Aromatic atoms outside
		// any ring are pieces of one, as in a query.
		if b := &r.bonds[i]; b.kind == unstated {
			if b.kind = aromatic; !b.inRing && r.atoms[b.from].inRing && r.atoms[b.to].inRing {
				b.kind = single
			}
		}
	}
	if !r.AsWritten {
		r.recogniseAromatic()
	}
	g.Reset()
	for i := range r.atoms {
		a := &r.atoms[i]
		if a.scratch = -1; a.symbol != "H" || r.Hydrogens {
			a.scratch = int32(len(g.Vertices))
			g.Vertices = append(g.Vertices, graph.Vertex{Label: a.symbol})
		}
	}
	for _, b := range r.bonds {
		if from, to := r.atoms[b.from].scratch, r.atoms[b.to].scratch; from >= 0 && to >= 0 {
			g.Edges = append(g.Edges, graph.Edge{From: int(from), To: int(to), Label: bondNames[b.kind]})
		}
	}
}

// elements maps each symbol, and its lower case, to the symbol.
var elements = func() map[string]string {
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
