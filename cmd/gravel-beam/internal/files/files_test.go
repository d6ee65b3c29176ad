package files

import (
	"context"
	"errors"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/memfs"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read"
)

// bucket stands in for Beam's Cloud Storage, in memory. Like it, it parses names as
// URLs, and lists them unescaped.
type bucket struct{ filesystem.Interface }

func init() {
	filesystem.Register("gs", func(ctx context.Context) filesystem.Interface { return bucket{memfs.New(ctx)} })
}

func object(name string) string {
	parsed, err := url.Parse(name)
	if err != nil {
		panic(err)
	}
	return "memfs://" + parsed.Host + parsed.Path
}

func (b bucket) OpenRead(ctx context.Context, name string) (io.ReadCloser, error) {
	return b.Interface.OpenRead(ctx, object(name))
}

func (b bucket) OpenWrite(ctx context.Context, name string) (io.WriteCloser, error) {
	return b.Interface.OpenWrite(ctx, object(name))
}

func (b bucket) Size(ctx context.Context, name string) (int64, error) {
	return b.Interface.Size(ctx, object(name))
}

func (b bucket) Remove(ctx context.Context, name string) error {
	return b.Interface.(filesystem.Remover).Remove(ctx, object(name))
}

func (b bucket) List(ctx context.Context, pattern string) ([]string, error) {
	names, err := b.Interface.List(ctx, object(pattern))
	for i := range names {
		names[i] = strings.Replace(names[i], "memfs", "gs", 1)
	}
	return names, err
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func text(content string, err error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, writeErr := io.WriteString(w, content)
		return errors.Join(writeErr, err)
	}
}

func TestObjectNamesAreTakenLiterally(t *testing.T) {
	ctx, folder := t.Context(), "gs://b/run#1"
	names := []string{folder + "/5%.lg", folder + "/a.lg", folder + "/a.lg#2.lg", folder + "/a.lg?.lg"}
	memfs.Write("memfs://b/run#1/", nil)
	for _, name := range names {
		check(t, errors.Join(CheckWritable(ctx, name), Write(ctx, name, text(name, nil))))
	}
	for _, all := range []string{folder + "/*", folder} {
		found, err := Find(ctx, []string{all}, nil, nowhere)
		if err != nil || len(found) != len(names) {
			t.Fatalf("%s gives %v and %v", all, found, err)
		}
		for i, file := range found {
			var content strings.Builder
			if err := Copy(ctx, &content, file.Path); err != nil || content.String() != names[i] {
				t.Errorf("%s holds %q, want %q: %v", file.Name, &content, names[i], err)
			}
		}
	}
	RemoveFolder(ctx, folder)
	if found, err := Find(ctx, []string{folder}, nil, nowhere); !errors.Is(err, fault.ErrInput) {
		t.Errorf("%v is left behind: %v", found, err)
	}
}

func TestABucketOrFolderIsNoOutput(t *testing.T) {
	for _, name := range []string{"gs://b", "gs://b/", "gs://b/folder/"} {
		if err := CheckWritable(t.Context(), name); !errors.Is(err, fault.ErrOption) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}

func TestAFailedWriteChangesNothing(t *testing.T) {
	name := filepath.Join(t.TempDir(), "file")
	check(t, Write(t.Context(), name, text("whole", nil)))
	err := Write(t.Context(), name, text("ha", io.ErrShortWrite))
	content, _ := os.ReadFile(name)
	if all, _ := os.ReadDir(filepath.Dir(name)); !errors.Is(err, io.ErrShortWrite) || string(content) != "whole" || len(all) != 1 {
		t.Errorf("got %v, %q and the files %v", err, content, all)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Copy(ctx, io.Discard, name); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled copy gives %v", err)
	}
}

func TestAFolderIsAsOpenAsTheOneAroundIt(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("no modes")
	}
	for _, mode := range []os.FileMode{0o700, 0o770, 0o777 | os.ModeSticky} {
		dir := t.TempDir()
		check(t, errors.Join(os.Chmod(dir, mode), MakeFolder(t.Context(), dir+"/run/file")))
		info, err := os.Stat(dir + "/run")
		check(t, err)
		if info.Mode() != os.ModeDir|mode {
			t.Errorf("in %v it is %v", mode, info.Mode())
		}
	}
}

func nowhere([]read.File) (string, error) { return "", nil }

func TestACutOffFileOfRecordsShows(t *testing.T) {
	name, want := filepath.Join(t.TempDir(), "records"), []string{"a", "", strings.Repeat("long", blockBytes)}
	check(t, WriteRecords(t.Context(), name, func(put func([]byte) error) error {
		return errors.Join(put([]byte(want[0])), put(nil), put([]byte(want[2])))
	}))
	whole, err := os.ReadFile(name)
	check(t, err)
	for size := range len(whole) + 1 {
		check(t, os.WriteFile(name, whole[:size], 0o600))
		var got []string
		err := ReadRecords(t.Context(), name, func(record []byte) error { got = append(got, string(record)); return nil })
		if (err == nil) != (size == len(whole)) || err == nil && !slices.Equal(got, want) {
			t.Fatalf("%d of %d bytes give %d records and %v", size, len(whole), len(got), err)
		}
	}
}
