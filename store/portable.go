package store

import (
	"errors"
	"io/fs"
	"syscall"

	"github.com/cockroachdb/pebble/vfs"

	"github.com/gravel/gravel/internal/base/retry"
)

// portableFS makes up for what some file systems lack.
type portableFS struct{ vfs.FS }

// Link hides EPERM, which exFAT gives, since Pebble copies the file after any other refusal.
func (p portableFS) Link(from, to string) error {
	err := p.FS.Link(from, to)
	if errors.Is(err, fs.ErrPermission) {
		return errors.ErrUnsupported
	}
	return err
}

func (p portableFS) Rename(from, to string) error {
	return retry.WhileInUse(func() error { return p.FS.Rename(from, to) })
}

func (p portableFS) OpenDir(name string) (vfs.File, error) {
	dir, err := p.FS.OpenDir(name)
	if err != nil {
		return nil, err
	}
	return portableDir{dir}, nil
}

type portableDir struct{ vfs.File }

// Sync does nothing where folders cannot be synced.
func (d portableDir) Sync() error {
	if err := d.File.Sync(); !errors.Is(err, syscall.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}

// hasLinks tries one.
func (f folder) hasLinks() bool {
	probe := f.path(workName, "probe")
	defer func() { _ = f.fs.Remove(probe) }()
	return f.fs.Link(f.path(markerName), probe) == nil
}
