package workspace

import (
	"time"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
)

// Resources is the root package's type, which documents it.
type Resources struct {
	Memory          int64
	Workers         int
	Store           string
	Restart         bool
	MaxDisk         int64
	CheckpointEvery time.Duration
	OnProgress      func(job.Progress)
	OnNotice        func(message string)
	// These let tests swap the file system and shrink the buffers.
	AdjustStore  func(*kv.Options)
	AdjustBudget func(*budget.Budget)
}

// Budget checks the limits.
func (r Resources) Budget() (budget.Budget, error) {
	if r.MaxDisk < 0 || r.CheckpointEvery < 0 {
		return budget.Budget{}, fault.New(fault.ErrOption, "--max-disk and --checkpoint-every cannot be negative")
	}
	b, err := budget.New(r.Memory, r.Workers)
	if r.AdjustBudget != nil {
		r.AdjustBudget(&b)
	}
	return b, err
}

// Notify passes a remark on to the user.
func (r Resources) Notify(message string) {
	if r.OnNotice != nil {
		r.OnNotice(message)
	}
}

// Warn passes a warning on to the user.
func (r Resources) Warn(warning string) { r.Notify("warning: " + warning) }
