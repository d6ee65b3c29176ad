package mine

import (
	"errors"
	"testing"

	"github.com/gravel/gravel/internal/base/fault"
)

func TestSupportIsRoundedUpExactly(t *testing.T) {
	for _, c := range []struct {
		support      Support
		graphs, want int
	}{
		{"120", 10, 120}, {"1", 50, 1}, {"1.0", 50, 50}, {"100%", 50, 50}, {"5%", 41127, 2057},
		{"0.07", 100, 7}, {"7%", 100, 7}, {"0.55", 100, 55}, {".5", 3, 2}, {"1e-2", 101, 2}, {" 0.001 % ", 10, 1}, {"010", 50, 10},
	} {
		if got, err := c.support.Of(c.graphs); got != c.want || err != nil {
			t.Errorf("%q of %d is %d, %v; want %d", c.support, c.graphs, got, err, c.want)
		}
	}
	for _, bad := range []Support{"", "0", "0%", "0.0", "-3", "150%", "2.5", "1/2", "NaN", "five", "0x10", "99999999999999999999", "1e999"} {
		if got, err := bad.Of(10); !errors.Is(err, fault.ErrOption) {
			t.Errorf("%q gives %d, %v", bad, got, err)
		}
	}
}
