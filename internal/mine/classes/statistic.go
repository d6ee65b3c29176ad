package classes

import (
	"math"
	"strconv"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
)

// Statistic scores the table of class against having a pattern or not. Higher
// is better, and 0 means that the pattern is equally common in every class.
type Statistic struct {
	// Name is what users ask for, and Title what a report calls it.
	Name, Title string
	score       func(classes []graph.Class, supports []int, graphs, support float64) float64
}

// StatisticNames lists what [Ranking] accepts.
const StatisticNames = "chi2 or info-gain"

// Ranking checks a request for the best patterns by the named statistic, and
// returns that. With neither a name nor a number it returns nil.
func Ranking(name string, best int) (*Statistic, error) {
	switch {
	case best < 0:
		return nil, fault.New(fault.ErrOption, "--best cannot be negative")
	case name == "chi2":
		return ChiSquare(), nil
	case name == "info-gain":
		return &Statistic{name, "information gain", informationGain}, nil
	case name != "":
		return nil, fault.New(fault.ErrOption, "--rank %s is unknown: give %s", name, StatisticNames)
	case best > 0:
		return nil, fault.New(fault.ErrOption, "--best needs --rank %s; for the best-supported patterns give --top", StatisticNames)
	}
	return nil, nil
}

// ChiSquare returns the statistic named chi2.
func ChiSquare() *Statistic { return &Statistic{"chi2", "chi-square", chiSquare} }

// Score returns the statistic to nine digits, so that rounding errors do not
// break ties. Graphs without a class play no part.
func (s *Statistic) Score(classes []graph.Class, supports []int) float64 {
	graphs, support := 0, 0
	for i, class := range classes {
		graphs, support = graphs+class.Graphs, support+supports[i]
	}
	if support == 0 || support == graphs {
		return 0
	}
	score := max(0, s.score(classes, supports, float64(graphs), float64(support)))
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(score, 'e', 8, 64), 64)
	return rounded
}

// chiSquare is Pearson's statistic, without a correction for continuity.
func chiSquare(classes []graph.Class, supports []int, graphs, support float64) float64 {
	sum := 0.0
	for i, class := range classes {
		excess := float64(int64(supports[i])*int64(graphs) - int64(class.Graphs)*int64(support))
		sum += excess * excess / float64(class.Graphs)
	}
	return sum / (support * (graphs - support))
}

// informationGain is the mutual information of class and pattern, in bits.
func informationGain(classes []graph.Class, supports []int, graphs, support float64) float64 {
	cell := func(observed, row, column float64) float64 {
		if observed == 0 {
			return 0
		}
		return observed * math.Log2(observed*graphs/(row*column))
	}
	sum := 0.0
	for i, class := range classes {
		with, size := float64(supports[i]), float64(class.Graphs)
		sum += cell(with, size, support) + cell(size-with, size, graphs-support)
	}
	return sum / graphs
}
