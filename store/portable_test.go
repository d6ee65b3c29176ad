package store

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/vfs"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
)

type withoutLinks struct{ vfs.FS }

func (withoutLinks) Link(from, to string) error {
	return &os.LinkError{Op: "link", Old: from, New: to, Err: syscall.EPERM}
}

type withoutFolderSync struct{ vfs.FS }

type unsyncable struct{ vfs.File }

func (unsyncable) Sync() error { return syscall.EINVAL }

func (f withoutFolderSync) OpenDir(name string) (vfs.File, error) {
	dir, err := f.FS.OpenDir(name)
	return unsyncable{dir}, err
}

// likeWindows neither removes nor replaces a file that is open under any of its names.
type likeWindows struct {
	vfs.FS
	open sync.Map
}

type watched struct {
	vfs.File
	disk *likeWindows
}

func (f *watched) Close() error {
	f.disk.open.Delete(f)
	return f.File.Close()
}

func (w *likeWindows) watch(file vfs.File, err error) (vfs.File, error) {
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	f := &watched{file, w}
	w.open.Store(f, info)
	return f, err
}

func (w *likeWindows) Create(name string) (vfs.File, error) { return w.watch(w.FS.Create(name)) }

func (w *likeWindows) Open(name string, options ...vfs.OpenOption) (vfs.File, error) {
	return w.watch(w.FS.Open(name, options...))
}

func (w *likeWindows) unlessOpen(name string, do func() error) error {
	info, _ := os.Stat(name)
	for _, open := range w.open.Range {
		if os.SameFile(info, open.(fs.FileInfo)) {
			return &fs.PathError{Op: "use", Path: name, Err: fs.ErrPermission}
		}
	}
	return do()
}

func (w *likeWindows) Remove(name string) error {
	return w.unlessOpen(name, func() error { return w.FS.Remove(name) })
}

func (w *likeWindows) Rename(from, to string) error {
	return w.unlessOpen(to, func() error { return w.FS.Rename(from, to) })
}

func (w *likeWindows) RemoveAll(name string) (err error) {
	inside, _ := os.ReadDir(name)
	for _, entry := range inside {
		err = errors.Join(err, w.RemoveAll(filepath.Join(name, entry.Name())))
	}
	return errors.Join(err, w.unlessOpen(name, func() error {
		if err != nil {
			return nil
		}
		return w.FS.RemoveAll(name)
	}))
}

func TestOnOtherFileSystems(t *testing.T) {
	usualDisk, usualLock := realDisk, lockFile
	defer func() { realDisk, lockFile = usualDisk, usualLock }()
	for name, disk := range map[string]vfs.FS{
		"no links": withoutLinks{vfs.Default}, "no folder sync": withoutFolderSync{vfs.Default}, "Windows": &likeWindows{FS: vfs.Default}, "no locks": vfs.Default,
		"shared tables": sharingFS{vfs.Default},
	} {
		if realDisk, lockFile = disk, usualLock; name == "no locks" {
			lockFile = func(string, bool) (io.Closer, error) { return nil, syscall.ENOSYS }
		}
		for _, test := range []func(*testing.T){
			TestReopeningGivesTheLastCheckpoint, TestCommitReturnsTheSpaceOfForgottenRuns, TestReaderKeepsItsCheckpointWhileTheWriterGoesOn,
			TestRefusals, TestReadsAfterCloseFail, TestAStoreKeepsToItsLimitAndLeavesNothing, TestACheckpointWaitsForAReaderOfTheManifest,
		} {
			t.Run(name, test)
		}
	}
}

func TestAStoreKeepsToItsLimitAndLeavesNothing(t *testing.T) {
	const limit = 4 << 20
	s, err := Open(kv.Options{Dir: filepath.Join(t.TempDir(), "s"), Kind: "test", MaxDisk: limit})
	check(t, err)
	var runs []kv.Run
	for err == nil {
		w := s.NewWriter()
		if err = w.Append(make([]byte, 200<<10)); err == nil {
			runs = append(runs, kv.Run{})
			runs[len(runs)-1], err = w.Finish()
		}
		if w.Discard(); err == nil {
			// A table that has been read stays open.
			_, err = s.Block(runs, 0, nil)
			check(t, errors.Join(err, s.Commit(t.Context(), runs), s.Sync(t.Context())))
		}
		if size := s.Size(); size > limit {
			t.Fatalf("the store has %d bytes", size)
		}
	}
	check(t, s.Erase())
	if _, left := os.Stat(s.Dir()); !errors.Is(err, fault.ErrDiskFull) || len(runs) < 4 || left == nil {
		t.Errorf("%d runs end in the error %v, and the folder gives %v", len(runs), err, left)
	}
}

func TestACheckpointWaitsForAReaderOfTheManifest(t *testing.T) {
	s := openTest(t, t.TempDir())
	defer s.Close()
	check(t, errors.Join(s.Commit(t.Context(), 1), s.Sync(t.Context())))
	reader, err := s.fs.Open(s.path(manifestName))
	check(t, errors.Join(err, s.Commit(t.Context(), 2)))
	synced := make(chan error)
	go func() { synced <- s.Sync(t.Context()) }()
	time.Sleep(50 * time.Millisecond)
	check(t, errors.Join(reader.Close(), <-synced))
}

// Only Windows can refuse this.
func TestATableCanLoseANameWhileItIsOpen(t *testing.T) {
	dir := t.TempDir()
	first, second := filepath.Join(dir, "1.sst"), filepath.Join(dir, "2.sst")
	check(t, errors.Join(os.WriteFile(first, []byte("table"), 0o666), os.Link(first, second)))
	read, err := realDisk.Open(first)
	check(t, err)
	synced, err := realDisk.OpenReadWrite(first)
	check(t, err)
	check(t, errors.Join(realDisk.Remove(second), synced.Sync(), synced.Close(), read.Close()))
}

func TestTheLeaseOfADeadProcessIsTakenOver(t *testing.T) {
	path := filepath.Join(t.TempDir(), lockName)
	check(t, os.WriteFile(path+soleLease+"x", []byte("1 elsewhere\n"), 0o666))
	if lease, err := tryLease(path, false); lease != nil || err != nil {
		t.Fatalf("a fresh lease is taken over, with the error %v", err)
	}
	check(t, os.Chtimes(path+soleLease+"x", time.Time{}, time.Now().Add(-2*leaseTerm)))
	lease, err := tryLease(path, false)
	if lease == nil {
		t.Fatalf("a lease that has run out is kept, with the error %v", err)
	}
	check(t, lease.Close())
}
