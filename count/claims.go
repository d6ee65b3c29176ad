package count

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/match"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/tally"
)

// manyGraphs is the number of witnessed graphs from which it pays to look up a
// candidate's other parents, and to plan its search with care.
const manyGraphs = 8

// claims is the extensions of some consecutive patterns that are to be settled.
type claims struct {
	// The claims of the pattern from+i are all[first[i]:first[i+1]].
	from  uint32
	first []uint32
	all   []claim
	// bounds holds the most support that each claim can still have. It needs support.
	bounds  []atomic.Uint32
	support uint32

	candidates []*candidate
	// out marks those that cannot be frequent any more.
	out      []atomic.Bool
	bytes    int
	planRoom atomic.Int64
}

// claim is a class of extensions of a pattern.
type claim struct {
	lattice.Slot
	candidate uint32
	bound     uint32
	// place gives the candidate's position for each of the pattern's, and for the new vertex.
	place []uint16
	// owns says that the pattern may be the parent that will grow the candidate.
	owns bool
}

// candidate is a child that may be frequent.
type candidate struct {
	label string
	// parents lists those that are in the slice, if they were looked up.
	parents []uint32
	graphs  uint32
	plan    atomic.Pointer[match.Plan]
}

func (c *claims) of(pattern uint32) (from, to uint32) {
	if i := pattern - c.from; i < uint32(len(c.first)-1) {
		return c.first[i], c.first[i+1]
	}
	return 0, 0
}

// lower takes some graphs from a claim's bound.
func (c *claims) lower(n, graphs uint32) {
	if c.bounds[n].Add(-graphs) < c.support {
		c.out[c.all[n].candidate].Store(true)
	}
}

func (c *claims) save(s kv.Store) (kv.Run, error) {
	return tally.SaveWords(s, len(c.bounds), func(n int) uint64 { return uint64(c.bounds[n].Load()) })
}

func (c *claims) restore(s kv.Store, saved kv.Run) error {
	return tally.LoadWords(s, saved, func(n int, bound uint64) {
		c.bounds[n].Store(uint32(bound))
		c.lower(uint32(n), 0)
	})
}

// writeSupports writes a block for each witnessed pattern, with the claims that held.
func (c *claims) writeSupports(s kv.Store, witnessed []uint32) (kv.Run, error) {
	w := s.NewWriter()
	defer w.Discard()
	var counted []lattice.Counted
	var block []byte
	for pattern := c.from; pattern < c.from+uint32(len(c.first)-1); pattern++ {
		if counted = counted[:0]; witnessed[pattern] == 0 {
			continue
		}
		for n, end := c.of(pattern); n < end; n++ {
			if !c.out[c.all[n].candidate].Load() {
				counted = append(counted, lattice.Counted{Extension: c.all[n].Extension, Support: c.bounds[n].Load()})
			}
		}
		block = lattice.AppendCounted(block[:0], counted)
		if err := w.Append(block); err != nil {
			return kv.Run{}, err
		}
	}
	return w.Finish()
}

// proposal is a pattern with its counts, and then its claims with a candidate each.
type proposal struct {
	member
	counted    []lattice.Counted
	claims     []claim
	candidates []*candidate
}

// fewestClaims is how many are settled together, however often checkpoints are due.
const fewestClaims = 4096

var errFull = errors.New("no more claims fit")

// listClaims takes patterns until the memory is full or a checkpoint is due. An interrupted
// run keeps to its own, unless the budget has shrunk below them.
func (s *settler) listClaims(ctx context.Context) (*claims, error) {
	c := &claims{from: uint32(s.From), first: []uint32{0}}
	if s.Judge == nil { // An append also needs the low counts.
		c.support = uint32(s.Pruning.Support)
	}
	shared, err := s.newProposer(c.support)
	if err != nil {
		return nil, err
	}
	end, proposers := uint32(s.pass.Patterns), slices.Repeat([]proposer{shared}, s.Budget.Fit(searchersShare, budget.MiB))
	if s.To > s.From {
		end = uint32(s.To)
	}
	cut, numbers := end, map[string]uint32{}
	err = parallel.Pipeline[[]proposal, []proposal]{
		Workers: len(proposers),
		Produce: func(ctx context.Context, emit func([]proposal, int) error) error {
			var batch []proposal
			work := 0
			return s.list(ctx, func(m member, counted []lattice.Counted) error {
				if m.number >= c.from && m.number < end && s.incomplete.Has(m.number) {
					batch, work = append(batch, proposal{member: m, counted: slices.Clone(counted)}), work+(1+len(m.family.Slots))*s.Edges*s.Edges
				}
				if work < 8*batchSize && m.number != end-1 {
					return nil
				}
				full := batch
				batch, work = nil, 0
				return emit(full, 0)
			})
		},
		Transform: func(_ context.Context, worker int, batch []proposal) ([]proposal, error) {
			for i := range batch {
				proposers[worker].propose(&batch[i])
			}
			return batch, nil
		},
		Consume: func(batch []proposal) error {
			due := s.To <= s.From && len(c.all) > fewestClaims && s.Due()
			for i := range batch {
				if due || c.bytes > s.Budget.Share(claimsShare) {
					cut = batch[i].number
					return errFull
				}
				c.add(&batch[i], numbers)
			}
			return nil
		},
	}.Run(ctx)
	if err != nil && !errors.Is(err, errFull) {
		return nil, err
	}
	c.skipTo(cut)
	c.planRoom.Store(int64(s.Budget.Share(plansShare)))
	c.bounds, c.out = make([]atomic.Uint32, len(c.all)), make([]atomic.Bool, len(c.candidates))
	for n := range c.all {
		c.bounds[n].Store(c.all[n].bound)
	}
	return c, nil
}

// skipTo gives no claims to the patterns before the given one that have none yet.
func (c *claims) skipTo(pattern uint32) {
	for c.from+uint32(len(c.first)) <= pattern {
		c.first = append(c.first, uint32(len(c.all)))
	}
}

func (c *claims) add(p *proposal, numbers map[string]uint32) {
	c.skipTo(p.number)
	for i, child := range p.candidates {
		number, known := numbers[child.label]
		if !known {
			number, c.candidates = uint32(len(c.candidates)), append(c.candidates, child)
			numbers[child.label] = number
			c.bytes += 160 + len(child.label) + 4*len(child.parents)
		} else if child.graphs > c.candidates[number].graphs {
			c.candidates[number] = child
		}
		p.claims[i].candidate = number
		c.bytes += 96 + 2*len(p.claims[i].place)
	}
	c.all = append(c.all, p.claims...)
	c.skipTo(p.number + 1)
}
