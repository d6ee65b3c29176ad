package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cockroachdb/pebble/vfs"
)

// sharingFS opens tables so that Windows lets them be deleted meanwhile, as [os.Root] does and
// [os.Open] does not. A table has a name in each checkpoint, and without that, deleting
// one name and opening another would refuse each other.
type sharingFS struct{ vfs.FS }

func (s sharingFS) Open(name string, options ...vfs.OpenOption) (vfs.File, error) {
	if !isTable(name) {
		return s.FS.Open(name, options...)
	}
	return openShared(name, os.O_RDONLY)
}

func (s sharingFS) OpenReadWrite(name string, options ...vfs.OpenOption) (vfs.File, error) {
	if !isTable(name) {
		return s.FS.OpenReadWrite(name, options...)
	}
	return openShared(name, os.O_RDWR)
}

func openShared(name string, mode int) (vfs.File, error) {
	root, err := os.OpenRoot(filepath.Dir(name))
	if err != nil {
		return nil, err
	}
	defer root.Close()
	file, err := root.OpenFile(filepath.Base(name), mode, 0)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: errors.Unwrap(err)}
	}
	return sharedFile{file}, nil
}

type sharedFile struct{ *os.File }

func (f sharedFile) SyncData() error              { return f.Sync() }
func (f sharedFile) SyncTo(int64) (bool, error)   { return true, f.Sync() }
func (sharedFile) Preallocate(int64, int64) error { return nil }
func (sharedFile) Prefetch(int64, int64) error    { return nil }
