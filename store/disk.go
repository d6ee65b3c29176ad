package store

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
)

// diskMeter enforces [kv.Options].MaxDisk. Its estimate only grows between
// measurements, so the store is measured just when it seems to be full.
type diskMeter struct {
	mu       sync.Mutex
	estimate atomic.Int64
	// copies says that there are no hard links. The working database may then be there
	// three times: as itself, as the last checkpoint, and as the next.
	copies bool
}

func (d *diskMeter) measure(s *database) {
	switch {
	case d.copies:
		d.estimate.Store(3*s.sizeOf(s.path(workName)) + s.sizeOf(s.ScratchDir()))
	case s.options.MaxDisk > 0:
		d.estimate.Store(s.Size())
	}
}

// reserve accounts for n bytes about to be written, or refuses them.
func (d *diskMeter) reserve(s *database, n int) error {
	if d.copies {
		n *= 3
	}
	// The margin leaves room for the checkpoint that makes the stop resumable.
	limit := s.options.MaxDisk - min(s.options.MaxDisk/8, budget.MiB)
	if s.options.MaxDisk == 0 || d.estimate.Add(int64(n)) <= limit {
		return nil
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	// Pebble and the checkpointer both delete files in the background.
	for _, delay := range []time.Duration{0, 20 * time.Millisecond, 100 * time.Millisecond} {
		time.Sleep(delay)
		d.measure(s)
		if d.estimate.Add(int64(n)) <= limit {
			return nil
		}
		_ = s.checkpoint.wait(context.Background()) // The next commit reports a failure.
	}
	return fault.New(fault.ErrDiskFull, "the store %s would outgrow --max-disk %s: raise that limit, or ask for less, with a higher --support or a lower --max-edges",
		s.dir, budget.Size(s.options.MaxDisk))
}

// Size adds up the store's files, counting hard-linked sstables once.
func (f folder) Size() int64 { return f.sizeOf(f.dir) }

func (f folder) sizeOf(root string) (total int64) {
	tables := map[string]fs.FileInfo{}
	for dirs := []string{root}; len(dirs) > 0; dirs = dirs[1:] {
		names, _ := f.fs.List(dirs[0]) // What vanishes meanwhile takes no space.
		for _, name := range names {
			path := f.fs.PathJoin(dirs[0], name)
			switch info, err := f.fs.Stat(path); {
			case err != nil:
			case info.IsDir():
				dirs = append(dirs, path)
			case !os.SameFile(tables[name], info):
				tables[name], total = info, total+info.Size()
			}
		}
	}
	return total
}

func isDiskFull(err error) bool {
	const windowsDiskFull = syscall.Errno(112)
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) ||
		runtime.GOOS == "windows" && errors.Is(err, windowsDiskFull)
}
