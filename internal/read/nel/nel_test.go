package nel_test

import (
	"testing"

	"github.com/gravel/gravel/internal/read/readtest"
)

// Some of these files have the shapes that other programs write.
func TestReadings(t *testing.T) {
	readtest.CheckReadings(t, map[string]readtest.Case{
		"MoSS without classes": {Files: readtest.Files{"f": "n 1 A\ng one two\nn 1 B\ng\n"}, Graphs: "one two: A\n: B"},
	})
}

func FuzzNEL(f *testing.F) { readtest.Fuzz(f, "nel", "f", nil, readtest.CleanNEL) }
