package store

import (
	"context"
	"errors"
	"runtime"
	"strings"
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
}

func (d *diskMeter) measure(s *database) {
	if s.options.MaxDisk > 0 {
		d.estimate.Store(s.size())
	}
}

// reserve accounts for n bytes about to be written, or refuses them.
func (d *diskMeter) reserve(s *database, n int) error {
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

// size adds up the store's files, counting hard-linked sstables once.
func (f folder) size() int64 {
	var total int64
	linked := map[string]bool{}
	var walk func(dir string, shared bool)
	walk = func(dir string, shared bool) {
		names, _ := f.fs.List(dir) // What vanishes meanwhile takes no space.
		for _, name := range names {
			path := f.fs.PathJoin(dir, name)
			switch info, err := f.fs.Stat(path); {
			case err != nil:
			case info.IsDir():
				walk(path, name == workName && dir == f.dir || strings.HasPrefix(name, checkpointPrefix))
			case !shared || !isTable(name):
				total += info.Size()
			case !linked[name]:
				linked[name] = true
				total += info.Size()
			}
		}
	}
	walk(f.dir, false)
	return total
}

func isDiskFull(err error) bool {
	const windowsDiskFull = syscall.Errno(112)
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) ||
		runtime.GOOS == "windows" && errors.Is(err, windowsDiskFull)
}
