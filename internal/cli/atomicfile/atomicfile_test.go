//go:build unix

package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/gravel/gravel/internal/base/fault"
)

func put(name, text string, outcome error) error {
	target, err := Check(name)
	if err != nil {
		return err
	}
	return target.Write(func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return errors.Join(err, outcome)
	})
}

func ok(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, name, want string) {
	t.Helper()
	if got, err := os.ReadFile(name); err != nil || string(got) != want {
		t.Errorf("%s holds %q, want %q (error: %v)", name, got, want, err)
	}
}

func TestAFileIsReplacedWholeOrNotAtAll(t *testing.T) {
	t.Chdir(t.TempDir())
	longest := strings.Repeat("n", 255)
	ok(t, os.WriteFile(longest, []byte("old"), 0o600))
	if err := put(longest, "half", io.ErrNoProgress); !errors.Is(err, io.ErrNoProgress) {
		t.Errorf("a failed write gives %v", err)
	}
	expect(t, longest, "old")
	if left, _ := os.ReadDir("."); len(left) != 1 {
		t.Errorf("the folder holds %v", left)
	}
	ok(t, put(longest, "new", nil))
	expect(t, longest, "new")
	if info, _ := os.Stat(longest); info.Mode() != 0o600 {
		t.Errorf("the mode is now %v", info.Mode())
	}
}

func TestLinksAreWrittenThrough(t *testing.T) {
	t.Chdir(t.TempDir())
	ok(t, os.MkdirAll("a/b", 0o777), os.Symlink("a/b", "short"), os.Symlink("../file", "a/b/link"), os.Symlink("short/link", "latest"))
	for _, text := range []string{"made", "replaced"} {
		ok(t, put("latest", text, nil))
		expect(t, "a/file", text)
	}
	ok(t, put("short/../file", "by another way", nil))
	expect(t, "latest", "by another way")
}

func TestAnOpenFileKeepsItsContent(t *testing.T) {
	t.Chdir(t.TempDir())
	f, err := os.OpenFile("log", os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	ok(t, err)
	defer f.Close()
	_, err = f.WriteString("first ")
	ok(t, err, os.Symlink(fmt.Sprint("/dev/fd/", f.Fd()), "stdout"), put("stdout", "second", nil))
	expect(t, "log", "first second")
}

func TestAPipeIsWrittenInPlace(t *testing.T) {
	t.Chdir(t.TempDir())
	ok(t, syscall.Mkfifo("pipe", 0o666))
	done := make(chan error)
	go func() { done <- put("pipe", "text", nil) }()
	expect(t, "pipe", "text")
	ok(t, <-done)
}

func TestHopelessPlacesAreRefusedAtOnce(t *testing.T) {
	t.Chdir(t.TempDir())
	ok(t, os.WriteFile("kept", nil, 0o444), os.Symlink("loop", "loop"))
	for name, want := range map[string]string{
		".": "is a folder", "kept": "read-only", "absent/file": "make the folder absent", "absent/": "make the folder absent",
		"kept/file": "not a directory", "loop": "symbolic links", strings.Repeat("n", 256): "too long",
	} {
		if _, err := Check(name); !errors.Is(err, fault.ErrOption) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s gives %v, want %q", name, err, want)
		}
	}
}

func TestASecondWriterIsNoticed(t *testing.T) {
	t.Chdir(t.TempDir())
	target, err := Check("file")
	ok(t, err)
	if err := target.Write(func(io.Writer) error { return put("file", "second", nil) }); err == nil || !strings.Contains(err.Error(), "another process") {
		t.Errorf("the first writer gets %v", err)
	}
	expect(t, "file", "second")
}
