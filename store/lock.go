package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"github.com/gravel/gravel/internal/base/fault"
)

func (f folder) lockWriter() (io.Closer, error) {
	// A reader that asks whether a job is running holds the lock for an instant.
	for range 5 {
		if lock, err := f.tryLock(f.path(lockName), false); lock != nil || err != nil {
			return lock, err
		}
		time.Sleep(5 * time.Millisecond)
	}
	return nil, fault.New(fault.ErrBusy, "the store %s is in use by another process: wait for it, or give another --store", f.dir)
}

// tryLock returns nil if another process holds the lock.
func (f folder) tryLock(path string, shared bool) (io.Closer, error) {
	if f.simulated {
		return io.NopCloser(nil), nil
	}
	lock, err := lockFile(path, shared)
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) {
		return tryLease(path, shared)
	}
	return lock, err
}

// lockFile is a variable so that tests can take locks away.
var lockFile = func(path string, shared bool) (io.Closer, error) {
	lock := flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	try := lock.TryLock
	if shared {
		lock = flock.New(path, flock.SetFlag(os.O_RDONLY))
		try = lock.TryRLock
	}
	if locked, err := try(); !locked {
		return nil, err
	}
	return lock, nil
}

// A lease stands in for a lock where there are none, as on some cluster mounts. It is a file
// that names its holder, who touches it now and then. Each taker writes its own and then looks
// for others, so of two that come at once at least one steps back.
type lease struct {
	path string
	done chan struct{}
}

const (
	soleLease, sharedLease = ".sole-", ".shared-"
	renewEvery, leaseTerm  = 5 * time.Second, time.Minute
)

func tryLease(path string, shared bool) (io.Closer, error) {
	kind, rivals := soleLease, "."
	if shared {
		kind, rivals = sharedLease, soleLease
	}
	host, _ := os.Hostname()
	l := &lease{path + kind + rand.Text(), make(chan struct{})}
	// A reader may be unable to write, and then reads unguarded.
	if err := os.WriteFile(l.path, fmt.Appendln(nil, os.Getpid(), host), 0o666); err != nil && !shared {
		return nil, errors.Join(err, l.Close())
	}
	dir, name := filepath.Split(path)
	entries, err := os.ReadDir(filepath.Clean(dir))
	for _, entry := range entries {
		if other := dir + entry.Name(); other != l.path && strings.HasPrefix(entry.Name(), name+rivals) {
			if isHeld(other, host) {
				return nil, l.Close()
			}
			_ = os.Remove(other)
		}
	}
	if err != nil {
		return nil, errors.Join(err, l.Close())
	}
	go l.renew()
	return l, nil
}

// isHeld asks after the holder if that is on this machine, and otherwise goes by the lease's age.
func isHeld(path, host string) bool {
	var pid int
	var holder string
	text, _ := os.ReadFile(path)
	if _, err := fmt.Sscanln(string(text), &pid, &holder); err == nil && holder == host && runtime.GOOS != "windows" {
		process, err := os.FindProcess(pid)
		if err != nil || errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone) {
			return false
		}
	}
	info, err := os.Stat(path)
	return err == nil && time.Since(info.ModTime()) < leaseTerm
}

func (l *lease) renew() {
	for {
		select {
		case now := <-time.After(renewEvery):
			_ = os.Chtimes(l.path, now, now)
		case <-l.done:
			return
		}
	}
}

func (l *lease) Close() error {
	close(l.done)
	_ = os.Remove(l.path) // One that stays runs out.
	return nil
}
