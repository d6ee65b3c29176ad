package lattice

import (
	"cmp"
	"slices"

	"github.com/gravel/gravel/graph"
)

const (
	maxCodes   = 255
	maxLetters = 16 << 10
)

// Letter is a kind of edge at a vertex with a given label.
type Letter struct {
	Near graph.Label
	Kind Kind
}

// Alphabet gives the commonest letters small codes, by which the kernel indexes
// arrays. Codes count from 1 at each vertex label, the commonest first. All
// other letters have code 0, and take a slower path.
type Alphabet struct {
	offered []offer
	entries map[Letter]alphabetEntry
	kinds   map[graph.Label][]Kind
}

type offer struct {
	Letter
	support uint32
}

type alphabetEntry struct {
	code    uint8
	support uint32
}

// Offer proposes a letter. Call Close after the last.
func (a *Alphabet) Offer(letter Letter, support uint32) {
	if a.offered = append(a.offered, offer{letter, support}); len(a.offered) == 2*maxLetters {
		a.keepCommonest()
	}
}

func (a *Alphabet) keepCommonest() {
	slices.SortFunc(a.offered, func(x, y offer) int {
		return cmp.Or(cmp.Compare(y.support, x.support), cmp.Compare(x.Near, y.Near), cmp.Compare(x.Kind, y.Kind))
	})
	a.offered = a.offered[:min(len(a.offered), maxLetters)]
}

// Close assigns the codes. The alphabet is then safe for concurrent use.
func (a *Alphabet) Close() {
	a.keepCommonest()
	a.entries, a.kinds = make(map[Letter]alphabetEntry, len(a.offered)), map[graph.Label][]Kind{}
	for _, o := range a.offered {
		entry := alphabetEntry{support: o.support}
		if kinds := a.kinds[o.Near]; len(kinds) < maxCodes {
			a.kinds[o.Near], entry.code = append(kinds, o.Kind), uint8(len(kinds)+1)
		}
		a.entries[o.Letter] = entry
	}
	a.offered = nil
}

// Code returns a letter's code.
func (a *Alphabet) Code(near graph.Label, kind Kind) uint8 { return a.entries[Letter{near, kind}].code }

// Support returns the number of graphs with a letter, or 0 for the rarest.
func (a *Alphabet) Support(near graph.Label, kind Kind) uint32 {
	return a.entries[Letter{near, kind}].support
}

// Kinds returns the kinds that have codes at a vertex label, in code order.
func (a *Alphabet) Kinds(near graph.Label) []Kind { return a.kinds[near] }
