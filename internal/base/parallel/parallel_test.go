package parallel

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"sync/atomic"
	"testing"
)

func TestSweepVisitsEachNumberOnceAcrossPauses(t *testing.T) {
	var visits [500]atomic.Int32
	pending, sweeps := []Range{{0, 120}, {120, 500}}, 0
	for ; len(pending) > 0; sweeps++ {
		var err error
		pending, err = Sweep(t.Context(), pending, 5, func(left int) bool { return left%7 == 0 },
			func(_ context.Context, _, next int, stretch iter.Seq[int]) error {
				for n := range stretch {
					if visits[n].Add(1); n != next {
						return fmt.Errorf("got %d where %d was next", n, next)
					}
					next++
				}
				return nil
			})
		if err != nil {
			t.Fatal(err)
		}
	}
	for n := range visits {
		if visits[n].Load() != 1 || sweeps < 2 {
			t.Fatalf("%d was visited %d times in %d sweeps", n, visits[n].Load(), sweeps)
		}
	}
}

func TestPipelineKeepsOrderAndReportsTheEarliestError(t *testing.T) {
	var got []int
	err := Pipeline[int, int]{
		Workers: 4, Room: 10,
		Produce: func(_ context.Context, emit func(int, int) error) (err error) {
			for n := 0; err == nil; n++ {
				err = emit(n, n%15)
			}
			return err
		},
		Transform: func(_ context.Context, _, n int) (int, error) {
			if n >= 100 {
				return 0, fmt.Errorf("item %d", n)
			}
			return n, nil
		},
		Consume: func(n int) error {
			got = append(got, n)
			return nil
		},
	}.Run(t.Context())
	if err == nil || err.Error() != "item 100" || len(got) != 100 || !slices.IsSorted(got) {
		t.Errorf("got %v after %v", err, got)
	}
}
