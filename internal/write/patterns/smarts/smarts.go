// Package smarts spells patterns as SMARTS.
package smarts

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/chem"
	"github.com/gravel/gravel/internal/base/rings"
	"github.com/gravel/gravel/internal/base/wire"
)

// Speller writes SMARTS. The zero value is ready for use. It is not safe for
// concurrent use.
type Speller struct {
	// WholeRings says of each bond whether it is in a ring.
	WholeRings bool
	// Charges says of each atom what its charge is.
	Charges bool
	finder  rings.Finder
	onRing  bitset.Set

	pattern  *graph.Pattern
	incident [][]int
	// via holds the edge by which the walk reached each atom.
	via []int
	// open holds the edge that each ring number stands for, or -1.
	open []int
	text []byte
}

const (
	unseen = -2
	noEdge = -1
)

// SMARTS returns a query that matches the molecules which contain p. Atoms are
// given by atomic number, since a pattern tells
// aromatic rings by their bonds. A label that is no element or bond matches any.
// A pattern with loops or parallel edges has no SMARTS, and gives "".
func (s *Speller) SMARTS(p *graph.Pattern) string {
	n := len(p.Vertices)
	s.pattern, s.text, s.open = p, s.text[:0], s.open[:0]
	s.incident, s.via = wire.Resize(s.incident, n), wire.Resize(s.via, n)
	for v := range n {
		s.incident[v], s.via[v] = s.incident[v][:0], unseen
	}
	for i, e := range p.Edges {
		if e.From == e.To || slices.ContainsFunc(s.incident[e.From], func(j int) bool { return s.across(j, e.From) == e.To }) {
			return ""
		}
		s.incident[e.From], s.incident[e.To] = append(s.incident[e.From], i), append(s.incident[e.To], i)
	}
	if s.WholeRings {
		s.onRing = s.finder.Edges(n, len(p.Edges), func(e int) (from, to uint32) { return uint32(p.Edges[e].From), uint32(p.Edges[e].To) })
	}
	if n > 0 {
		s.span(0, noEdge)
		s.write(0)
	}
	return string(s.text)
}

func (s *Speller) writeBond(edge int) {
	s.text = append(s.text, chem.BondOf(s.pattern.Edges[edge].Label)...)
	if s.WholeRings && s.onRing.Has(uint32(edge)) {
		s.text = append(s.text, '@')
	} else if s.WholeRings {
		s.text = append(s.text, "!@"...)
	}
}

func (s *Speller) across(edge, v int) int {
	return s.pattern.Edges[edge].From + s.pattern.Edges[edge].To - v
}

// span finds a spanning tree. The edges outside it close rings.
func (s *Speller) span(v, via int) {
	s.via[v] = via
	for _, i := range s.incident[v] {
		if next := s.across(i, v); s.via[next] == unseen {
			s.span(next, i)
		}
	}
}

func (s *Speller) write(v int) {
	if atom, ok := chem.ParseAtom(s.pattern.Vertices[v]); ok {
		if s.text = strconv.AppendInt(append(s.text, "[#"...), int64(chem.AtomicNumber(atom.Symbol)), 10); s.Charges {
			s.text = fmt.Appendf(s.text, "%+d", atom.Charge)
		}
		s.text = append(s.text, ']')
	} else {
		s.text = append(s.text, '*')
	}
	branches := s.writeRingNumbers(v)
	for i, edge := range branches {
		last := i == len(branches)-1
		if !last {
			s.text = append(s.text, '(')
		}
		s.writeBond(edge)
		if s.write(s.across(edge, v)); !last {
			s.text = append(s.text, ')')
		}
	}
}

// writeRingNumbers opens and closes the rings at v, and returns its other edges.
func (s *Speller) writeRingNumbers(v int) (branches []int) {
	branches = s.incident[v][:0]
	var closed []int
	for _, edge := range s.incident[v] {
		switch ring := slices.Index(s.open, edge); {
		case edge == s.via[v]:
		case edge == s.via[s.across(edge, v)]:
			branches = append(branches, edge)
		case ring >= 0:
			s.writeBond(edge)
			s.text = appendRingNumber(s.text, ring+1)
			closed = append(closed, ring)
		default:
			if ring = slices.Index(s.open, noEdge); ring < 0 {
				ring, s.open = len(s.open), append(s.open, noEdge)
			}
			s.open[ring], s.text = edge, appendRingNumber(s.text, ring+1)
		}
	}
	// A number is free again only after this atom, or it would bond the atom to itself.
	for _, ring := range closed {
		s.open[ring] = noEdge
	}
	return branches
}

func appendRingNumber(b []byte, n int) []byte {
	switch {
	case n < 10:
		return append(b, byte('0'+n))
	case n < 100:
		return fmt.Appendf(b, "%%%d", n)
	}
	return fmt.Appendf(b, "%%(%d)", n)
}
