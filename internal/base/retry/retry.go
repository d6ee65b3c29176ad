// Package retry waits for files that Windows will not rename while a reader has them open.
package retry

import (
	"errors"
	"io/fs"
	"runtime"
	"syscall"
	"time"
)

// WhileInUse repeats an operation for up to two seconds, as long as it is refused.
func WhileInUse(operation func() error) error {
	const windowsSharingViolation = syscall.Errno(32)
	for delay := time.Millisecond; ; delay *= 2 {
		err := operation()
		if refused := errors.Is(err, fs.ErrPermission) || runtime.GOOS == "windows" && errors.Is(err, windowsSharingViolation); !refused || delay > time.Second+time.Second/2 {
			return err
		}
		time.Sleep(delay)
	}
}
