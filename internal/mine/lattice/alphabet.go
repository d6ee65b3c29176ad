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
	codes   map[Letter]uint8
	kinds   map[graph.Label][]Kind
	width   int
}

type offer struct {
	Letter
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
	a.codes, a.kinds = make(map[Letter]uint8, len(a.offered)), map[graph.Label][]Kind{}
	for _, o := range a.offered {
		if kinds := a.kinds[o.Near]; len(kinds) < maxCodes {
			a.kinds[o.Near], a.codes[o.Letter] = append(kinds, o.Kind), uint8(len(kinds)+1)
			a.width = max(a.width, len(kinds)+1)
		}
	}
	a.offered = nil
}

// Code returns a letter's code.
func (a *Alphabet) Code(near graph.Label, kind Kind) uint8 { return a.codes[Letter{near, kind}] }

// Kinds returns the kinds that have codes at a vertex label, in code order.
func (a *Alphabet) Kinds(near graph.Label) []Kind { return a.kinds[near] }

// Width returns the highest code.
func (a *Alphabet) Width() int { return a.width }
