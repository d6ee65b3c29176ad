// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/retry"
)

// A file is synced before it appears, unless that would be a large part of a
// short job: then redoing the job after a power cut costs less than the syncs.
const (
	shortJob  = 10 * time.Second
	cheapSync = 4 << 20
)

// descriptor matches the names of open files, to which /dev/stdout leads.
var descriptor = regexp.MustCompile(`^/(dev|proc/\d+)/fd/\d+$`)

// Target is a place to write to.
type Target struct {
	name, path string
	// direct is set for a device, a pipe or an open file, which cannot be replaced.
	direct bool
	mode   fs.FileMode
	began  time.Time
}

// Check verifies that the named file can be written, before any work is spent on
// its content. Nothing is changed.
func Check(name string) (*Target, error) {
	t := &Target{name: name, path: follow(name), began: time.Now()}
	switch info, err := os.Stat(name); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return nil, fault.New(fault.ErrOption, "%s cannot be written: %w", name, errors.Unwrap(err))
	case info.IsDir():
		return nil, fault.New(fault.ErrOption, "%s is a folder: name a file to write", name)
	case !info.Mode().IsRegular() || descriptor.MatchString(t.path):
		t.direct = true
		return t, nil
	case info.Mode()&0o222 == 0:
		return nil, fault.New(fault.ErrOption, "%s is read-only: remove it, or name another file", name)
	default:
		t.mode = info.Mode().Perm()
	}
	dir := filepath.Dir(t.path)
	probe, err := os.CreateTemp(dir, ".gravel-")
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fault.New(fault.ErrOption, "%s cannot be written: make the folder %s first", name, dir)
	case err != nil:
		return nil, fault.New(fault.ErrOption, "%s cannot be written, since no file can be made in the folder %s: %w", name, dir, errors.Unwrap(err))
	}
	return t, errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// follow returns where a name's links lead, whether or not a file is there yet.
func follow(path string) string {
	const mostLinks = 40
	for range mostLinks {
		// Cleaning a path before its links are resolved would misread "link/..".
		dir, base := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil {
			break
		}
		path = filepath.Join(dir, base)
		next, err := os.Readlink(path)
		if err != nil || descriptor.MatchString(path) {
			break
		}
		if path = next; !filepath.IsAbs(next) {
			path = dir + string(filepath.Separator) + next
		}
	}
	return path
}

// Write gives the file the content that write produces. If that fails, an
// existing file stays as it was.
func (t *Target) Write(write func(io.Writer) error) error {
	if t.direct {
		return t.stream(write)
	}
	f, err := t.begin()
	if err != nil {
		return t.named(err)
	}
	defer f.end()
	written, err := t.fill(f, write)
	if err = errors.Join(err, t.named(f.file.Close())); err == nil {
		if now, _ := os.Stat(f.path); !os.SameFile(written, now) {
			return fmt.Errorf("another process is writing %s too: give each job its own output", t.name)
		}
		err = t.named(retry.WhileInUse(func() error { return os.Rename(f.path, t.path) }))
	}
	if err != nil {
		_ = os.Remove(f.path)
	}
	return err
}

func (t *Target) stream(write func(io.Writer) error) error {
	flags := os.O_WRONLY
	if descriptor.MatchString(t.path) {
		flags |= os.O_APPEND // The shell may have opened it with >>.
	}
	f, err := os.OpenFile(t.name, flags, 0)
	if err != nil {
		return t.named(err)
	}
	return errors.Join(write(writer{t, f}), t.named(f.Close()))
}

func (t *Target) fill(f *partial, write func(io.Writer) error) (fs.FileInfo, error) {
	if t.mode != 0 {
		_ = f.file.Chmod(t.mode) // Some file systems have no modes.
	}
	if err := cmp.Or(write(f), f.dropOld()); err != nil {
		return nil, err
	}
	info, err := f.file.Stat()
	if err == nil && (info.Size() <= cheapSync || time.Since(t.began) >= shortJob) {
		err = f.file.Sync()
	}
	return info, t.named(err)
}

// named words an error of the os package with the name that the user gave.
func (t *Target) named(err error) error {
	if cause := errors.Unwrap(err); cause != nil {
		return fmt.Errorf("%s cannot be written: %w", t.name, cause)
	}
	return err
}

// writer is a file whose errors name its target.
type writer struct {
	target *Target
	file   *os.File
}

func (w writer) Write(p []byte) (int, error) {
	n, err := w.file.Write(p)
	return n, w.target.named(err)
}
