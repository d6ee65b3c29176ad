package gravel

import "github.com/gravel/gravel/internal/base/fault"

// The kinds of error that callers can act on. Test for them with [errors.Is]. A
// cancelled call returns its context's error.
var (
	// ErrOption is an option that is missing, out of range or at odds with another.
	ErrOption = fault.ErrOption
	// ErrInput is input that cannot be read. The message names the place.
	ErrInput = fault.ErrInput
	// ErrLimit is input beyond a stated limit, or too large for the memory budget.
	ErrLimit = fault.ErrLimit
	// ErrNotStore is a folder that is neither empty nor a store. It is left alone.
	ErrNotStore = fault.ErrNotStore
	// ErrMismatch is a store that holds another job. The message names the difference.
	ErrMismatch = fault.ErrMismatch
	// ErrBusy is a store that another job is writing to.
	ErrBusy = fault.ErrBusy
	// ErrDamaged is a store that fails its checksums.
	ErrDamaged = fault.ErrDamaged
	// ErrFormat is a store from a newer release.
	ErrFormat = fault.ErrFormat
	// ErrDiskFull is a full disk or a store at its limit. The run can be continued.
	ErrDiskFull = fault.ErrDiskFull
	// ErrStopped is a job that has reached its TimeLimit or MaxPatterns. It can be continued.
	ErrStopped = fault.ErrStopped
)
