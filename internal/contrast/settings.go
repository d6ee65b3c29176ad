package contrast

import (
	"cmp"
	"encoding/json"
	"math"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/mine"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// The ways to judge significance.
const (
	Holdout     = "holdout"
	Permutation = "permutation"
)

const (
	usualBest  = 20
	usualAlpha = 0.05
)

// Settings is the root package's Comparison, which documents it. It is stored, under its field names.
type Settings struct {
	Focus                 []string
	Threshold             *float64
	Support, MaxOther     mine.Support
	MinEdges, MaxEdges    int
	Best                  int
	All                   bool
	Test                  string
	Alpha                 float64
	Seed                  int64
	OpenRings, WholeRings bool
	MaxRing               int
}

func (s Settings) check() error {
	switch {
	case s.Test != "" && s.Test != Holdout && s.Test != Permutation:
		return fault.New(fault.ErrOption, "--test %s is unknown: give holdout or permutation", s.Test)
	case !(s.Alpha >= 0 && s.Alpha < 1):
		return fault.New(fault.ErrOption, "--alpha %v is not possible: give the chance of a false finding that you accept, such as 0.05", s.Alpha)
	case s.Threshold != nil && (math.IsNaN(*s.Threshold) || math.IsInf(*s.Threshold, 0)):
		return fault.New(fault.ErrOption, "--threshold %v is not possible: give a number", *s.Threshold)
	case s.Best < 0:
		return fault.New(fault.ErrOption, "--best cannot be negative")
	case s.Best > 0 && s.All:
		return fault.New(fault.ErrOption, "--best and --all exclude each other: give one")
	case s.OpenRings && (s.WholeRings || s.MaxRing > 0):
		return fault.New(fault.ErrOption, "--open-rings excludes --whole-rings and --max-ring: give one")
	}
	_, _, err := s.bounds(1, 1)
	return cmp.Or(err, mine.Selection{Support: "1", MinEdges: s.MinEdges, MaxEdges: s.MaxEdges, WholeRings: true, MaxRing: s.MaxRing}.Check())
}

// bounds returns the least of the focus and the most of the others that a pattern may be in.
func (s Settings) bounds(focus, other int) (least, most int, err error) {
	least, leastErr := cmp.Or(s.Support, "1").Of(focus)
	most, err = cmp.Or(s.MaxOther, "100%").AtMost("--max-other", other)
	return least, most, cmp.Or(leastErr, err)
}

func (s Settings) alpha() float64 { return cmp.Or(s.Alpha, usualAlpha) }

func (s Settings) best() int { return cmp.Or(s.Best, usualBest) }

// maxRing is 0 unless rings are kept whole.
func (s Settings) maxRing(molecules bool) int {
	return lattice.MaxRing(s.WholeRings || s.MaxRing > 0 || molecules && !s.OpenRings, s.MaxRing)
}

// key is equal for equal settings.
func (s Settings) key() string {
	text, _ := json.Marshal(s) // check has refused the numbers that JSON lacks.
	return string(text)
}
