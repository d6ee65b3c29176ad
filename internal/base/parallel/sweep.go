package parallel

import (
	"context"
	"iter"
	"slices"
	"sync"
)

// Range is the numbers from From up to, but without, To.
type Range struct{ From, To int }

// Len returns the total size of the ranges.
func Len(ranges []Range) int {
	n := 0
	for _, r := range ranges {
		n += r.To - r.From
	}
	return n
}

// Sweep hands the pending numbers to workers as stretches of consecutive ones.
// An idle worker takes half of the longest stretch left, so there are few
// stretches and all workers finish together.
//
// Before each number but the very first, Sweep asks pause, passing how many
// numbers are left. Once it says yes the stretches end early, and Sweep returns
// the ranges still pending: a point at which a checkpoint is consistent.
func Sweep(ctx context.Context, pending []Range, workers int, pause func(left int) bool,
	work func(ctx context.Context, worker, first int, stretch iter.Seq[int]) error,
) ([]Range, error) {
	s := &sweep{left: Len(pending), pause: pause}
	for _, r := range pending {
		s.stretches = append(s.stretches, &stretch{Range: r})
	}
	err := Each(ctx, max(1, min(workers, s.left)), func(ctx context.Context, worker int) error {
		for {
			mine, first := s.claim()
			if mine == nil {
				return nil
			}
			err := work(ctx, worker, first, func(yield func(int) bool) {
				for n, ok := first, true; ok && yield(n) && ctx.Err() == nil; {
					n, ok = s.next(mine)
				}
			})
			if err != nil {
				return err
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
	})
	var rest []Range
	for _, r := range s.stretches {
		if r.From < r.To {
			rest = append(rest, r.Range)
		}
	}
	slices.SortFunc(rest, func(a, b Range) int { return a.From - b.From })
	return rest, err
}

type stretch struct {
	Range
	owned bool
}

type sweep struct {
	mu        sync.Mutex
	stretches []*stretch
	left      int
	pause     func(left int) bool
	paused    bool
}

// claim returns a stretch to work on and its first number, or nil.
func (s *sweep) claim() (*stretch, int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stretches = slices.DeleteFunc(s.stretches, func(r *stretch) bool { return r.From >= r.To })
	if s.paused || len(s.stretches) == 0 {
		return nil, 0
	}
	at := slices.IndexFunc(s.stretches, func(r *stretch) bool { return !r.owned })
	if at < 0 {
		longest := slices.MaxFunc(s.stretches, func(a, b *stretch) int { return (a.To - a.From) - (b.To - b.From) })
		middle := (longest.From + longest.To) / 2
		at = len(s.stretches)
		s.stretches = append(s.stretches, &stretch{Range: Range{middle, longest.To}})
		longest.To = middle
	}
	mine := s.stretches[at]
	mine.owned = true
	return mine, s.take(mine)
}

func (s *sweep) next(mine *stretch) (int, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.paused = s.paused || s.pause(s.left)
	if s.paused || mine.From >= mine.To {
		return 0, false
	}
	return s.take(mine), true
}

func (s *sweep) take(mine *stretch) int {
	s.left--
	mine.From++
	return mine.From - 1
}
