package contrast

import (
	"math"
	"slices"
	"sort"
	"strconv"

	"gonum.org/v1/gonum/stat/combin"
)

// Counts is a number of graphs of each group.
type Counts struct{ Focus, Other int }

func (c Counts) total() int { return c.Focus + c.Other }

func (c Counts) plus(d Counts) Counts { return Counts{c.Focus + d.Focus, c.Other + d.Other} }

func (c Counts) minus(d Counts) Counts { return Counts{c.Focus - d.Focus, c.Other - d.Other} }

// share returns that of the focus.
func (c Counts) share() float64 { return float64(c.Focus) / float64(max(1, c.total())) }

// fisher returns the one-sided p-value of Fisher's exact test: the chance that as many graphs,
// drawn from all, would have at least as many of the focus. It is rounded, so
// that equal chances compare as equal.
func fisher(with, all Counts) float64 {
	return rounded(upperTail(with, all))
}

// rounded keeps ten digits, which are the same on every processor.
func rounded(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 9, 64), 64)
	return x
}

// upperTail sums the hypergeometric distribution, always away from its peak.
func upperTail(with, all Counts) float64 {
	switch {
	case with.Focus == 0 || with.Other == all.Other:
		return 1
	case with.share() < all.share() && (Counts{with.Focus - 1, with.Other + 1}).share() < all.share():
		return max(0, 1-upperTail(Counts{with.Other + 1, with.Focus - 1}, Counts{all.Other, all.Focus}))
	}
	ways := func(n, k int) float64 { return combin.LogGeneralizedBinomial(float64(n), float64(k)) }
	sum := 0.0
	for c, term := with, 1.0; term > 1e-17*sum; c = (Counts{c.Focus + 1, c.Other - 1}) {
		sum += term
		term *= float64(all.Focus-c.Focus) / float64(c.Focus+1) * float64(c.Other) / float64(all.Other-c.Other+1)
	}
	return min(1, math.Exp(math.Log(sum)+ways(all.Focus, with.Focus)+ways(all.Other, with.Other)-ways(all.total(), with.total())))
}

// leastTestable is Tarone's bound: the least support at which a p-value can be at most p. It is
// more than all graphs if there is none.
func leastTestable(p float64, all Counts) int {
	support := 1 + sort.Search(all.Focus, func(i int) bool { return fisher(Counts{Focus: i + 1}, all) <= p })
	if support > all.Focus {
		return all.total() + 1
	}
	return support
}

// caution is how many standard errors are taken off a share, to rank patterns. Fewer would
// favour small families of graphs, which a search among thousands of patterns finds by chance.
const caution = 5.0

// lowerBound is Wilson's lower confidence bound of the share of the focus. It is high for a
// pattern that is both specific and well supported.
func (c Counts) lowerBound() float64 {
	if c.Focus == 0 {
		return 0
	}
	n, z2 := float64(c.total()), caution*caution
	// The conversions keep a processor from fusing operations, which could change a ranking.
	return (float64(c.Focus) + z2/2 - float64(caution*math.Sqrt(float64(float64(c.Focus)*float64(c.Other)/n)+z2/4))) / (n + z2)
}

// oddsRatio returns the odds ratio with Woolf's 95% interval. If a cell of the table is empty,
// each gets half a graph more.
func oddsRatio(with, all Counts) (ratio, low, high float64) {
	cells := []float64{float64(with.Focus), float64(with.Other), float64(all.Focus - with.Focus), float64(all.Other - with.Other)}
	variance, empty := 0.0, slices.Contains(cells, 0)
	for i := range cells {
		if empty {
			cells[i] += 0.5
		}
		variance += 1 / cells[i]
	}
	ratio = cells[0] * cells[3] / (cells[1] * cells[2])
	spread := math.Exp(math.Sqrt2 * math.Erfinv(0.95) * math.Sqrt(variance))
	return ratio, ratio / spread, ratio * spread
}
