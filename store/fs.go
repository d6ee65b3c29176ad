package store

import (
	"errors"
	"io"
	"strings"
	"sync/atomic"

	"github.com/cockroachdb/pebble/vfs"
)

// relaxedFS is the file system as Pebble sees it.
//
// It skips syncs and locks, which the store does itself. It also hides failed
// writes to Pebble's bookkeeping, which Pebble answers by ending the process.
// The first one is kept in failure instead, and the store then refuses all
// further work and takes no checkpoint.
type relaxedFS struct {
	vfs.FS
	failure atomic.Pointer[error]
}

func isTable(name string) bool { return strings.HasSuffix(name, ".sst") }

func (fs *relaxedFS) hide(err error) {
	if err != nil {
		fs.failure.CompareAndSwap(nil, &err)
	}
}

func (fs *relaxedFS) err() error {
	if failure := fs.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

func (fs *relaxedFS) Create(name string) (vfs.File, error) {
	file, err := fs.FS.Create(name)
	if isTable(name) {
		if err != nil {
			return nil, err
		}
		return unsyncedFile{file}, nil
	}
	if err != nil {
		fs.hide(err)
		file = vfs.NewMemFile(nil)
	}
	return bookkeepingFile{unsyncedFile{file}, fs}, nil
}

func (fs *relaxedFS) OpenDir(name string) (vfs.File, error) {
	dir, err := fs.FS.OpenDir(name)
	if err != nil {
		return nil, err
	}
	return unsyncedFile{dir}, nil
}

func (fs *relaxedFS) Rename(from, to string) error {
	fs.hide(fs.FS.Rename(from, to))
	return nil
}

func (fs *relaxedFS) Remove(name string) error {
	err := fs.FS.Remove(name)
	if strings.HasPrefix(fs.PathBase(name), "marker.") {
		fs.hide(err)
		return nil
	}
	return err
}

func (fs *relaxedFS) Lock(string) (io.Closer, error) { return io.NopCloser(nil), nil }

type unsyncedFile struct{ vfs.File }

func (unsyncedFile) Sync() error                    { return nil }
func (unsyncedFile) SyncData() error                { return nil }
func (unsyncedFile) SyncTo(int64) (bool, error)     { return false, nil }
func (unsyncedFile) Preallocate(int64, int64) error { return nil }

type bookkeepingFile struct {
	unsyncedFile
	fs *relaxedFS
}

func (f bookkeepingFile) Write(p []byte) (int, error) {
	if f.fs.err() == nil {
		_, err := f.File.Write(p)
		f.fs.hide(err)
	}
	return len(p), nil
}

func (f bookkeepingFile) Close() error {
	f.fs.hide(f.File.Close())
	return nil
}

func readFile(fs vfs.FS, path string) ([]byte, error) {
	file, err := fs.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(file)
	return data, errors.Join(err, file.Close())
}

// replaceFile gives a file new content, whole or not at all.
func replaceFile(fs vfs.FS, path string, data []byte, durable bool) error {
	file, err := fs.Create(path + partialSuffix)
	if err != nil {
		return err
	}
	if _, err = file.Write(data); err == nil && durable {
		err = file.Sync()
	}
	if err := errors.Join(err, file.Close()); err != nil {
		return err
	}
	if err := fs.Rename(path+partialSuffix, path); err != nil || !durable {
		return err
	}
	return syncOpened(fs.OpenDir(fs.PathDir(path)))
}

func syncOpened(file vfs.File, err error) error {
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}
