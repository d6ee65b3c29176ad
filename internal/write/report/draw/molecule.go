package draw

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/chem"
	"github.com/gravel/gravel/internal/write/report/draw/layout"
)

const (
	bondLength = 34
	// bondGap parts the lines of a multiple bond.
	bondGap  = 5.5
	atomFont = 15
	// A bare line or two says little, so small fragments spell out their carbons.
	mostWithCarbons = 3
)

// isMolecule reports whether a graph is simple and undirected, with bonds between
// elements, or between vertices whose labels were ignored.
func isMolecule(vertices []string, edges []graph.Edge) bool {
	drawable := []chem.Bond{chem.Single, chem.Double, chem.Triple, chem.Aromatic}
	seen := map[[2]int]bool{}
	for _, e := range edges {
		pair := [2]int{min(e.From, e.To), max(e.From, e.To)}
		if e.Directed || e.From == e.To || seen[pair] || !slices.Contains(drawable, chem.BondOf(e.Label)) {
			return false
		}
		seen[pair] = true
	}
	return len(edges) > 0 && !slices.ContainsFunc(vertices, func(label string) bool {
		_, isAtom := chem.ParseAtom(label)
		return label != "" && label != "*" && !isAtom
	})
}

// formula is a molecule on its way to the canvas.
type formula struct {
	// symbols is empty for the carbons that are only corners.
	symbols       []string
	neighbours    [][]int
	at            []point
	solid, dashed path
}

func (c *canvas) molecule(vertices []string, edges []graph.Edge) {
	f := formula{symbols: make([]string, len(vertices)), neighbours: make([][]int, len(vertices))}
	piBonds := make([]int, len(vertices))
	for _, e := range edges {
		f.neighbours[e.From], f.neighbours[e.To] = append(f.neighbours[e.From], e.To), append(f.neighbours[e.To], e.From)
		pi := slices.Index([]chem.Bond{chem.Double, chem.Triple}, chem.BondOf(e.Label)) + 1
		piBonds[e.From], piBonds[e.To] = piBonds[e.From]+pi, piBonds[e.To]+pi
	}
	straight := func(v int) bool {
		return piBonds[v] >= 2 && len(f.neighbours[v]) == 2 && (symbolOf(vertices[v]) == "C" || symbolOf(vertices[v]) == "N")
	}
	f.at = layout.Place(len(vertices), edges, straight)
	for v, label := range vertices {
		switch f.at[v] *= bondLength; {
		case label == "":
			f.symbols[v] = "∗"
		case label != "C" || len(vertices) <= mostWithCarbons || straight(v) || len(f.neighbours[v]) == 0:
			f.symbols[v] = label
		}
	}
	for i, e := range edges {
		c.route([]int{i}, f.at[e.From], 'L', f.at[e.To])
		f.bond(e.From, e.To, chem.BondOf(e.Label))
	}
	c.path("bond", f.solid)
	c.path("bond aromatic", f.dashed)
	for v, symbol := range f.symbols {
		c.cover(f.at[v], complex(atomFont/2+2, atomFont/2))
		if atom, ok := chem.ParseAtom(symbol); ok {
			c.atom(atom, f.at[v], f.freeSide(v))
		} else if symbol != "" {
			c.text("atom", f.at[v], symbol)
		} else if f.isFlat(v) {
			c.printf("<circle cx='%s' cy='%s' r='2.6'/>", number(real(f.at[v])), number(imag(f.at[v])))
		}
	}
}

// symbolOf returns a label without hydrogens and charge.
func symbolOf(label string) string {
	atom, _ := chem.ParseAtom(label)
	return cmp.Or(atom.Symbol, label)
}

// freeSide returns the direction in which an atom's hydrogens are furthest from its bonds.
// Right and left read better than up and down.
func (f *formula) freeSide(v int) point {
	crowding := func(side point) (most float64) {
		for _, n := range f.neighbours[v] {
			most = max(most, real(layout.Unit(f.at[n]-f.at[v])/side))
		}
		return max(most, 0.3) + 0.3*math.Abs(imag(side))
	}
	return slices.MinFunc([]point{1, -1, -1i, 1i}, func(a, b point) int { return cmp.Compare(crowding(a), crowding(b)) })
}

// atom writes a symbol at its place, with its hydrogens on one side and its charge raised.
func (c *canvas) atom(a chem.Atom, at, side point) {
	class, half := "atom el-"+a.Symbol, textWidth(a.Symbol)*atomFont/2
	c.text(class, at, a.Symbol)
	right := at + complex(half, 0)
	if a.Hydrogens > 0 {
		text := strings.Map(subscript, chem.Atom{Hydrogens: a.Hydrogens}.String())
		width := 0.72*atomFont + 6*float64(min(1, a.Hydrogens-1))
		centre := at + complex(real(side)*(half+width/2), imag(side)*atomFont*0.9)
		c.text(class, centre, text)
		if c.cover(centre, complex(width/2, atomFont/2)); side == 1 {
			right += complex(width, 0)
		}
	}
	if a.Charge != 0 {
		text := "+"
		if a.Charge < 0 {
			text = "−"
		}
		if size := max(a.Charge, -a.Charge); size > 1 {
			text = strconv.Itoa(size) + text
		}
		centre := right + complex(3.5*float64(len([]rune(text))), -atomFont*0.45)
		c.printf("<text class='%s charge' style='font-size:12px' x='%s' y='%s'>%s</text>", class, number(real(centre)), number(imag(centre)), text)
		c.cover(centre, complex(7, 6))
	}
}

func subscript(r rune) rune {
	if unicode.IsDigit(r) {
		return '₀' + r - '0'
	}
	return r
}

// isFlat reports whether a carbon's corner is too flat to be seen.
func (f *formula) isFlat(v int) bool {
	n := f.neighbours[v]
	return len(n) == 2 && layout.Length(layout.Unit(f.at[n[0]]-f.at[v])+layout.Unit(f.at[n[1]]-f.at[v])) < 0.4
}

func (f *formula) bond(a, b int, kind chem.Bond) {
	along := layout.Unit(f.at[b] - f.at[a])
	line := func(p *path, offset, inset float64) {
		shift := layout.Scale(along*1i, offset)
		p.add(f.at[a]+shift+layout.Scale(along, f.clearance(a, along, inset)), 'L', f.at[b]+shift-layout.Scale(along, f.clearance(b, along, inset)))
	}
	switch {
	case kind == chem.Single:
		line(&f.solid, 0, 0)
	case kind == chem.Triple:
		line(&f.solid, 0, 0)
		line(&f.solid, bondGap*0.8, 2)
		line(&f.solid, -bondGap*0.8, 2)
	case kind == chem.Aromatic:
		line(&f.solid, 0, 0)
		line(&f.dashed, math.Copysign(bondGap, f.innerSide(a, b)), 4)
	case f.isCentred(a, b) || f.isCentred(b, a):
		line(&f.solid, bondGap*0.45, 0)
		line(&f.solid, -bondGap*0.45, 0)
	default:
		line(&f.solid, 0, 0)
		line(&f.solid, math.Copysign(bondGap, f.innerSide(a, b)), 4)
	}
}

// isCentred reports whether a double bond that ends at end, as a carbonyl does,
// has no side to lean to.
func (f *formula) isCentred(end, other int) bool {
	return len(f.neighbours[end]) == 1 && (len(f.neighbours[other]) != 2 || f.symbols[other] != "")
}

// clearance returns how far a line stops short of an atom.
func (f *formula) clearance(v int, along point, inset float64) float64 {
	if f.symbols[v] == "" {
		return inset
	}
	return 9 + 4*float64(len([]rune(symbolOf(f.symbols[v])))-1)*math.Abs(real(along))
}

// innerSide is positive or negative for the side of a bond where its smallest ring
// lies, or else most of its neighbours.
func (f *formula) innerSide(a, b int) (side float64) {
	near := layout.SmallestRing(f.neighbours, a, b)
	if near == nil {
		near = slices.Concat(f.neighbours[a], f.neighbours[b])
	}
	for _, v := range near {
		side += layout.Cross(f.at[b]-f.at[a], f.at[v]-f.at[a])
	}
	return math.Round(side) + 0.5
}
