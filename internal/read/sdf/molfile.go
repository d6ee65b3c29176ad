package sdf

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/read/format/molecule"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// molfile reads the connection table of one record.
type molfile struct {
	*molecule.Reader
	// valences holds the valences that are stated, by atom.
	valences map[int]int
	// unread is told of what the graph cannot hold.
	unread func(line int, what string)
}

// lineError is a fault in a record's lines, which count from 0.
type lineError struct {
	line  int
	cause string
}

func (e *lineError) Error() string { return e.cause }

func faultAt(line int, format string, args ...any) *lineError {
	return &lineError{line, fmt.Sprintf(format, args...)}
}

// read makes g the molecule of a V2000 or V3000 record, with its title as id.
// It returns the lines after the connection table, which hold the data fields.
func (r molfile) read(lines []string, g *graph.Graph) (data []string, err *lineError) {
	r.Reset()
	counts := findCounts(lines)
	if counts < 0 {
		return nil, faultAt(min(3, len(lines)-1), "the counts line is missing: a molecule starts with three header lines, and then its numbers of atoms and bonds")
	}
	var end int
	if version(lines[counts]) == "V3000" {
		end, err = r.v3000(lines, counts+1)
	} else {
		end, err = r.v2000(lines, counts)
	}
	if err != nil {
		return nil, err
	}
	for i := end; i < len(lines); i++ {
		if isCounts(lines[i]) {
			return nil, faultAt(i, `a second molecule starts within the record: end each with a line "$$$$"`)
		}
	}
	r.Connect()
	r.countHydrogens()
	if a, b, found := r.BondedTwice(); found {
		return nil, faultAt(counts, "atoms %d and %d are bonded twice: list each bond once", a+1, b+1)
	}
	if r.Finish(g); counts >= 3 {
		g.ID = strings.TrimSpace(lines[counts-3])
	} else if counts > 0 {
		g.ID = strings.TrimSpace(lines[0])
	}
	return lines[end:], nil
}

// countHydrogens fills the stated valences.
func (r molfile) countHydrogens() {
	for a, valence := range r.valences {
		r.SetValence(a, valence)
	}
	for a := 0; r.Outdated && a < len(r.Atoms); a++ {
		r.Atoms[a].Hydrogens, r.Atoms[a].Radicals = molecule.Implicit, 0
	}
}

// unpaired returns the electrons of a molfile's code for a singlet, a doublet or a triplet.
func unpaired(code int64) int8 { return map[int64]int8{1: 2, 2: 1, 3: 2}[code] }

// atomList spells a query's choice of elements.
func atomList(excluded bool, symbols string) string {
	if excluded {
		return "NOT [" + symbols + "]"
	}
	return "[" + symbols + "]"
}

// field returns the first line of a data field, whatever the case of its name.
func field(data []string, name string) string {
	for i, line := range data[:max(0, len(data)-1)] {
		if found, ok := fieldName(line); ok && strings.EqualFold(found, name) {
			return strings.TrimSpace(data[i+1])
		}
	}
	return ""
}

// fieldName returns the name in a line like "> <activity>".
func fieldName(line string) (name string, ok bool) {
	if line, ok = strings.CutPrefix(strings.TrimSpace(line), ">"); ok {
		_, line, _ = strings.Cut(line, "<")
		name, _, ok = strings.Cut(line, ">")
	}
	return name, ok
}

func version(line string) string {
	line = strings.TrimSpace(line)
	if tag := strings.ToUpper(line[max(0, len(line)-5):]); tag == "V2000" || tag == "V3000" {
		return tag
	}
	return ""
}

// isCounts reports whether a line is a counts line that states its version.
func isCounts(line string) bool { return version(line) != "" && isOldCounts(line) }

// findCounts allows for blank lines that were added or lost above the counts line.
func findCounts(lines []string) int {
	if at := slices.IndexFunc(lines[:min(len(lines), 20)], isCounts); at >= 0 && (at <= 3 || !isOldCounts(lines[3])) {
		return at
	}
	if len(lines) > 3 && isOldCounts(lines[3]) {
		return 3
	}
	return -1
}

func isOldCounts(line string) bool {
	_, ok := numbers(line, 2)
	return ok
}

// numbers reads the first two or three numbers of a line: from columns of three,
// where they may run together, or else as words.
func numbers(line string, count int) (n [3]int, ok bool) {
	columns := min(3, len(line)/3)
	ok = columns >= count
	for i := 0; i < columns && ok; i++ {
		cell := strings.TrimLeft(line[3*i:3*i+3], " ")
		if cell != "" || i < count {
			n[i], ok = natural(cell)
		}
	}
	if ok {
		return n, true
	}
	words := firstWords(line)
	ok = len(words) >= count
	for i := 0; i < count && ok; i++ {
		n[i], ok = natural(words[i])
	}
	return n, ok
}

// firstWords splits as much of a line as a molfile has use for.
func firstWords(line string) []string { return strings.Fields(line[:min(len(line), 1<<16)]) }

func natural(text string) (int, bool) {
	n, err := strconv.ParseUint(text, 10, 30)
	return int(n), err == nil
}

// v2000 returns the line after the properties.
func (r molfile) v2000(lines []string, at int) (int, *lineError) {
	n, _ := numbers(lines[at], 2)
	atoms, bonds := n[0], n[1]
	if at+atoms+bonds >= len(lines) {
		return 0, faultAt(at, "the record ends before its %d atoms and %d bonds: it is cut off, or the counts are wrong", atoms, bonds)
	}
	for range atoms {
		at++
		a, ok := v2000Atom(lines[at])
		if valence, stated := natural(strings.TrimSpace(lines[at][min(48, len(lines[at])):min(51, len(lines[at]))])); stated && valence > 0 && lines[at][25] == '.' {
			r.valences[len(r.Atoms)] = valence % 15
		}
		if !ok {
			return 0, faultAt(at, "this is no atom line: it needs three coordinates and a symbol, or the count of %d atoms is wrong", atoms)
		}
		r.Atoms = append(r.Atoms, a)
	}
	for range bonds {
		at++
		n, ok := numbers(lines[at], 3)
		if !ok {
			return 0, faultAt(at, "this is no bond line: it needs two atoms and a type, or the counts of %d atoms and %d bonds are wrong", atoms, bonds)
		}
		if err := r.listedBond(at, n[0]-1, n[1]-1, n[2]); err != nil {
			return 0, err
		}
	}
	return r.properties(lines, at+1)
}

func v2000Atom(line string) (a molecule.Atom, ok bool) {
	var symbol, code string
	if len(line) >= 39 && line[25] == '.' && line[30] == ' ' && line[31] != ' ' {
		symbol, code = strings.TrimSpace(line[31:34]), strings.TrimSpace(line[36:39])
	} else {
		// Coordinates can run together, so the symbol is the first word that is none.
		words := append(firstWords(line), "", "", "")
		at := slices.IndexFunc(words, func(word string) bool { return word == "" || strings.IndexAny(word, "0123456789+-.") != 0 })
		if at == 0 {
			return a, false
		}
		symbol, code = words[at], words[at+2]
	}
	a = listedAtom(symbol)
	if len(code) == 1 && code >= "1" && code <= "7" {
		a.Charge, a.Radicals = int8('4'-code[0]), int8(wire.Bit(code == "4"))
	}
	return a, symbol != ""
}

// listedAtom keeps a symbol that is no element, such as "R#", as it is.
func listedAtom(symbol string) molecule.Atom {
	if symbol == "D" || symbol == "T" {
		symbol = "H"
	} else if element, ok := molecule.Elements[symbol]; ok {
		symbol = element
	} else if element, ok := molecule.Elements[strings.ToLower(symbol)]; ok {
		symbol = element
	}
	return molecule.Atom{Symbol: symbol, Hydrogens: molecule.Implicit}
}

func (r molfile) listedBond(line, from, to, kind int) *lineError {
	switch {
	case min(from, to) < 0 || max(from, to) >= len(r.Atoms):
		return faultAt(line, "the bond names an atom that is not among the molecule's %d: correct its numbers", len(r.Atoms))
	case from == to:
		return faultAt(line, "the bond joins an atom to itself: correct its numbers")
	case kind < int(molecule.Single) || kind > int(molecule.HydrogenBond):
		return faultAt(line, "the bond type %d is unknown: write 1, 2, 3, or 4 for aromatic", kind)
	}
	r.Bonds = append(r.Bonds, molecule.Bond{From: int32(from), To: int32(to), Kind: molecule.BondKind(kind)})
	return nil
}

// properties reads the charges, which replace those of the atom lines.
func (r molfile) properties(lines []string, at int) (int, *lineError) {
	if at < len(lines) {
		if _, isBond := numbers(lines[at], 3); isBond {
			return 0, faultAt(at, "there are more bonds than the %d of the counts line: correct it", len(r.Bonds))
		}
	}
	for first := true; at < len(lines) && !strings.HasPrefix(lines[at], ">"); at++ {
		words := firstWords(strings.ToUpper(lines[at]))
		if len(words) < 3 || words[0] != "M" || words[1] != "CHG" {
			r.property(lines, at, words)
			if slices.Equal(words, []string{"M", "END"}) || isCounts(lines[at]) {
				break
			}
			continue
		}
		for i := 0; first && i < len(r.Atoms); i++ {
			r.Atoms[i].Charge = 0
		}
		for first, words = false, words[3:]; len(words) >= 2; words = words[2:] {
			a, _ := natural(words[0])
			charge, err := strconv.ParseInt(words[1], 10, 8)
			if err != nil || a < 1 || a > len(r.Atoms) {
				return 0, faultAt(at, "the charges are not pairs of an atom and a number: correct them")
			}
			r.Atoms[a-1].Charge = int8(charge)
		}
	}
	return at, nil
}

// property reads a line about radicals, an atom list or an alias.
func (r molfile) property(lines []string, at int, words []string) {
	atom := func(word string) *molecule.Atom {
		if n, _ := natural(word); n >= 1 && n <= len(r.Atoms) {
			return &r.Atoms[n-1]
		}
		return new(molecule.Atom)
	}
	switch {
	case len(words) == 2 && words[0] == "A" && at+1 < len(lines):
		if alias := strings.TrimSpace(lines[at+1]); alias != atom(words[1]).Symbol {
			r.unread(at, fmt.Sprintf("the alias %q is not read, so its atom stays %s: expand abbreviations before saving", plain.Shorten(alias), atom(words[1]).Symbol))
		}
	case len(words) < 5 || words[0] != "M":
	case words[1] == "RAD":
		for pairs := words[3:]; len(pairs) >= 2; pairs = pairs[2:] {
			code, _ := strconv.ParseInt(pairs[1], 10, 8)
			atom(pairs[0]).Radicals = unpaired(code)
		}
	case words[1] == "ALS" && !r.Outdated:
		atom(words[2]).Symbol = atomList(words[4] == "T", strings.Join(strings.Fields(lines[at])[5:], ","))
	}
}
