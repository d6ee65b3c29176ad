package budget

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestDefaultFollowsTheSmallestLimit(t *testing.T) {
	limit := func(bytes uint64) func() (uint64, error) { return func() (uint64, error) { return bytes, nil } }
	none := func() (uint64, error) { return 0, errors.New("no cgroup") }
	for got, want := range map[int64]int64{
		defaultMemory(limit(24*GiB), none):           GiB,
		defaultMemory(limit(24*GiB), limit(512*MiB)): 256 * MiB,
		defaultMemory(limit(100*MiB), none):          Least,
	} {
		if got != want {
			t.Errorf("got %s, want %s", Size(got), Size(want))
		}
	}
}

func TestTheBudgetNamedInARefusalSuffices(t *testing.T) {
	for _, cost := range []int{20 * MiB, 333 * MiB, 40 * GiB} {
		for _, percent := range []int{30, 100} {
			message := Budget{Total: Least}.Check("it", cost, percent).Error()
			var needed int64
			if _, err := fmt.Sscanf(message[strings.LastIndex(message, " "):], " %dMiB", &needed); err != nil {
				t.Fatal(message)
			}
			if err := (Budget{Total: needed * MiB}).Check("it", cost, percent); err != nil {
				t.Errorf("after %q: %v", message, err)
			}
		}
	}
}
