package read

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cespare/xxhash/v2"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// File identifies an input file and its content.
type File struct {
	// Name is the file as the user named it, for messages.
	Name string
	// Path is absolute.
	Path string
	// Spooled says that Path is a temporary copy of a stream.
	Spooled bool
	Size    int64
	Digest  uint64
	// Ignored names some files of the same folder that hold no graphs.
	Ignored []string
}

// Resolve finds the files that names stand for and takes their digests. Streams
// such as "-", for stdin, are first copied into a file from spool.
func Resolve(ctx context.Context, names []string, stdin io.Reader, spool func() (*os.File, error)) ([]File, error) {
	files := make([]File, 0, len(names))
	for _, name := range names {
		members, ignored, err := Expand(name)
		if err != nil {
			return nil, unreadable(name, err)
		}
		for _, member := range members {
			file, err := resolve(ctx, member, stdin, spool)
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return nil, unreadable(member, err)
			}
			file.Ignored, ignored = ignored, nil
			files = append(files, file)
		}
	}
	return files, nil
}

// Text returns a file as the readers see it, unpacked and decoded.
func Text(path string, b budget.Budget) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", unreadable(path, err)
	}
	defer file.Close()
	// A folder opens too, and would then be taken for a damaged file.
	raw := bufio.NewReader(file)
	if _, err := raw.Peek(1); err != nil && !errors.Is(err, io.EOF) {
		return "", unreadable(path, err)
	}
	decoded, err := plain.Open(path, raw, "", b)
	if err != nil {
		return "", err
	}
	defer decoded.Close()
	text, err := io.ReadAll(decoded)
	return string(text), err
}

// unreadable blames the input for a failure to open or read it.
func unreadable(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && pathErr.Op != "write" {
		return fault.New(fault.ErrInput, "%s: cannot be read: %w", name, pathErr.Err)
	}
	return err
}

func resolve(ctx context.Context, name string, stdin io.Reader, spool func() (*os.File, error)) (File, error) {
	if name == "-" {
		return copyStream(ctx, "standard input", stdin, spool)
	}
	f, err := os.Open(name)
	if err != nil {
		return File{}, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return File{}, err
	}
	if !info.Mode().IsRegular() {
		return copyStream(ctx, name, f, spool)
	}
	path, err := filepath.Abs(name)
	if err != nil {
		return File{}, err
	}
	sum, err := digest(f, info)
	return File{Name: name, Path: path, Size: info.Size(), Digest: sum}, err
}

func copyStream(ctx context.Context, name string, stream io.Reader, spool func() (*os.File, error)) (File, error) {
	copied, err := spool()
	if err != nil {
		return File{}, err
	}
	file := File{Name: name, Path: copied.Name(), Spooled: true}
	sum := xxhash.New()
	// A read from a quiet pipe cannot be interrupted, so it is left behind.
	done := make(chan error, 1)
	go func() {
		var err error
		file.Size, err = io.Copy(io.MultiWriter(copied, sum), stream)
		done <- err
	}()
	select {
	case err := <-done:
		file.Digest = sum.Sum64()
		return file, errors.Join(err, copied.Close())
	case <-ctx.Done():
		return File{}, errors.Join(ctx.Err(), copied.Close())
	}
}

// digest hashes a file's content. A very large file would delay every restart,
// so there it hashes evenly spaced samples and the modification time.
func digest(f *os.File, info fs.FileInfo) (uint64, error) {
	const window, windows = 64 * budget.KiB, 4096
	sum := xxhash.New()
	stride := max(window, info.Size()/windows)
	buffer := make([]byte, min(window, info.Size()))
	for at := int64(0); at < info.Size(); at += stride {
		n, err := f.ReadAt(buffer, at)
		if err != nil && !errors.Is(err, io.EOF) {
			return 0, err
		}
		_, _ = sum.Write(buffer[:n])
	}
	if stride > window {
		_, _ = sum.WriteString(info.ModTime().UTC().String())
	}
	return sum.Sum64(), nil
}
