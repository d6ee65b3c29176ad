package contrast

import (
	"math"
	"math/big"
	"testing"

	"github.com/gravel/gravel/internal/base/testkit"
)

func exactTail(with, all Counts) float64 {
	ways := func(n, k int) *big.Int { return new(big.Int).Binomial(int64(n), int64(k)) }
	sum := new(big.Int)
	for focus := with.Focus; focus <= min(all.Focus, with.total()); focus++ {
		sum.Add(sum, new(big.Int).Mul(ways(all.Focus, focus), ways(all.Other, with.total()-focus)))
	}
	p, _ := new(big.Rat).SetFrac(sum, ways(all.total(), with.total())).Float64()
	return p
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-8*want }

func TestFisherEqualsExactArithmetic(t *testing.T) {
	r := testkit.Rand(1)
	for range 1500 {
		size := []int{3, 12, 300}[r.IntN(3)]
		all := Counts{1 + r.IntN(size), 1 + r.IntN(size)}
		with := Counts{r.IntN(all.Focus + 1), r.IntN(all.Other + 1)}
		if got, want := fisher(with, all), exactTail(with, all); !near(got, want) {
			t.Fatalf("%v of %v: got %v, want %v", with, all, got, want)
		}
	}
	if p := fisher(Counts{1000, 900_000}, Counts{1_000_000, 1_000_000}); p != 1 {
		t.Errorf("a pattern that avoids a large focus has p = %v", p)
	}
}

func TestLeastTestable(t *testing.T) {
	// Six of six have a chance of 0.0012, and seven of seven one of 0.00037.
	if got := leastTestable(0.001, Counts{63, 125}); got != 7 {
		t.Errorf("got %d", got)
	}
	if got := leastTestable(0.05, Counts{2, 2}); got <= 4 {
		t.Errorf("four graphs can be significant at support %d", got)
	}
}

func TestOddsRatio(t *testing.T) {
	for with, want := range map[Counts][3]float64{{25, 5}: {11.667, 3.751, 36.290}, {10, 0}: {27.885, 1.572, 494.668}} {
		ratio, low, high := oddsRatio(with, Counts{40, 40})
		for i, got := range []float64{ratio, low, high} {
			if math.Abs(got/want[i]-1) > 0.001 {
				t.Errorf("%v: got %v, want %v", with, got, want[i])
			}
		}
	}
}
