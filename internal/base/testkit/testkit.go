// Package testkit holds what the tests of several packages share: random
// multigraphs, a brute-force miner to compare with, and the way to outside data.
package testkit

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Root returns the project's folder.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	// A test built elsewhere for Windows has no drive in its source paths.
	return Must(filepath.Abs(filepath.Join(filepath.Dir(file), "..", "..", "..")))
}

// Shared returns the path of a file in the folder "shared" beside the project,
// which holds real data and right answers. Without it the test is skipped.
func Shared(tb testing.TB, path string) string {
	tb.Helper()
	dir := filepath.Join(Root(), "..", "shared")
	if _, err := os.Stat(dir); err != nil {
		skip(tb, "tests on real data, because ../shared is absent")
	}
	return filepath.Join(dir, path)
}

// MissingTool skips a test that needs a program which is not installed. Where
// GRAVEL_REQUIRE_TOOLS is set, as in CI, the test fails instead.
func MissingTool(tb testing.TB, tool string) {
	tb.Helper()
	if os.Getenv("GRAVEL_REQUIRE_TOOLS") != "" {
		tb.Fatalf("%s is not installed", tool)
	}
	skip(tb, fmt.Sprintf("tests that need %s, which is not installed", tool))
}

// skip also tells scripts/test, because go test hides skips.
func skip(tb testing.TB, what string) {
	tb.Helper()
	if log, err := os.OpenFile(os.Getenv("GRAVEL_SKIP_LOG"), os.O_WRONLY|os.O_APPEND, 0); err == nil {
		fmt.Fprintln(log, what)
		log.Close()
	}
	tb.Skip(what)
}

// Main runs a package's tests with a cache folder of their own for default stores.
func Main(m *testing.M) {
	cache := Must(os.MkdirTemp("", "gravel-test-"))
	defer os.RemoveAll(cache)
	os.Setenv("XDG_CACHE_HOME", cache)
	os.Setenv("LocalAppData", cache)
	m.Run()
}

// Must returns the value, or panics with the error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
