package workspace

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/store"
)

// An interrupted job's default store waits this long to be continued, and only
// the newest few wait at all.
const (
	keepFor    = 7 * 24 * time.Hour
	keepAtMost = 4
)

// CacheDir returns the folder of the default stores. It is on disk, where the
// system's temporary folder is often in memory.
func CacheDir() (string, error) {
	if base, err := os.UserCacheDir(); err == nil {
		if dir := filepath.Join(base, "gravel"); os.MkdirAll(dir, 0o700) == nil {
			return dir, nil
		}
	}
	dir := filepath.Join(os.TempDir(), fmt.Sprintf("gravel-%d", os.Getuid()))
	return dir, os.MkdirAll(dir, 0o700)
}

// Scratch returns a temporary store in the cache folder. End it with Erase.
func Scratch() (kv.Store, error) {
	cache, err := CacheDir()
	if err != nil {
		return nil, err
	}
	defer removeAbandoned(cache)
	return store.Open(kv.Options{Dir: cache, Scratch: true})
}

// openDefault opens the default store of the job with the given key. If the same
// job is running already, it takes another.
func openDefault(key string, options kv.Options) (kv.Store, error) {
	cache, err := CacheDir()
	if err != nil {
		return nil, err
	}
	defer removeAbandoned(cache)
	for n := 0; ; n++ {
		options.Dir = filepath.Join(cache, fmt.Sprintf("%s-%016x-%d", options.Kind, xxhash.Sum64String(key), n))
		s, err := store.Open(options)
		if errors.Is(err, fault.ErrDamaged) {
			again := options
			again.Restart = true
			s, err = store.Open(again)
		}
		taken := errors.Is(err, fault.ErrBusy) || errors.Is(err, fault.ErrNotStore) || errors.Is(err, fault.ErrFormat)
		// A store can also vanish under us, as the job that had it ends.
		if !taken && (!errors.Is(err, os.ErrNotExist) || n > 100) {
			return s, err
		}
	}
}

// removeAbandoned clears out default stores that no job is using. It is a
// courtesy, so what cannot be removed is left.
func removeAbandoned(cache string) {
	type idle struct {
		dir   string
		saved time.Time
	}
	var stores []idle
	entries, _ := os.ReadDir(cache)
	for _, entry := range entries {
		dir := filepath.Join(cache, entry.Name())
		if info, err := store.Inspect(dir); err == nil && !info.Running || errors.Is(err, fault.ErrDamaged) {
			stores = append(stores, idle{dir, info.Saved})
		}
	}
	slices.SortFunc(stores, func(a, b idle) int { return b.saved.Compare(a.saved) })
	for i, s := range stores {
		if i >= keepAtMost || time.Since(s.saved) > keepFor {
			_ = store.Remove(s.dir)
		}
	}
}
