package count

import (
	"context"

	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/stage"
)

// mostRareExtensions bounds what a kept store records for one pattern. An append
// has to count the others if it needs them.
const mostRareExtensions = 1024

// member is a pattern of a pass. Its parent's instances were written under its
// family's number.
type member struct {
	*lattice.Child
	family               *lattice.Family
	number, familyNumber uint32
	// witnessed counts the graphs in which its instances were not seen.
	witnessed uint32
	// incomplete says that there are graphs in which its instances are not kept.
	incomplete bool
}

// supports walks the patterns of a pass in step with their counts.
type supports struct {
	stage.Pruning
	*stage.Pass
	// These have those fields of each member, or are nil.
	witnessed  []uint32
	incomplete bitset.Set

	// These locate the next pattern, and its first cell in the counter.
	number, family uint32
	sibling, cell  int
}

// list emits each pattern with the extensions that may be frequent, and with the
// others too if the search keeps their counts.
func (s *supports) list(ctx context.Context, emit func(member, []lattice.Counted) error) error {
	var counted []lattice.Counted
	emitUpTo := func(end uint32) error {
		for s.number < end {
			m := s.next()
			if s.Counter != nil {
				counted = s.appendCells(counted, m)
			}
			if err := emit(m, counted); err != nil {
				return err
			}
			counted = counted[:0]
		}
		return nil
	}
	if s.Counter != nil {
		err := s.Counter.Finish(ctx, func(number uint32, x lattice.Counted) error {
			err := emitUpTo(number)
			if x.Support >= s.least(number) || s.Judge != nil || s.Counts && len(counted) < mostRareExtensions {
				counted = append(counted, x)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return emitUpTo(uint32(s.Patterns))
}

// least returns the count from which a pattern's extension may be frequent.
func (s *supports) least(number uint32) uint32 {
	if s.witnessed == nil {
		return uint32(s.Support)
	}
	return uint32(max(1, s.Support-int(s.witnessed[number])))
}

func (s *supports) next() member {
	f := s.Families[s.family]
	m := member{Child: &f.Children[s.sibling], family: f, number: s.number, familyNumber: s.family}
	if s.witnessed != nil {
		m.witnessed, m.incomplete = s.witnessed[s.number], s.incomplete.Has(s.number)
	}
	s.number++
	if s.sibling++; s.sibling == len(f.Children) {
		s.family, s.sibling = s.family+1, 0
	}
	return m
}

// appendCells appends the extensions that have a cell, one for each class, in the
// order of [lattice.Family.Counters].
func (s *supports) appendCells(list []lattice.Counted, m member) []lattice.Counted {
	if len(m.family.Slots) > lattice.MaxNarrowSlots {
		return list
	}
	least, route := s.least(m.number), &m.Routes[0]
	if s.Counts {
		least = 1
	}
	for i := range m.family.Slots {
		if support := s.Counter.Support(s.cell + i); support >= least {
			list = append(list, lattice.Counted{Extension: m.family.Slots[i].Move(route.Place), Support: support})
		}
	}
	if s.cell += len(m.family.Slots); !route.IsLeaf() {
		return list
	}
	for _, kind := range s.Alphabet.Kinds(route.Kind.Far()) {
		if support := s.Counter.Support(s.cell); support >= least {
			list = append(list, lattice.Counted{Extension: lattice.Leaf(route.Place[len(m.family.Vertices)], kind), Support: support})
		}
		s.cell++
	}
	return list
}
