// Package chem knows the elements, and the names of bonds.
package chem

import (
	"strings"
	"sync"
)

// Symbols lists the elements in order, with white space between them.
const Symbols = `H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn
Ga Ge As Se Br Kr Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu
Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm
Bk Cf Es Fm Md No Lr Rf Db Sg Bh Hs Mt Ds Rg Cn Nh Fl Mc Lv Ts Og`

var atomicNumbers = sync.OnceValue(func() map[string]int {
	numbers := map[string]int{}
	for i, symbol := range strings.Fields(Symbols) {
		numbers[symbol] = i + 1
	}
	return numbers
})

// AtomicNumber returns the number of the element with a symbol, or 0.
func AtomicNumber(symbol string) int { return atomicNumbers()[symbol] }

// Bond is a kind of bond, as SMARTS spells it.
type Bond string

// The common kinds of bond.
const (
	Single   Bond = "-"
	Double   Bond = "="
	Triple   Bond = "#"
	Aromatic Bond = ":"
	Any      Bond = "~"
)

// BondOf returns the bond that an edge label names, or else Any.
func BondOf(label string) Bond {
	switch label {
	case "single":
		return Single
	case "double":
		return Double
	case "triple":
		return Triple
	case "aromatic":
		return Aromatic
	case "quadruple":
		return "$"
	case "single-or-double":
		return "-,="
	case "single-or-aromatic":
		return "-,:"
	case "double-or-aromatic":
		return "=,:"
	}
	return Any
}
