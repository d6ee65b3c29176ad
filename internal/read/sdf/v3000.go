package sdf

import (
	"slices"
	"strconv"
	"strings"
)

// v3000 reads the first connection table, and returns the line after it.
func (r molfile) v3000(lines []string, at int) (int, *lineError) {
	var block string
	var counts []string
	numbers := map[string]int{}
	for at < len(lines) {
		first := at
		var words []string
		if words, at = v3000Entry(lines, at); len(words) == 0 {
			continue
		}
		var err *lineError
		switch keyword := strings.ToUpper(words[0]); {
		case keyword == "BEGIN" && len(words) > 1:
			block = strings.ToUpper(words[1])
		case keyword == "END" && len(words) > 1 && strings.EqualFold(words[1], "CTAB"):
			if !slices.Equal(counts, []string{strconv.Itoa(len(r.Atoms)), strconv.Itoa(len(r.Bonds))}) {
				return 0, faultAt(first, "the COUNTS line does not state the %d atoms and %d bonds that are listed: correct it", len(r.Atoms), len(r.Bonds))
			}
			return at, nil
		case keyword == "END":
			block = ""
		case keyword == "COUNTS":
			counts = words[1:min(3, len(words))]
		case block == "ATOM":
			err = r.v3000Atom(first, words, numbers)
		case block == "BOND" && len(words) < 4:
			err = faultAt(first, "this is no bond: it needs a number, a type and two atoms")
		case block == "BOND":
			kind, _ := natural(words[1])
			err = r.listedBond(first, numbers[words[2]]-1, numbers[words[3]]-1, kind)
		}
		if err != nil {
			return 0, err
		}
	}
	return 0, faultAt(len(lines)-1, `the record ends before "M  V30 END CTAB": it is cut off`)
}

// v3000Entry returns the words after "M  V30", which go on in the next line
// after a hyphen, and the line that follows them.
func v3000Entry(lines []string, at int) (words []string, next int) {
	var entry strings.Builder
	for more := true; more && at < len(lines); at++ {
		rest, isProperty := strings.CutPrefix(strings.TrimSpace(lines[at]), "M")
		if rest = strings.TrimSpace(rest); !isProperty || len(rest) < 4 || !strings.EqualFold(rest[:3], "V30") {
			return nil, at + 1
		}
		rest, more = strings.CutSuffix(rest[4:], "-")
		entry.WriteString(rest)
	}
	return firstWords(entry.String()), at
}

// v3000Atom notes in numbers the atom's place, from 1.
func (r molfile) v3000Atom(line int, words []string, numbers map[string]int) *lineError {
	if len(words) < 2 {
		return faultAt(line, "this is no atom: it needs a number and a symbol")
	}
	if numbers[words[0]] != 0 {
		return faultAt(line, "the atom's number is repeated: give each atom its own")
	}
	a := listedAtom(strings.Trim(words[1], `"`))
	if excluded := strings.HasPrefix(strings.ToUpper(a.Symbol), "NOT"); (excluded || strings.HasPrefix(a.Symbol, "[")) && !r.Outdated {
		_, list, _ := strings.Cut(strings.Join(words[1:], ""), "[")
		list, _, _ = strings.Cut(list, "]")
		a.Symbol = atomList(excluded, list)
	}
	for _, word := range words[2:] {
		name, text, _ := strings.Cut(strings.ToUpper(word), "=")
		switch value, _ := strconv.ParseInt(text, 10, 8); {
		case name == "CHG":
			a.Charge = int8(value)
		case name == "RAD":
			a.Radicals = unpaired(value)
		case name == "VAL" && value != 0:
			r.valences[len(r.Atoms)] = max(0, int(value))
		}
	}
	r.Atoms = append(r.Atoms, a)
	numbers[words[0]] = len(r.Atoms)
	return nil
}
