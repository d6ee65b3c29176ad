// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gravel/gravel/internal/fault"
)

// A file is synced before it appears, unless that would be a large part of a
// short job: then redoing the job after a power cut costs less than the syncs.
const (
	shortJob  = 10 * time.Second
	cheapSync = 4 << 20
)

// Target is a place to write to.
type Target struct {
	name, path string
	// direct is set for a device or a pipe, which cannot be replaced.
	direct bool
	mode   fs.FileMode
	began  time.Time
}

// Check verifies that the named file can be written, before any work is spent on
// its content. Nothing is changed.
func Check(name string) (*Target, error) {
	t := &Target{name: name, path: name, began: time.Now()}
	if info, err := os.Stat(name); err == nil {
		if info.IsDir() {
			return nil, fault.New(fault.ErrOption, "%s is a folder: name a file to write", name)
		}
		if t.mode, t.direct = info.Mode().Perm(), !info.Mode().IsRegular(); t.direct {
			return t, nil
		}
		if resolved, err := filepath.EvalSymlinks(name); err == nil {
			t.path = resolved
		}
	}
	probe, err := os.CreateTemp(filepath.Dir(t.path), ".gravel-")
	if err != nil {
		return nil, fault.New(fault.ErrOption, "%s cannot be written: %w", name, errors.Unwrap(err))
	}
	return t, errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// Write gives the file the content that write produces. If that fails, an
// existing file stays as it was.
func (t *Target) Write(write func(io.Writer) error) error {
	if t.direct {
		f, err := os.OpenFile(t.path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(write(f), f.Close())
	}
	// A fixed name lets the next run clear what a killed one left.
	partial := filepath.Join(filepath.Dir(t.path), "."+filepath.Base(t.path)+".partial")
	_ = os.Remove(partial)
	f, err := os.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	written, err := t.fill(f, write)
	if err = errors.Join(err, f.Close()); err == nil {
		if now, _ := os.Stat(partial); !os.SameFile(written, now) {
			return fmt.Errorf("another process is writing %s too: give each job its own output", t.name)
		}
		err = os.Rename(partial, t.path)
	}
	if err != nil {
		_ = os.Remove(partial)
	}
	return err
}

func (t *Target) fill(f *os.File, write func(io.Writer) error) (fs.FileInfo, error) {
	if t.mode != 0 {
		_ = f.Chmod(t.mode) // Some file systems have no modes.
	}
	if err := write(f); err != nil {
		return nil, err
	}
	info, err := f.Stat()
	if err == nil && (info.Size() <= cheapSync || time.Since(t.began) >= shortJob) {
		err = f.Sync()
	}
	return info, err
}
