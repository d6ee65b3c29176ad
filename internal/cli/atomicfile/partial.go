package atomicfile

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/gofrs/flock"
)

// markEvery is the most writing that a kill loses.
var markEvery = 5 * time.Second

// partial is a file that has yet to take its target's place. A long one gets a mark: a second
// file, which says how much of it is durable, and is locked while the writer lives.
type partial struct {
	writer
	path string
	lock *flock.Flock
	// old says that the file has a killed process's bytes, which nobody has claimed.
	old bool
	// content is a digest of what is being written, or 0 if that cannot be continued.
	content uint64
	marked  time.Time
}

const markText = "%x %d %d\n"

// unfinished holds the partial files of this process.
var unfinished sync.Map

// Abandon removes the partial files, for a process that exits without waiting for their writers.
func Abandon() {
	for f := range unfinished.Range {
		_, _ = os.Remove(f.(*partial).path), os.Remove(f.(*partial).lock.Path())
	}
}

func (t *Target) begin() (*partial, error) {
	// A fixed name lets the next run find what a killed one left. It is a digest,
	// since the file's own name may be as long as a name can be.
	stem := filepath.Join(filepath.Dir(t.path), fmt.Sprintf(".gravel-%016x", xxhash.Sum64String(filepath.Base(t.path))))
	f := &partial{writer: writer{target: t}, path: stem + ".partial", lock: flock.New(stem + ".mark"), marked: time.Now()}
	var err error
	if isPlainFile(f.path) && isPlainFile(f.lock.Path()) {
		if free, _ := f.lock.TryLock(); free {
			f.file, err = os.OpenFile(f.path, os.O_WRONLY, 0)
			f.old = err == nil
		}
	}
	if !f.old {
		_, _, _ = f.lock.Close(), os.Remove(f.lock.Path()), os.Remove(f.path)
		if f.file, err = os.OpenFile(f.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
			return nil, err
		}
	}
	unfinished.Store(f, nil)
	return f, nil
}

func isPlainFile(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.Mode().IsRegular()
}

func (f *partial) end() {
	if unfinished.Delete(f); f.lock.Locked() {
		_, _ = f.lock.Close(), os.Remove(f.lock.Path())
	}
}

// Resume keeps the items that a killed process wrote of the same content, and returns their number.
func (f *partial) Resume(content string) (items int, err error) {
	f.content = xxhash.Sum64String(content)
	if !f.old {
		return 0, nil
	}
	var was uint64
	var size int64
	mark, _ := os.ReadFile(f.lock.Path())
	info, statErr := f.file.Stat()
	if _, err := fmt.Sscanf(string(mark), markText, &was, &items, &size); err != nil || statErr != nil || was != f.content || size > info.Size() {
		return 0, f.dropOld()
	}
	f.old = false
	_, err = f.file.Seek(size, io.SeekStart)
	return items, f.target.named(cmp.Or(err, f.file.Truncate(size)))
}

func (f *partial) dropOld() error {
	if !f.old {
		return nil
	}
	f.old = false
	return f.target.named(cmp.Or(os.Truncate(f.lock.Path(), 0), f.file.Truncate(0)))
}

func (f *partial) Write(p []byte) (int, error) {
	if err := f.dropOld(); err != nil {
		return 0, err
	}
	return f.writer.Write(p)
}

// Mark notes, now and then, that what is written holds so many items. A failure only means
// that a kill would lose more.
func (f *partial) Mark(items int) {
	if f.content == 0 || time.Since(f.marked) < markEvery {
		return
	}
	size, err := f.file.Seek(0, io.SeekCurrent)
	if locked, _ := f.lock.TryLock(); locked && cmp.Or(err, f.file.Sync()) == nil {
		_ = os.WriteFile(f.lock.Path(), fmt.Appendf(nil, markText, f.content, items, size), 0o666)
	}
	f.marked = time.Now()
}
