// Package fault sorts errors into the kinds that callers act on.
package fault

import (
	"errors"
	"fmt"
)

// The kinds of error. Test for them with errors.Is.
var (
	ErrOption   = errors.New("invalid option")
	ErrInput    = errors.New("bad input")
	ErrLimit    = errors.New("over a limit")
	ErrNotStore = errors.New("not a Gravel store")
	ErrMismatch = errors.New("the store holds a different job")
	ErrBusy     = errors.New("the store is in use")
	ErrDamaged  = errors.New("the store is damaged")
	ErrFormat   = errors.New("the store has a newer format")
	ErrDiskFull = errors.New("out of disk space")
	ErrStopped  = errors.New("stopped at a limit")
)

type kinded struct{ kind, cause error }

func (e *kinded) Error() string   { return e.cause.Error() }
func (e *kinded) Unwrap() []error { return []error{e.kind, e.cause} }

// New returns an error of the given kind whose text is the message alone.
func New(kind error, format string, args ...any) error {
	return &kinded{kind, fmt.Errorf(format, args...)}
}

// At returns an ErrInput about one line of a file. The message should give the
// cause and the remedy.
func At(file string, line int, format string, args ...any) error {
	return New(ErrInput, "%s:%d: %w", file, line, fmt.Errorf(format, args...))
}

// Damaged returns an ErrDamaged about the store in dir.
func Damaged(dir, format string, args ...any) error {
	return New(ErrDamaged, "the store %s is damaged: %s; run the job again with --restart", dir, fmt.Sprintf(format, args...))
}
