package workspace

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/gravel/gravel/internal/base/kv"
)

func useCache(t *testing.T) string {
	t.Helper()
	for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, t.TempDir())
	}
	cache, err := CacheDir()
	if err != nil {
		t.Fatal(err)
	}
	return cache
}

func mustOpen(t *testing.T, key string) kv.Store {
	t.Helper()
	s, err := openDefault(key, kv.Options{Kind: "test"})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestEqualJobsGetAStoreEach(t *testing.T) {
	useCache(t)
	first, second := mustOpen(t, "job"), mustOpen(t, "job")
	if err := errors.Join(first.Erase(), second.Erase()); err != nil || first.Dir() == second.Dir() {
		t.Errorf("got %v for the stores %s and %s", err, first.Dir(), second.Dir())
	}
}

func TestAbandonedStoresDoNotPileUp(t *testing.T) {
	cache := useCache(t)
	foreign := filepath.Join(cache, "not ours")
	if err := os.MkdirAll(filepath.Join(foreign, "work"), 0o777); err != nil {
		t.Fatal(err)
	}
	running := mustOpen(t, "running")
	defer running.Close()
	var newest string
	for n := range 2 * keepAtMost {
		s := mustOpen(t, fmt.Sprint(n))
		if newest = s.Dir(); errors.Join(s.Commit(t.Context(), n), s.Sync(t.Context()), s.Close()) != nil {
			t.Fatal("cannot save a store")
		}
	}
	removeAbandoned(cache)
	if entries, _ := os.ReadDir(cache); len(entries) != keepAtMost+2 {
		t.Errorf("%d folders are left, want %d", len(entries), keepAtMost+2)
	}
	for _, dir := range []string{foreign, running.Dir(), newest} {
		if _, err := os.Stat(dir); err != nil {
			t.Error(err)
		}
	}
}
