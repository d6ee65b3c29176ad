package classes

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/store"
)

func load(t *testing.T, names []string, room int) (*Table, error) {
	t.Helper()
	s, err := store.Open(kv.Options{Dir: t.TempDir(), Scratch: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Erase() })
	w := column.NewWriter(s, column.Column{})
	for _, name := range names {
		err = errors.Join(err, w.Add(name))
	}
	c, finishErr := w.Finish()
	if err = errors.Join(err, finishErr); err != nil {
		t.Fatal(err)
	}
	return Load(t.Context(), s, c, room)
}

func TestCountsAreExactAtEveryWidthAndInAnyRoom(t *testing.T) {
	for seed, distinct := range []int{1, 2, 3, 4, 15, 16, 255, 256, Most} {
		r := testkit.Rand(seed)
		names := make([]string, 5000)
		for i, at := range r.Perm(len(names)) {
			if class := i % (distinct + 1); class < distinct {
				names[at] = fmt.Sprint(class)
			}
		}
		for _, room := range []int{0, 333, 1 << 20} {
			table, err := load(t, names, room)
			if err != nil {
				t.Fatal(err)
			}
			want := make([]int, distinct)
			got, err := table.Count(nil, func(yield func(int, error) bool) {
				for number := 0; number < len(names) && yield(number, nil); number += 1 + r.IntN(4) {
					if class := 0; names[number] != "" {
						_, _ = fmt.Sscan(names[number], &class)
						want[class]++
					}
				}
			})
			if err != nil || !slices.Equal(got, want) || len(table.packed) > room/8+1 {
				t.Fatalf("%d classes in %d bytes: %d words, %v\n got %v\nwant %v", distinct, room, len(table.packed), err, got, want)
			}
		}
	}
}

func TestClassesAreOrderedAndLimited(t *testing.T) {
	table, err := load(t, []string{"b", "10", "", "9", "a", "-1", "9"}, 100)
	want := []graph.Class{{Name: "-1", Graphs: 1}, {Name: "9", Graphs: 2}, {Name: "10", Graphs: 1}, {Name: "a", Graphs: 1}, {Name: "b", Graphs: 1}}
	if err != nil || !slices.Equal(table.Classes, want) {
		t.Errorf("got %v, %v", table, err)
	}
	var names []string
	for i := range Most + 1 {
		names = append(names, fmt.Sprint(i))
	}
	if _, err := load(t, names, 100); !errors.Is(err, ErrTooMany) {
		t.Errorf("%d classes give %v", len(names), err)
	}
}

func TestStatistics(t *testing.T) {
	for _, c := range []struct {
		sizes, supports []int
		chi2, gain      float64
	}{
		{[]int{50, 50}, []int{50, 0}, 100, 1},
		{[]int{30, 60}, []int{10, 20}, 0, 0},
		{[]int{5, 5}, []int{5, 5}, 0, 0},
		{[]int{5, 5}, []int{0, 0}, 0, 0},
		// n(ad-bc)² over the margins, and 1 - H(1/4).
		{[]int{40, 40}, []int{30, 10}, 20, 0.188721876},
		// One class of three is singled out: H(1/3).
		{[]int{10, 10, 10}, []int{0, 10, 0}, 30, 0.918295834},
		{[]int{1e9, 1e9}, []int{1e9, 0}, 2e9, 1},
	} {
		var classes []graph.Class
		for _, size := range c.sizes {
			classes = append(classes, graph.Class{Graphs: size})
		}
		for name, want := range map[string]float64{"chi2": c.chi2, "info-gain": c.gain} {
			statistic, _ := Ranking(name, 0)
			if got := statistic.Score(classes, c.supports); got != want || math.Signbit(got) {
				t.Errorf("%s of %v in %v is %v, want %v", name, c.supports, c.sizes, got, want)
			}
		}
	}
}
