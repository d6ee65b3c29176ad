package files

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/read"
)

// Find returns the files that names stand for, with paths that any worker can open.
// Streams, such as "-" for stdin, are copied into the folder that stage returns.
func Find(ctx context.Context, names []string, stdin io.Reader, stage func([]read.File) (string, error)) (all []read.File, err error) {
	if len(names) == 0 {
		return nil, fault.New(fault.ErrOption, "no input is given: name a file, a folder, or - for standard input")
	}
	for _, name := range names {
		if Remote(name) {
			err = with(ctx, name, func(fs filesystem.Interface) error {
				found, err := findRemote(ctx, fs, name)
				all = append(all, found...)
				return err
			})
		} else if w, newErr := workspace.New(ctx, workspace.Input{Paths: []string{name}, Stdin: stdin}); newErr != nil {
			err = newErr
		} else {
			defer func() { err = errors.Join(err, w.Close(nil)) }()
			all = append(all, w.Origin.Files...)
		}
		if err != nil {
			return nil, err
		}
	}
	folder, err := stage(all)
	for i, file := range all {
		if file.Spooled && err == nil {
			all[i].Path = fmt.Sprintf("%s/stream-%d", folder, i)
			err = Write(ctx, all[i].Path, func(to io.Writer) error { return Copy(ctx, to, file.Path) })
		}
	}
	return all, err
}

// stamp stands in for a remote file's digest. If its age is unknown, no two runs take it for the same.
func stamp(ctx context.Context, fs filesystem.Interface, name string) uint64 {
	if dated, ok := fs.(filesystem.LastModifiedGetter); ok {
		if at, err := dated.LastModified(ctx, literal(name)); err == nil {
			return uint64(at.UnixNano())
		}
	}
	return rand.Uint64()
}

// findRemote takes a name for a file, or else for a pattern or a folder.
func findRemote(ctx context.Context, fs filesystem.Interface, name string) (found []read.File, err error) {
	size, notFile := fs.Size(ctx, literal(name))
	if notFile == nil && !strings.HasSuffix(name, "/") {
		return []read.File{{Name: name, Path: name, Size: size, Digest: stamp(ctx, fs, name)}}, nil
	}
	folder, pattern := strings.TrimRight(name, "/"), name
	if !strings.Contains(name, "*") {
		pattern = folder + "/**"
	}
	names, err := fs.List(ctx, literal(pattern))
	// An object whose name ends with a slash stands for a folder.
	names = slices.DeleteFunc(names, func(name string) bool { return strings.HasSuffix(name, "/") })
	if err != nil {
		return nil, fault.New(fault.ErrInput, "%s: cannot be read: %w", name, err)
	} else if len(names) == 0 {
		return nil, fault.New(fault.ErrInput, "%s: cannot be read: no such file or folder", name)
	}
	var ignored []string
	if slices.Sort(names); pattern != name {
		if names, ignored, err = read.Members(folder, names); err != nil {
			return nil, err
		}
	}
	for _, member := range names {
		if size, err = fs.Size(ctx, literal(member)); err != nil {
			return nil, fault.New(fault.ErrInput, "%s: cannot be read: %w", member, err)
		}
		found, ignored = append(found, read.File{Name: member, Path: member, Size: size, Digest: stamp(ctx, fs, member), Ignored: ignored}), nil
	}
	return found, nil
}

// Fetch returns the files with local paths. It copies the remote ones into dir,
// since archives and tables are not read from front to back.
func Fetch(ctx context.Context, files []read.File, dir string) ([]read.File, error) {
	files = slices.Clone(files)
	for i, file := range files {
		if !Remote(file.Path) {
			continue
		}
		local, err := os.CreateTemp(dir, "input-")
		if err != nil {
			return nil, err
		}
		if err := errors.Join(Copy(ctx, local, file.Path), local.Close()); err != nil {
			return nil, fmt.Errorf("%s cannot be fetched: %w", file.Name, err)
		}
		files[i].Path = local.Name()
	}
	return files, nil
}
