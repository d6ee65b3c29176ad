package chem

import (
	"regexp"
	"strconv"
	"strings"
)

// Atom is an element with what a formula writes beside it.
type Atom struct {
	Symbol            string
	Hydrogens, Charge int
}

// String spells the atom as SMILES does between brackets: "N", "O-", "NH2+" or "Fe+3".
func (a Atom) String() string {
	return a.Symbol + counted("H", a.Hydrogens) + counted("+", a.Charge) + counted("-", -a.Charge)
}

func counted(mark string, n int) string {
	switch {
	case n < 1:
		return ""
	case n == 1:
		return mark
	}
	return mark + strconv.Itoa(n)
}

var spelledAtom = regexp.MustCompile(`^([A-Z][a-z]?)(H\d?)?([-+]\d{0,3})?$`)

// ParseAtom reads what [Atom.String] spells, and reports whether the text is such.
func ParseAtom(text string) (Atom, bool) {
	if AtomicNumber(text) > 0 {
		return Atom{Symbol: text}, true
	}
	parts := spelledAtom.FindStringSubmatch(text)
	if parts == nil || AtomicNumber(parts[1]) == 0 {
		return Atom{}, false
	}
	count := func(part string) int {
		if n, err := strconv.Atoi(strings.TrimLeft(part, "H+-")); err == nil {
			return n
		}
		return len(part)
	}
	a := Atom{parts[1], count(parts[2]), count(parts[3])}
	if strings.HasPrefix(parts[3], "-") {
		a.Charge = -a.Charge
	}
	return a, true
}
