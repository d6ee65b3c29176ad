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
	text, percent := strings.CutSuffix(strings.TrimSpace(string(s)), "%")
	text = strings.TrimSpace(text)
	invalid := func(why string) (int, error) {
		return 0, fault.New(fault.ErrOption, "--support %s %s: give a number of graphs such as 120, or a share such as 5%% or 0.05", s, why)
	}
	if !decimal.MatchString(text) {
		return invalid("is not a positive number")
	}
	value, _ := new(big.Rat).SetString(text)
	if value.Sign() == 0 {
		return invalid("would match every possible pattern")
	}
	if !percent && !strings.ContainsAny(text, ".eE") {
		if value.Cmp(big.NewRat(dataset.MaxGraphs, 1)) > 0 {
			return invalid("is more graphs than a set can have")
		}
		return int(value.Num().Int64()), nil
	}
	if percent {
		value.Quo(value, big.NewRat(100, 1))
	}
	if value.Cmp(big.NewRat(1, 1)) > 0 {
		return invalid("is more than all graphs")
	}
	value.Mul(value, big.NewRat(int64(graphs), 1))
	count, rest := new(big.Int).QuoRem(value.Num(), value.Denom(), new(big.Int))
	return max(1, int(count.Int64())+rest.Sign()), nil
}
