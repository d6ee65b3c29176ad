package cmdline

import (
	"strings"
	"testing"

	"github.com/gravel/gravel"
)

func TestEachSystemGetsItsOwnQuotes(t *testing.T) {
	args := []string{"gravel", `C:\data\a.lg`, "it's here", `my dir\`}
	for system, want := range map[string]string{
		"linux":   `gravel 'C:\data\a.lg' 'it'\''s here' 'my dir\'`,
		"windows": `gravel C:\data\a.lg "it's here" "my dir\\"`,
	} {
		if got := forShell(system, args...); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestSteadyGrowthIsPointedOutOnce(t *testing.T) {
	var g growth
	var said []string
	for level, patterns := 1, 1000; patterns < 150_000; level, patterns = level+1, 2*patterns {
		if warning := g.judge(gravel.Progress{Level: level, Patterns: patterns, PatternsBefore: patterns / 2}); warning != "" {
			said = append(said, warning)
		}
	}
	if len(said) != 1 || !strings.Contains(said[0], "level 6 has 32,000 patterns, 2 times") {
		t.Errorf("got the warnings %q", said)
	}
}
