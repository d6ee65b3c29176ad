package job

import (
	"slices"
	"sync"

	"github.com/gravel/gravel/internal/base/kv"
)

// Parts collects the runs that the stretches of a sweep write, in the order of
// the blocks that they came from. It can be part of a job's state.
type Parts struct {
	Blocks kv.Blocks
	Firsts []int

	mu sync.Mutex
}

// Finish completes the run of the stretch that began at block first.
func (p *Parts) Finish(first int, w kv.Writer) error {
	run, err := w.Finish()
	if run.Entries > 0 {
		p.mu.Lock()
		defer p.mu.Unlock()
		at, _ := slices.BinarySearch(p.Firsts, first)
		p.Blocks, p.Firsts = slices.Insert(p.Blocks, at, run), slices.Insert(p.Firsts, at, first)
	}
	return err
}
