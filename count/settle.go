package count

import (
	"context"
	"iter"

	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/instances"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/stage"
	"github.com/gravel/gravel/internal/mine/tally"
)

// Where a graph has only witnesses of a pattern, the pass has not counted the pattern's
// extensions. They are settled here, for as many patterns at a time as fit in memory:
//
//  1. Each extension that may still be frequent is a claim. Its bound is its count so far
//     plus the witnessed graphs. Claims that give the same child share a candidate.
//  2. A first sweep over the rows lowers the bounds by the graphs that lack one of the
//     candidate's parents. A candidate is out once one of its bounds is under the support.
//  3. A second sweep looks for the others in the graphs that are left: by extending a
//     witness, or else with the matcher. What remains of a bound is then the support.
const (
	// The shares of the memory budget, beside the families of the pass.
	claimsShare, plansShare, searchersShare, countsShare, foundShare = 15, 10, 20, 10, 5
	// The second sweep cuts the candidates into stripes, so that few rows still make
	// fewestUnits of work, and no unit is much over unitCost.
	fewestUnits, unitCost = 64, 1 << 27
)

// settler settles the rows of one slice.
type settler struct {
	*job.Job
	stage.Pruning
	*stage.Settling
	pass  *stage.Pass
	slice *stage.OpenSlice
	// tallied is false at the size limit, where extensions are not counted.
	tallied bool
	// For each pattern: how many graphs have it as witnessed, and whether any has it
	// other than complete.
	witnessed  []uint32
	incomplete bitset.Set
	found      *kv.Sorter
}

// settle gives the slice the witnesses of the next level.
func (s *settler) settle(ctx context.Context) error {
	s.witnessed, s.incomplete = make([]uint32, s.pass.Patterns), bitset.New(s.pass.Patterns)
	err := s.slice.Rows.EachRow(ctx, s.Store, func(row instances.Row) {
		copies := s.Copies.Of(row.Graph)
		for e := range instances.Entries(row.Entries) {
			if s.witnessed[e.Pattern] += copies * wire.Bit(e.State == instances.Witnessed); e.State != instances.Complete {
				s.incomplete.Add(e.Pattern)
			}
		}
	})
	for s.found = kv.NewSorter(s.Store, s.Found...); err == nil && s.From < s.pass.Patterns; {
		err = s.settleSome(ctx)
	}
	if err != nil || s.slice.Labelled > 0 {
		return err
	}
	w := instances.RowWriter{Writer: instances.NewWriter(s.Store)}
	defer w.Discard()
	err = s.found.Drain(ctx, func(key, found []byte) error {
		host, _ := instances.HostOf(key)
		return w.AddRow(instances.Row{Host: host, Entries: found})
	})
	if s.Found = nil; err == nil {
		s.slice.Next.Witnesses, err = w.Table()
	}
	return err
}

// list emits the slice's patterns with the counts of the pass.
func (s *settler) list(ctx context.Context, emit func(member, []lattice.Counted) error) (err error) {
	pass := *s.pass
	if s.tallied {
		if pass.Counter, err = tally.NewCounter(s.Store, s.slice.Counts, pass.Cells, s.Budget.Share(countsShare), make([]tally.Classify, 1)); err != nil {
			return err
		}
	}
	return (&supports{Pruning: s.Pruning, Pass: &pass, witnessed: s.witnessed, incomplete: s.incomplete}).list(ctx, emit)
}

// listSettled is list with the whole supports. If the search keeps counts, those of the pass
// stay too, but under the support, so that a frequent extension is listed as such only once.
func (s *settler) listSettled(ctx context.Context, emit func(member, []lattice.Counted) error) error {
	var block []byte
	next := 0
	return s.list(ctx, func(m member, counted []lattice.Counted) (err error) {
		if m.witnessed > 0 {
			if block, err = s.Store.Block(s.Supports, next, block); err != nil {
				return err
			}
			if !s.Counts || s.Judge != nil {
				counted = counted[:0]
			}
			for i := range counted {
				counted[i].Support = min(counted[i].Support, uint32(s.Pruning.Support-1))
			}
			counted, next = lattice.ReadCounted(counted, block), next+1
		}
		return emit(m, counted)
	})
}

// settleSome settles the next patterns, or does what is left of that.
func (s *settler) settleSome(ctx context.Context) error {
	c, err := s.listClaims(ctx)
	if err != nil {
		return err
	}
	blocks := s.slice.Rows.Len()
	if to := s.From + len(c.first) - 1; s.To != to || s.Settling.Support != s.Pruning.Support {
		stripes := max(fewestUnits/blocks, len(c.candidates)*s.LargestCost/unitCost)
		s.To, s.Settling.Support, s.Stripes = to, s.Pruning.Support, max(1, min(stripes, len(c.candidates)))
		s.Searching, s.Pending = false, job.All(blocks)
	} else if err := c.restore(s.Store, s.Bounds); err != nil {
		return err
	}
	if len(c.candidates) > 0 {
		if err := s.sweepBoth(ctx, c); err != nil {
			return err
		}
	}
	supports, err := c.writeSupports(s.Store, s.witnessed)
	if err != nil {
		return err
	}
	s.From, s.Supports, s.Bounds = s.To, append(s.Supports, supports), kv.Run{}
	if s.From == s.pass.Patterns {
		return nil
	}
	if s.Found, err = s.found.Flush(); err != nil {
		return err
	}
	return s.Commit(ctx)
}

func (s *settler) sweepBoth(ctx context.Context, c *claims) error {
	deciders := make([]*decider, s.Budget.Fit(searchersShare, budget.MiB+s.LargestCost+8*s.pass.Patterns+c.bytes/4))
	for i := range deciders {
		deciders[i] = s.newDecider(ctx, c, s.found.Feed(s.Budget.Share(foundShare)/len(deciders)))
	}
	sweep := func(stripes int) error {
		return s.Sweep(ctx, job.Sweep{
			Pending: &s.Pending, Total: s.slice.Rows.Len() * stripes, Workers: len(deciders),
			Work: func(ctx context.Context, worker, _ int, units iter.Seq[int]) error {
				return deciders[worker].run(ctx, units, stripes)
			},
			Save: func() (err error) {
				if s.Found, err = s.found.Flush(); err == nil {
					s.Bounds, err = c.save(s.Store)
				}
				return err
			},
		})
	}
	if !s.Searching {
		if err := sweep(1); err != nil {
			return err
		}
		s.Searching, s.Pending = true, job.All(s.slice.Rows.Len()*s.Stripes)
	}
	return sweep(s.Stripes)
}
