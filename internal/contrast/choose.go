package contrast

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/postings"
	"github.com/gravel/gravel/internal/mine/results"
)

// shortlisted is how many patterns go to the held-out graphs, for each that is asked for.
const shortlisted = 3

// A list ends with the first pattern whose p-value, on the graphs still uncovered, is above addsLittle.
const addsLittle = 0.01

// candidateBytes is the most memory that a candidate takes while the findings are chosen.
const candidateBytes = 72

// candidate is what is known of a mined pattern.
type candidate struct {
	// The graphs that hold it: those not held out, and those held out.
	searched, held tally
	p, adjusted    float64
}

// tally is [Counts] in less memory.
type tally [2]int32

func (t tally) counts() Counts { return Counts{int(t[0]), int(t[1])} }

func (c *candidate) all() Counts { return c.searched.counts().plus(c.held.counts()) }

// chooser picks the findings from the candidates, which it knows by their numbers.
type chooser struct {
	*run
	candidates []candidate
}

// choose returns the numbers of the findings, in order.
func (c *chooser) choose(ctx context.Context) ([]uint32, error) {
	count := c.Candidates.Patterns.Graphs
	if err := c.Budget.Check(fmt.Sprintf("a choice among %d patterns", count), count*candidateBytes, 70); err != nil {
		return nil, fmt.Errorf("%w, or give a higher --support or a lower --max-edges", err)
	}
	c.candidates = make([]candidate, count)
	err := c.eachRow(ctx, func(graph uint32, side int, held []uint32) {
		isHeldOut := c.groups.heldOut.Has(graph)
		for _, n := range held {
			if isHeldOut {
				c.candidates[n].held[side]++
			} else {
				c.candidates[n].searched[side]++
			}
		}
	})
	if err != nil {
		return nil, err
	}
	tested, err := c.test(ctx)
	c.Outcome.Tested = len(tested)
	// The bounds look at the held-out graphs too, so they come after the test.
	significant := slices.DeleteFunc(tested, func(n uint32) bool {
		with := c.candidates[n].all()
		return c.candidates[n].adjusted > c.Settings.alpha() || with.Focus < c.leastFocus || with.Other > c.mostOther
	})
	if err != nil {
		return nil, err
	} else if !c.Settings.All {
		return c.cover(ctx, significant, true, c.Settings.best())
	}
	slices.SortFunc(significant, func(a, b uint32) int {
		return cmp.Or(cmp.Compare(c.candidates[b].all().lowerBound(), c.candidates[a].all().lowerBound()), cmp.Compare(a, b))
	})
	return significant, nil
}

// eachRow visits the graphs that have a class. The side is 0 for the focus and 1 for the others.
func (c *chooser) eachRow(ctx context.Context, visit func(graph uint32, side int, held []uint32)) error {
	return c.Candidates.EachRow(ctx, c.Store, c.Set.Graphs, func(graph int, held []uint32) {
		if n := uint32(graph); c.groups.classified.Has(n) {
			visit(n, c.groups.one(n).Other, held)
		}
	})
}

// test gives p-values to some candidates, and returns those.
func (c *chooser) test(ctx context.Context) (tested []uint32, err error) {
	if c.Shuffles != nil {
		adjust := c.Shuffles.adjuster()
		for n := range c.candidates {
			x := &c.candidates[n]
			x.p = fisher(x.all(), c.groups.all)
			x.adjusted, tested = adjust(x.p), append(tested, uint32(n))
		}
		return tested, nil
	}
	// The shortlist never sees the classes of the held-out graphs, so only it counts as tested.
	searched := c.groups.searched()
	for n := range c.candidates {
		with := c.candidates[n].searched.counts()
		if with.Other <= c.mostOther && with.share() > searched.share() && fisher(with, searched) <= c.Settings.alpha() {
			tested = append(tested, uint32(n))
		}
	}
	if !c.Settings.All {
		tested, err = c.cover(ctx, tested, false, shortlisted*max(usualBest, c.Settings.Best))
	}
	for _, n := range tested {
		c.candidates[n].p = fisher(c.candidates[n].held.counts(), c.groups.held)
	}
	// This is Holm's correction.
	slices.SortFunc(tested, func(a, b uint32) int { return cmp.Compare(c.candidates[a].p, c.candidates[b].p) })
	adjusted := 0.0
	for i, n := range tested {
		adjusted = max(adjusted, min(1, float64(len(tested)-i)*c.candidates[n].p))
		c.candidates[n].adjusted = adjusted
	}
	return tested, err
}

// cover picks different patterns from a pool, which it uses up. Each is the best on the graphs
// that none before it is in, and shares at most half of its graphs with any of those, by
// Jaccard's measure. The classes of the held-out graphs count only if heldOut is set.
func (c *chooser) cover(ctx context.Context, pool []uint32, heldOut bool, most int) (chosen []uint32, err error) {
	left, shared, covered := make([]tally, len(c.candidates)), make([]int32, len(c.candidates)), bitset.New(c.Set.Graphs)
	uncovered := c.groups.searched()
	for _, n := range pool {
		if x := &c.candidates[n]; heldOut {
			left[n], uncovered = tally{x.searched[0] + x.held[0], x.searched[1] + x.held[1]}, c.groups.all
		} else {
			left[n] = x.searched
		}
	}
	// Of patterns with the same graphs, the last is the largest.
	slices.Sort(pool)
	for len(chosen) < most && len(pool) > 0 && err == nil {
		best, bound := pool[0], 0.0
		for _, n := range pool {
			if b := left[n].counts().lowerBound(); b >= bound {
				best, bound = n, b
			}
		}
		if len(chosen) > 0 && fisher(left[best].counts(), uncovered) > addsLittle {
			break
		}
		chosen, uncovered = append(chosen, best), uncovered.minus(left[best].counts())
		clear(shared)
		err = c.eachRow(ctx, func(graph uint32, side int, held []uint32) {
			if _, has := slices.BinarySearch(held, best); has {
				isNew := int32(wire.Bit(!covered.Has(graph) && (heldOut || !c.groups.heldOut.Has(graph))))
				for covered.Add(graph); len(held) > 0; held = held[1:] {
					shared[held[0]]++
					left[held[0]][side] -= isNew
				}
			}
		})
		pool = slices.DeleteFunc(pool, func(n uint32) bool {
			return left[n][0] == 0 || 3*int(shared[n]) > c.candidates[n].all().total()+c.candidates[best].all().total()
		})
		c.Advance(float64(len(chosen)) / float64(most))
	}
	return chosen, err
}

// record stores the findings in their order, with their lists of graphs.
func (c *chooser) record(ctx context.Context, chosen []uint32) (err error) {
	// A place is one more than a finding's rank.
	place, added := make([]uint32, len(c.candidates)), make([]tally, len(chosen))
	for rank, n := range chosen {
		place[n] = uint32(rank + 1)
	}
	sightings, records := kv.NewSorter(c.Store), kv.NewSorter(c.Store)
	lists := postings.NewCollector(sightings, 0, len(chosen), c.Budget.Share(10))
	err = c.eachRow(ctx, func(graph uint32, side int, held []uint32) {
		first := uint32(len(chosen))
		for _, n := range held {
			if place[n] > 0 {
				first = min(first, place[n]-1)
				lists.Note(place[n]-1, graph+1)
			}
		}
		if int(first) < len(chosen) {
			added[first][side]++
		}
	})
	if err = cmp.Or(err, lists.Flush()); err != nil {
		return err
	}
	if c.Outcome.Lists, err = postings.Write(ctx, c.Store.NewWriter(), sightings.Drain); err != nil {
		return err
	}
	feed := records.Feed(c.Budget.Share(10))
	err = c.Candidates.Patterns.Each(ctx, c.Store, func(n int, g *graph.Graph) error {
		if place[n] == 0 {
			return nil
		}
		x := &c.candidates[n]
		f := stored{Edges: g.Edges, With: x.all(), HeldOut: x.held.counts(), Added: added[place[n]-1].counts(), P: x.p, Adjusted: x.adjusted}
		for _, v := range g.Vertices {
			f.Vertices = append(f.Vertices, v.Label)
		}
		c.Outcome.Covered = c.Outcome.Covered.plus(f.Added)
		value, err := f.encode()
		return cmp.Or(err, feed.Add(binary.BigEndian.AppendUint32(nil, place[n]-1), value))
	})
	if err == nil {
		c.Outcome.Findings, err = results.Write(ctx, c.Store.NewWriter(), records.Drain)
	}
	return err
}
