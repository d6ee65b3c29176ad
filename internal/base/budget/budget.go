// Package budget turns the user's memory and worker limits into the sizes that
// each stage may use.
package budget

import (
	"fmt"
	"runtime"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"

	"github.com/gravel/gravel/internal/base/fault"
)

// Sizes in bytes.
const (
	KiB = 1 << 10
	MiB = 1 << 20
	GiB = 1 << 30
)

const (
	// Least is the smallest budget accepted.
	Least = 64 * MiB

	usual = 1 * GiB
	// outsideHeap covers the program's code and what the Go runtime does not
	// count towards its limit.
	outsideHeap = 24 * MiB
	// elementCost is the most that a vertex or an edge takes, in bytes, while
	// its graph is parsed, numbered or searched.
	elementCost = 64
)

// Budget is the memory and the workers of one job.
type Budget struct {
	Total   int64
	Workers int

	allWorkers bool
}

// New checks the limits. Zero picks the default: all cores, and 1 GiB or half
// of what the machine or its cgroup has, whichever is less.
func New(memory int64, workers int) (Budget, error) {
	if memory == 0 {
		memory = defaultMemory(memlimit.FromSystem, memlimit.FromCgroup)
	}
	if memory < Least {
		return Budget{}, fault.New(fault.ErrOption, "--memory %s is too little: give at least %s", Size(memory), Size(Least))
	}
	if workers < 0 {
		return Budget{}, fault.New(fault.ErrOption, "--workers %d is not possible: give 1 or more", workers)
	}
	if workers == 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	return Budget{Total: memory, Workers: workers}, nil
}

func defaultMemory(limits ...memlimit.Provider) int64 {
	memory := uint64(usual)
	for _, limit := range limits {
		if available, err := limit(); err == nil && available > 0 {
			memory = min(memory, available/2)
		}
	}
	return max(int64(memory), Least)
}

// Tiny returns a budget far below what users may give, whose shares add up to the
// given bytes. It lets tests reach spills and slices with small inputs.
func Tiny(bytes int64, workers int) Budget {
	return Budget{Total: outsideHeap + bytes*2/15*16, Workers: workers, allWorkers: true}
}

// Heap is the value for debug.SetMemoryLimit that keeps the process within the
// budget. The limit is soft, so it leaves a margin.
func (b Budget) Heap() int64 { return b.room() - mallocBytes }

func (b Budget) room() int64 { return (b.Total - outsideHeap) / 16 * 15 }

// Share returns a percentage of the memory that live data may fill. The other
// half of the heap is room for the garbage collector.
func (b Budget) Share(percent int) int { return int(b.room() / 2 * int64(percent) / 100) }

// Fit returns how many workers of the given size fit in a share: at least one.
func (b Budget) Fit(percent, each int) int {
	if b.allWorkers {
		return b.Workers
	}
	return max(1, min(b.Workers, b.Share(percent)/each))
}

// GraphCost is the memory needed to hold a graph with the given number of
// vertices plus edges, and bytes of labels and ids.
func GraphCost(elements, text int) int {
	// Text that outweighs the elements is held several times while it is stored.
	return max(elements*elementCost+text, 3*text)
}

// CheckGraph refuses a graph whose cost is too high, and names the budget that
// it needs. The graph is described by what.
func (b Budget) CheckGraph(what string, cost int) error { return b.Check(what, cost, 100) }

// Check refuses something indivisible that costs more than a share, and names
// the budget that it needs.
func (b Budget) Check(what string, cost, percent int) error {
	if cost <= b.Share(percent) {
		return nil
	}
	needed := (int64(cost)*200/int64(percent)/15*16+outsideHeap)/MiB + 2
	return fault.New(fault.ErrLimit, "%s is too large for --memory %s: it needs --memory %dMiB", what, Size(b.Total), needed)
}

// Size spells a number of bytes the way that --memory takes it.
func Size(bytes int64) string {
	switch {
	case bytes > 0 && bytes%GiB == 0:
		return fmt.Sprintf("%dGiB", bytes/GiB)
	case bytes > 0 && bytes%MiB == 0:
		return fmt.Sprintf("%dMiB", bytes/MiB)
	}
	return humanize.IBytes(uint64(max(bytes, 0)))
}
