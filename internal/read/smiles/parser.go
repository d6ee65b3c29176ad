package smiles

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/read/format/molecule"
)

// maxOpenRings bounds the ring bonds that wait for their other end.
const maxOpenRings = 1000

// parser reads one SMILES after another.
type parser struct {
	*molecule.Reader
	smiles smilesState
}

type smilesState struct {
	text string
	at   int
	// last is the atom that the next is bonded to, or -1, and pending the kind
	// of that bond if it has been written.
	last    int32
	pending molecule.BondKind
	// branches holds the atoms that open brackets hang on.
	branches []int32
	open     []openRing
}

type openRing struct {
	number int
	atom   int32
	kind   molecule.BondKind
}

// read makes g the molecule that text spells in OpenSMILES. Isotopes, stereo
// marks and atom classes are read, and leave no trace in the graph.
func (r *parser) read(text string, g *graph.Graph) error {
	if err := r.parse(text); err != nil {
		return err
	}
	r.Finish(g)
	return nil
}

// accepts reports whether text is a whole molecule. Unlike parsing it
// refuses aromatic atoms outside rings, which many a plain word consists of.
func (r *parser) accepts(text string) bool {
	if r.parse(text) != nil {
		return false
	}
	r.MarkRings()
	return !slices.ContainsFunc(r.Atoms, func(a molecule.Atom) bool { return a.Aromatic && !a.InRing })
}

func (r *parser) parse(text string) error {
	r.Reset()
	s := &r.smiles
	*s = smilesState{text: text, last: -1, branches: s.branches[:0], open: s.open[:0]}
	for s.at < len(text) {
		start := s.at
		if err := r.step(); err != nil {
			return fmt.Errorf("at character %d, %w", start+1, err)
		}
	}
	switch {
	case text == "":
		return errors.New("it is empty")
	case len(s.branches) > 0:
		return errors.New("a branch is not closed")
	case len(s.open) > 0:
		return fmt.Errorf("ring %d is not closed", s.open[0].number)
	case s.pending != 0 || s.last < 0:
		return errors.New("an atom is missing at its end")
	}
	r.Connect()
	if a, b, found := r.BondedTwice(); found {
		return fmt.Errorf("atoms %d and %d are bonded twice", a+1, b+1)
	}
	return nil
}

func (s *smilesState) skip(prefix string) bool {
	found := strings.HasPrefix(s.text[s.at:], prefix)
	if found {
		s.at += len(prefix)
	}
	return found
}

// step reads one atom or mark.
func (r *parser) step() error {
	s := &r.smiles
	c := s.text[s.at]
	s.at++
	switch {
	case c == '[':
		return r.bracketAtom()
	case c == 'C' && s.skip("l"), c == 'B' && s.skip("r"):
		r.addAtom(molecule.Atom{Symbol: s.text[s.at-2 : s.at], Hydrogens: molecule.Implicit})
	case strings.IndexByte("CNOSFPIB*", c) >= 0:
		r.addAtom(molecule.Atom{Symbol: s.text[s.at-1 : s.at], Hydrogens: molecule.Implicit})
	case strings.IndexByte("cnospb", c) >= 0:
		r.addAtom(molecule.Atom{Symbol: "CNOSPB"[strings.IndexByte("cnospb", c):][:1], Hydrogens: molecule.Implicit, Aromatic: true})
	case strings.IndexByte(`0123456789%().-=#$:/\~<`, c) < 0:
		character, _ := utf8.DecodeRuneInString(s.text[s.at-1:])
		return fmt.Errorf("%q is no atom or bond", character)
	case s.last < 0:
		return fmt.Errorf("%q does not follow an atom", c)
	case c-'0' <= 9, c == '%':
		return r.ringBond(c)
	case s.pending != 0:
		return fmt.Errorf("%q follows a bond, where an atom must", c)
	default:
		return s.punctuation(c)
	}
	return nil
}

func (s *smilesState) punctuation(c byte) error {
	switch c {
	case '(':
		if s.skip(")") {
			return errors.New("a branch is empty")
		}
		s.branches = append(s.branches, s.last)
	case ')':
		if len(s.branches) == 0 {
			return errors.New("a branch is closed that was not opened")
		}
		s.last, s.branches = s.branches[len(s.branches)-1], s.branches[:len(s.branches)-1]
	case '.':
		s.last = -1
	case '<':
		if s.pending = molecule.Dative; !s.skip("-") {
			return errors.New(`'<' is no atom or bond`)
		}
	default:
		s.pending = [...]molecule.BondKind{molecule.Single, molecule.Single, molecule.Single, molecule.Double, molecule.Triple, molecule.Quadruple, molecule.Aromatic, molecule.AnyBond}[strings.IndexByte(`-/\=#$:~`, c)]
		for c == '\\' && s.skip(`\`) { // Some exports double it.
		}
		if c == '-' && s.skip(">") {
			s.pending = molecule.Dative
		}
	}
	return nil
}

func (r *parser) addAtom(a molecule.Atom) {
	s, added := &r.smiles, int32(len(r.Atoms))
	if r.Atoms = append(r.Atoms, a); s.last >= 0 {
		r.addBond(s.last, added, s.pending)
	}
	s.last, s.pending = added, 0
}

func (r *parser) addBond(from, to int32, kind molecule.BondKind) {
	if kind == 0 {
		if kind = molecule.Single; r.Atoms[from].Aromatic && r.Atoms[to].Aromatic {
			kind = molecule.Unstated
		}
	}
	r.Bonds = append(r.Bonds, molecule.Bond{From: from, To: to, Kind: kind})
}

var longRingNumber = regexp.MustCompile(`^(\d\d|\(\d{1,5}\))`)

func (r *parser) ringBond(c byte) error {
	s, number := &r.smiles, int(c-'0')
	if c == '%' {
		digits := longRingNumber.FindString(s.text[s.at:])
		if digits == "" {
			return errors.New("'%' lacks its two digits")
		}
		s.at += len(digits)
		number, _ = strconv.Atoi(strings.Trim(digits, "()"))
	}
	kind := s.pending
	s.pending = 0
	at := slices.IndexFunc(s.open, func(o openRing) bool { return o.number == number })
	switch {
	case at < 0 && len(s.open) == maxOpenRings:
		return fmt.Errorf("more than %d rings are open, which is the limit", maxOpenRings)
	case at < 0:
		s.open = append(s.open, openRing{number, s.last, kind})
	case s.open[at].atom == s.last:
		return fmt.Errorf("ring %d bonds an atom to itself", number)
	case kind != 0 && s.open[at].kind != 0 && kind != s.open[at].kind:
		return fmt.Errorf("the two ends of ring %d name different bonds", number)
	default:
		r.addBond(s.open[at].atom, s.last, max(kind, s.open[at].kind))
		s.open = slices.Delete(s.open, at, at+1)
	}
	return nil
}

// bracketAtom reads an isotope, a symbol, a stereo mark, hydrogens, a charge, a
// class and "]".
func (r *parser) bracketAtom() error {
	s := &r.smiles
	s.number(0)
	a, known := s.element()
	if !known {
		return errors.New("the brackets hold no element")
	}
	if s.skip("@") && !s.skip("@") && slices.ContainsFunc([]string{"TH", "AL", "SP", "TB", "OH"}, s.skip) {
		s.number(0)
	}
	if s.skip("H") {
		a.Hydrogens = s.number(1)
	}
	if s.skip("+") {
		a.Charge = s.charge("+")
	} else if s.skip("-") {
		a.Charge = -s.charge("-")
	}
	if s.skip(":") {
		s.number(0)
	}
	if !s.skip("]") {
		return errors.New("the brackets are not closed after their element, hydrogens and charge")
	}
	r.addAtom(a)
	return nil
}

func (s *smilesState) element() (a molecule.Atom, known bool) {
	if s.skip("*") {
		return molecule.Atom{Symbol: "*"}, true
	}
	for length := min(2, len(s.text)-s.at); length > 0; length-- {
		written := s.text[s.at : s.at+length]
		a.Symbol, known = molecule.Elements[written]
		if a.Aromatic = written != a.Symbol; known && (!a.Aromatic || slices.Contains([]string{"c", "n", "o", "s", "p", "b", "se", "as", "te", "si"}, written)) {
			s.at += length
			return a, true
		}
	}
	return a, false
}

// number reads digits, if there are any. Its size matters only while it is small.
func (s *smilesState) number(otherwise int8) int8 {
	n, start := 0, s.at
	for ; s.at < len(s.text) && s.text[s.at]-'0' <= 9; s.at++ {
		n = min(99, n*10+int(s.text[s.at]-'0'))
	}
	if s.at == start {
		return otherwise
	}
	return int8(n)
}

// charge reads what follows a sign: a number, or more of the sign.
func (s *smilesState) charge(sign string) int8 {
	n := s.number(1)
	for n < 99 && s.skip(sign) {
		n++
	}
	return n
}
