package mine

import (
	"math/big"
	"regexp"
	"strings"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/job/dataset"
)

// Support is a number of graphs, or a share of them.
type Support string

var decimal = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?$`)

// Of returns the number of graphs that s asks for in a set of the given size.
func (s Support) Of(graphs int) (int, error) {
	value, err := s.exactly("--support", max(1, graphs))
	switch {
	case err != nil:
		return 0, err
	case value.Sign() == 0:
		return 0, s.invalid("--support", "would match every possible pattern")
	}
	count, rest := new(big.Int).QuoRem(value.Num(), value.Denom(), new(big.Int))
	return int(count.Int64()) + rest.Sign(), nil
}

// AtMost is Of for an upper bound, which is rounded down and may be 0.
func (s Support) AtMost(flag string, graphs int) (int, error) {
	value, err := s.exactly(flag, graphs)
	if err != nil {
		return 0, err
	}
	return int(new(big.Int).Quo(value.Num(), value.Denom()).Int64()), nil
}

func (s Support) exactly(flag string, graphs int) (*big.Rat, error) {
	text, percent := strings.CutSuffix(strings.TrimSpace(string(s)), "%")
	if text = strings.TrimSpace(text); !decimal.MatchString(text) {
		return nil, s.invalid(flag, "is not a positive number")
	}
	value, _ := new(big.Rat).SetString(text)
	if !percent && !strings.ContainsAny(text, ".eE") {
		if value.Cmp(big.NewRat(dataset.MaxGraphs, 1)) > 0 {
			return nil, s.invalid(flag, "is more graphs than a set can have")
		}
		return value, nil
	}
	if percent {
		value.Quo(value, big.NewRat(100, 1))
	}
	if value.Cmp(big.NewRat(1, 1)) > 0 {
		return nil, s.invalid(flag, "is more than all graphs")
	}
	return value.Mul(value, big.NewRat(int64(graphs), 1)), nil
}

func (s Support) invalid(flag, why string) error {
	return fault.New(fault.ErrOption, "%s %s %s: give a number of graphs such as 120, or a share such as 5%% or 0.05", flag, s, why)
}
