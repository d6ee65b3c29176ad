package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"slices"
	"strings"

	"github.com/cockroachdb/pebble/vfs"

	"github.com/gravel/gravel/internal/base/fault"
)

// newestFormat is the version of the stored bytes that this release writes.
const newestFormat = 2

const (
	markerName       = "GRAVEL"
	markerText       = "gravel store, format %d\n"
	lockName         = "lock"
	readersName      = "readers"
	manifestName     = "manifest"
	progressName     = "progress"
	workName         = "work"
	scratchName      = "scratch"
	checkpointPrefix = "checkpoint-"
	partialSuffix    = ".new"
)

// folder is a store's directory.
type folder struct {
	fs  vfs.FS
	dir string
	// simulated is set for a file system that other processes cannot see.
	simulated bool
}

// realDisk is a variable so that tests can give it the ways of other file systems.
var realDisk = func() vfs.FS {
	if runtime.GOOS == "windows" {
		return sharingFS{vfs.Default}
	}
	return vfs.Default
}()

func newFolder(dir string, simulated any) folder {
	if simulated == nil {
		return folder{fs: portableFS{realDisk}, dir: dir}
	}
	return folder{fs: portableFS{simulated.(vfs.FS)}, dir: dir, simulated: true}
}

func (f folder) path(names ...string) string {
	return f.fs.PathJoin(append([]string{f.dir}, names...)...)
}

func checkpointName(number uint64) string { return fmt.Sprintf("%s%06d", checkpointPrefix, number) }

// readMarker returns the store's format, unless that is one that we do not read.
func (f folder) readMarker() (format int, err error) {
	data, err := readFile(f.fs, f.path(markerName))
	if errors.Is(err, fs.ErrPermission) {
		return 0, err
	} else if err != nil {
		return 0, fault.New(fault.ErrNotStore, "%s is not a Gravel store", f.dir)
	}
	if _, err := fmt.Sscanf(string(data), markerText, &format); err != nil || format < 1 {
		return 0, fault.New(fault.ErrNotStore, "%s is not a Gravel store, or its file %s is damaged", f.dir, markerName)
	}
	if format > newestFormat {
		return 0, fault.New(fault.ErrFormat, "the store %s has format %d, and this Gravel reads up to format %d: use a newer release", f.dir, format, newestFormat)
	}
	return format, nil
}

func (f folder) writeMarker() error {
	return replaceFile(f.fs, f.path(markerName), fmt.Appendf(nil, markerText, newestFormat), true)
}

// claim makes an absent or empty folder a store, or checks that it is one, and
// takes the writer's lock. A folder with anything else in it is left untouched.
func (f folder) claim() (io.Closer, error) {
	if info, err := f.fs.Stat(f.dir); err == nil && !info.IsDir() {
		return nil, fault.New(fault.ErrNotStore, "%s is a file, not a Gravel store: give --store a new or empty folder", f.dir)
	}
	if err := f.fs.MkdirAll(f.dir, 0o777); err != nil {
		return nil, err
	}
	names, err := f.fs.List(f.dir)
	if err != nil {
		return nil, err
	}
	empty := !slices.ContainsFunc(names, func(name string) bool {
		return name != lockName && !strings.HasPrefix(name, lockName+soleLease) && !strings.HasPrefix(name, lockName+sharedLease) && name != markerName+partialSuffix && name != "lost+found"
	})
	if !empty {
		if _, err := f.readMarker(); errors.Is(err, fault.ErrNotStore) {
			return nil, fmt.Errorf("%w, and is not empty: give --store a new or empty folder", err)
		} else if err != nil {
			return nil, err
		}
	}
	lock, err := f.lockWriter()
	if err != nil {
		return nil, err
	}
	// The last holder of the lock may have made the store, or removed it.
	if _, err := f.fs.Stat(f.path(markerName)); err == nil {
		return lock, nil
	}
	if err := f.writeMarker(); err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return lock, nil
}

// sweep removes what a past or finished writer left behind: every checkpoint
// but the one to keep and those being read, and with all set its working files.
func (f folder) sweep(keep uint64, all bool) error {
	names, err := f.fs.List(f.dir)
	for _, name := range names {
		switch {
		case strings.HasPrefix(name, checkpointPrefix) && name != checkpointName(keep):
			// Older Windows keeps a table that is open under any of its names. A later sweep gets it.
			_ = f.removeUnlessRead(name)
		case all && slices.Contains([]string{workName, scratchName, progressName, progressName + partialSuffix, manifestName + partialSuffix}, name):
			err = errors.Join(err, f.fs.RemoveAll(f.path(name)))
		}
	}
	return err
}

func (f folder) removeUnlessRead(checkpoint string) error {
	lock, err := f.tryLock(f.path(checkpoint, readersName), false)
	if lock == nil && err == nil {
		return nil
	}
	if lock != nil {
		// Windows cannot remove an open file. A reader that slips in finds
		// that the manifest has moved on, and starts again.
		_ = lock.Close()
	}
	return f.fs.RemoveAll(f.path(checkpoint))
}

// erase removes the store. The marker goes last, so that a half-removed store
// is still known as ours.
func (f folder) erase(lock io.Closer) error {
	err := errors.Join(f.fs.RemoveAll(f.path(manifestName)), f.sweep(0, true))
	if err == nil {
		err = f.fs.Remove(f.path(markerName))
	}
	// Unlinking before unlocking stops another job from locking a file that is
	// about to vanish. Windows refuses that, and a lease is in the way, so there is a second try.
	_ = f.fs.Remove(f.path(lockName))
	_ = f.fs.Remove(f.dir)
	err = errors.Join(err, lock.Close())
	if runtime.GOOS == "windows" {
		_ = f.fs.Remove(f.path(lockName))
	}
	_ = f.fs.Remove(f.dir)
	return err
}

// Remove deletes the store in dir, unless a job is using it.
func Remove(dir string) error {
	f := newFolder(dir, nil)
	lock, err := f.claim()
	if err != nil {
		return err
	}
	return f.erase(lock)
}
