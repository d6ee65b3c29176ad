package contrast

import (
	"context"
	"fmt"
	"iter"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/postings"
	"github.com/gravel/gravel/internal/mine/results"
)

// This is Westfall and Young's correction. The classes are shuffled many times, and each
// shuffle keeps the least p-value that any pattern reaches under it. A pattern's adjusted
// p-value is the share of the shuffles that did at least as well.

const (
	// There are so many shuffles that a share of alpha is this many, and at least fewestShuffles.
	shufflesInAlpha, fewestShuffles = 50, 1000
	leastPermutationAlpha           = 0.001
)

// Shuffles is stored, under its field names.
type Shuffles struct {
	// Least holds the least p-value of each shuffle, over the first Levels. Those above the
	// critical one may be too high, which changes no finding.
	Least  []float64
	Levels int
	// Mining is the search of all graphs. It is dropped once it has ended, at MaxEdges or else 0.
	Mining   `msgpack:",noinline"`
	MaxEdges int
}

func newShuffles(alpha float64) (*Shuffles, error) {
	if alpha < leastPermutationAlpha {
		return nil, fault.New(fault.ErrOption, "--alpha %v would take too many permutations: give at least %v, or --test holdout", alpha, leastPermutationAlpha)
	}
	return &Shuffles{Least: slices.Repeat([]float64{1}, max(fewestShuffles, int(shufflesInAlpha/alpha)))}, nil
}

// critical returns the highest p-value that is significant.
func (s *Shuffles) critical(alpha float64) float64 {
	allowed := sort.Search(len(s.Least), func(better int) bool { return s.share(better) > alpha })
	return min(alpha, math.Nextafter(slices.Sorted(slices.Values(s.Least))[allowed-1], 0))
}

// share counts the true classes as one more shuffle, which makes the test exact.
func (s *Shuffles) share(shuffles int) float64 { return float64(1+shuffles) / float64(1+len(s.Least)) }

// adjuster returns the function that adjusts a p-value. It never lowers one, since patterns that
// cannot reach alpha are not mined.
func (s *Shuffles) adjuster() func(p float64) float64 {
	least := slices.Sorted(slices.Values(s.Least))
	return func(p float64) float64 {
		return max(p, s.share(sort.Search(len(least), func(i int) bool { return least[i] > p })))
	}
}

// shuffler counts a pattern's graphs of the focus under all shuffles at once.
type shuffler struct {
	all Counts
	// focus has a row of words for each graph, with a bit for each shuffle.
	focus []uint64
	words int
	// digits has such a row for each binary digit of the counts.
	digits []uint64
}

func newShuffler(b budget.Budget, all Counts, shuffles int, seed int64) (*shuffler, error) {
	s := &shuffler{all: all, words: (shuffles + 63) / 64}
	if err := b.Check(fmt.Sprintf("a permutation test of %d graphs", all.total()), 8*s.words*all.total(), 20); err != nil {
		return nil, fmt.Errorf("%w, or give --test holdout", err)
	}
	s.focus, s.digits = make([]uint64, s.words*all.total()), make([]uint64, s.words*bits.Len(uint(all.Focus)))
	random := rand.New(rand.NewPCG(uint64(seed), permutationStream))
	for shuffle := range shuffles {
		for u := (urn{all.Focus, all.total()}); u.wanted > 0; {
			at := (all.total()-u.left)*s.words + shuffle/64
			s.focus[at] |= uint64(wire.Bit(u.draw(random))) << (shuffle % 64)
		}
	}
	return s, nil
}

// count counts the given graphs.
func (s *shuffler) count(graphs iter.Seq2[int, error]) error {
	clear(s.digits)
	for graph, err := range graphs {
		if err != nil {
			return err
		}
		for word, carry := range s.focus[graph*s.words:][:s.words] {
			for at := word; carry != 0; at += s.words {
				s.digits[at], carry = s.digits[at]^carry, s.digits[at]&carry
			}
		}
	}
	return nil
}

// reaching yields the shuffles whose count is at least a positive number, with that count.
func (s *shuffler) reaching(least int) iter.Seq2[int, int] {
	digits := len(s.digits) / s.words
	return func(yield func(shuffle, count int) bool) {
		for word := 0; word < s.words && least <= s.all.Focus; word++ {
			reached := ^uint64(0)
			for digit := range digits {
				if row := s.digits[digit*s.words+word]; least>>digit&1 == 1 {
					reached &= row
				} else {
					reached |= row
				}
			}
			for ; reached != 0; reached &= reached - 1 {
				bit, count := bits.TrailingZeros64(reached), 0
				for digit := range digits {
					count |= int(s.digits[digit*s.words+word]>>bit&1) << digit
				}
				if !yield(64*word+bit, count) {
					return
				}
			}
		}
	}
}

// tail knows the counts of the focus that are significant for patterns of one support.
type tail struct {
	support, least int
	all            Counts
	known          map[int]float64
}

// turnTo goes on to a support, which is free if that is the same.
func (t *tail) turnTo(support int, critical float64) {
	if t.support != support {
		t.support, t.known = support, map[int]float64{}
		fewest := max(1, support-t.all.Other)
		t.least = fewest + sort.Search(min(support, t.all.Focus)+1-fewest, func(i int) bool { return t.p(fewest+i) <= critical })
	}
}

func (t *tail) p(focus int) float64 {
	p, ok := t.known[focus]
	if !ok {
		p = fisher(Counts{focus, t.support - focus}, t.all)
		t.known[focus] = p
	}
	return p
}

// permute finds the shuffles' least p-values, by mining all graphs that have a class. Nothing in
// it depends on which those classes are.
func (r *run) permute(ctx context.Context) (err error) {
	g, alpha := r.groups, r.Settings.alpha()
	if r.Shuffles == nil {
		if r.Shuffles, err = newShuffles(alpha); err != nil {
			return err
		}
	}
	null := r.Shuffles
	if null.Mined {
		return nil
	}
	s, err := newShuffler(r.Budget, g.all, len(null.Least), r.Settings.Seed)
	if err != nil {
		return err
	}
	m, err := r.miner(ctx, &null.Mining, g.classified.Has, max(r.leastFocus, leastTestable(alpha, g.all)), true)
	if err != nil {
		return err
	}
	err = r.mine(ctx, m, math.MaxInt, func() error {
		for ; null.Levels < len(m.Levels); null.Levels++ {
			// A pattern that is not closed has the graphs of one in the next level.
			if err := r.shuffle(ctx, s, null.Levels+1, m.MaxRing == 0); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil && null.limit() > 0 {
		err = r.shuffle(ctx, s, null.limit(), false)
	}
	if err == nil {
		null.MaxEdges, null.Mining = null.limit(), Mining{Mined: true}
	}
	return err
}

// shuffle takes in a level, and raises the search's support to what can still be significant.
func (r *run) shuffle(ctx context.Context, s *shuffler, edges int, onlyClosed bool) error {
	null, search := r.Shuffles, r.Shuffles.Search
	t, critical := tail{all: s.all}, null.critical(r.Settings.alpha())
	level := results.Filter{Support: search.Support, MinEdges: max(r.Settings.MinEdges, edges), MaxEdges: edges}
	for found, err := range level.Select(ctx, r.Store, search.Results()) {
		if err != nil {
			return err
		} else if onlyClosed && found.BestChild == found.Support {
			continue
		}
		if err := s.count(postings.Graphs(r.Store, found.Level.Lists[found.Slice], uint32(found.Number))); err != nil {
			return err
		}
		t.turnTo(found.Support, critical)
		for shuffle, count := range s.reaching(t.least) {
			null.Least[shuffle] = min(null.Least[shuffle], t.p(count))
		}
	}
	search.Support = max(search.Support, leastTestable(null.critical(r.Settings.alpha()), s.all))
	return nil
}
