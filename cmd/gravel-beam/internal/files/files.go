// Package files finds, reads and writes files on Beam's file systems.
package files

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/local" // It registers itself.

	"github.com/gravel/gravel/internal/base/fault"
)

// copyBytes is how much is copied between two looks at the context.
const copyBytes = 8 << 20

// Remote reports whether a name is a URL rather than a path.
func Remote(name string) bool { return strings.Index(name, "://") > 0 }

// Folder returns the folder that holds a file.
func Folder(name string) string {
	if Remote(name) {
		return name[:strings.LastIndex(name, "/")]
	}
	return filepath.Dir(name)
}

// escapeURL guards what has a meaning in a URL.
var escapeURL = strings.NewReplacer("%", "%25", "#", "%23", "?", "%3F")

// literal spells a name for Beam. It parses those in Cloud Storage as URLs, so that
// a#1 and a#2 would be one object, but lists them as they are.
func literal(name string) string {
	if strings.HasPrefix(name, "gs://") {
		return escapeURL.Replace(name)
	}
	return name
}

// with calls use with the file system that a name is on.
func with(ctx context.Context, name string, use func(filesystem.Interface) error) (err error) {
	fs, err := open(ctx, name)
	if err != nil {
		return err
	}
	defer fs.Close()
	return use(fs)
}

func open(ctx context.Context, name string) (fs filesystem.Interface, err error) {
	// Beam's cloud file systems panic if they cannot be set up.
	defer func() {
		if cause := recover(); cause != nil {
			err = fault.New(fault.ErrOption, "%s cannot be reached: %v", name, cause)
		}
	}()
	if fs, err = filesystem.New(ctx, name); err != nil {
		return nil, fault.New(fault.ErrOption, "%s is on an unknown file system: give a path, or gs://BUCKET/NAME", name)
	}
	return fs, nil
}

// Read calls read with a file's content.
func Read(ctx context.Context, name string, read func(io.Reader) error) error {
	return with(ctx, name, func(fs filesystem.Interface) error {
		r, err := fs.OpenRead(ctx, literal(name))
		if err != nil {
			return err
		}
		defer r.Close()
		return read(r)
	})
}

// Copy writes a file's content to w.
func Copy(ctx context.Context, w io.Writer, name string) error {
	return Read(ctx, name, func(r io.Reader) (err error) {
		// Beam's local files pay the context no heed.
		for err == nil {
			if err = ctx.Err(); err == nil {
				_, err = io.CopyN(w, r, copyBytes)
			}
		}
		if err == io.EOF { //nolint:errorlint // One that is wrapped is a broken connection.
			return nil
		}
		return err
	})
}

// Write gives a file the content that write produces, whole or not at all. Any
// number of writers may try at once.
func Write(ctx context.Context, name string, write func(io.Writer) error) error {
	return with(ctx, name, func(fs filesystem.Interface) error {
		partial := name + "." + rand.Text() + ".partial"
		w, err := fs.OpenWrite(ctx, literal(partial))
		if err != nil {
			return err
		}
		if err = errors.Join(write(w), w.Close()); err == nil {
			err = filesystem.Rename(ctx, fs, literal(partial), literal(name))
		}
		if err != nil {
			remove(ctx, fs, partial)
		}
		return err
	})
}

// CheckWritable verifies that a URL can be written, and leaves its file as it is.
func CheckWritable(ctx context.Context, name string) error {
	if strings.HasSuffix(name, "/") || !Remote(Folder(name)) {
		return fault.New(fault.ErrOption, "%s is a folder: name a file to write", name)
	}
	return with(ctx, name, func(fs filesystem.Interface) error {
		probe := name + "." + rand.Text() + ".partial"
		if err := filesystem.Write(ctx, fs, literal(probe), nil); err != nil {
			return fault.New(fault.ErrOption, "%s cannot be written: %w", name, err)
		}
		remove(ctx, fs, probe)
		return nil
	})
}

// MakeFolder makes a folder, unless it is there, and in it the empty file that is named.
// Whoever may write around the folder may write in it, since workers often run as another user.
func MakeFolder(ctx context.Context, file string) error {
	folder := Folder(file)
	if !Remote(folder) {
		around, err := os.Stat(Folder(folder))
		if err == nil {
			err = os.Mkdir(folder, around.Mode().Perm())
		}
		if err != nil && !errors.Is(err, os.ErrExist) {
			return fault.New(fault.ErrOption, "the staging folder %s cannot be written: %w", Folder(folder), errors.Unwrap(err))
		}
		_ = os.Chmod(folder, around.Mode()|0o700) // Some file systems have no modes.
	}
	return with(ctx, file, func(fs filesystem.Interface) error {
		if err := filesystem.Write(ctx, fs, literal(file), nil); err != nil {
			return fault.New(fault.ErrOption, "the staging folder %s cannot be written: %w", Folder(folder), err)
		}
		return nil
	})
}

// RemoveFolder clears a folder away, as far as it can.
func RemoveFolder(ctx context.Context, folder string) {
	if !Remote(folder) {
		_ = os.RemoveAll(folder)
		return
	}
	ctx = context.WithoutCancel(ctx)
	_ = with(ctx, folder, func(fs filesystem.Interface) error {
		names, err := fs.List(ctx, literal(folder)+"/*")
		for _, name := range names {
			remove(ctx, fs, name)
		}
		return err
	})
}

func remove(ctx context.Context, fs filesystem.Interface, name string) {
	if remover, ok := fs.(filesystem.Remover); ok {
		_ = remover.Remove(context.WithoutCancel(ctx), literal(name))
	}
}
