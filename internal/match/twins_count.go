package match

import (
	"context"
	"encoding/binary"
)

// outcomesBytes bounds a table of outcomes, whose entries take outcomeBytes besides
// their keys.
const outcomesBytes, outcomeBytes = 2 << 20, 64

// countTwins returns the ways to fill the twin sets, after fitTwins.
func (s *Searcher) countTwins() Count {
	l, twinSets := &s.leaves, s.plan.twinSets
	if len(twinSets) == 0 {
		return one
	}
	defer l.unmark()
	plain := true
	for _, a := range l.offers {
		l.marks[a.to]++
		plain = plain && l.marks[a.to] == 1 && a.copies <= 1
	}
	if !plain {
		return s.countUnevenTwins()
	}
	ways := one
	for i, b := range twinSets {
		ways = ways.times(choose(uint32(len(l.of(i))), uint32(b.size)))
	}
	return ways
}

// outcomes holds the number of ways to reach each list of what the twin sets still
// need, at two bytes a twin set.
type outcomes map[string]Count

// A turn takes one outcome to those that can follow from it. It may change needs.
type turn func(needs []byte, ways Count, next outcomes)

func (o outcomes) add(needs []byte, ways Count) { o[string(needs)] = o[string(needs)].plus(ways) }

// bid is a twin set's interest in a vertex that is open to others too.
type bid struct {
	set  int
	ways Count
}

// countUnevenTwins allows for parallel edges, and for vertices whose marks say
// that they are open to several twin sets. Those are handed out one by one. A twin set
// that has seen all of its own takes the rest from those open to it alone, which
// are counted by a recurrence like that of the binomials.
func (s *Searcher) countUnevenTwins() Count {
	var turns []turn
	var needs []byte
	bids := map[uint32][]bid{}
	for i, b := range s.plan.twinSets {
		alone := make([]Count, b.size+1)
		alone[0], needs = one, binary.BigEndian.AppendUint16(needs, uint16(b.size))
		for _, a := range s.leaves.of(i) {
			ways := choose(a.copies, s.plan.places[b.first].entry.copies)
			if s.leaves.marks[a.to] == 1 {
				for n := b.size; n > 0; n-- {
					alone[n] = alone[n].plus(alone[n-1].times(ways))
				}
			} else if bids[a.to] = append(bids[a.to], bid{i, ways}); len(bids[a.to]) == 1 {
				turns = append(turns, func(needs []byte, ways Count, next outcomes) { next.handOut(needs, ways, bids[a.to]) })
			}
		}
		turns = append(turns, func(needs []byte, ways Count, next outcomes) {
			if rest := alone[binary.BigEndian.Uint16(needs[2*i:])]; rest != (Count{}) {
				binary.BigEndian.PutUint16(needs[2*i:], 0)
				next.add(needs, ways.times(rest))
			}
		})
	}
	return outcomes{string(needs): one}.play(s.ctx, turns, outcomesBytes/(outcomeBytes+len(needs)))
}

// handOut adds the outcomes of giving a vertex to each bidder, or to none.
func (o outcomes) handOut(needs []byte, ways Count, bids []bid) {
	o.add(needs, ways)
	for _, b := range bids {
		if n := binary.BigEndian.Uint16(needs[2*b.set:]); n > 0 {
			binary.BigEndian.PutUint16(needs[2*b.set:], n-1)
			o.add(needs, ways.times(b.ways))
			binary.BigEndian.PutUint16(needs[2*b.set:], n)
		}
	}
}

// play returns the ways through all turns. Outcomes that outgrow room are played
// out at once, in less room, which costs time in place of memory.
func (o outcomes) play(ctx context.Context, turns []turn, room int) (total Count) {
	var needs []byte
	for i, take := range turns {
		next := outcomes{}
		for before, ways := range o {
			if len(next) > room {
				total, next = total.plus(next.play(ctx, turns[i+1:], room/2)), outcomes{}
			}
			needs = append(needs[:0], before...)
			take(needs, ways, next)
		}
		if o = next; ctx.Err() != nil {
			break
		}
	}
	for _, ways := range o {
		total = total.plus(ways)
	}
	return total
}
