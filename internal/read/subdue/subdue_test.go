package subdue_test

import (
	"testing"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
)

// Some of these files have the shapes that other programs write.
func TestReadings(t *testing.T) {
	readtest.CheckReadings(t, map[string]readtest.Case{
		"named format":           {Files: readtest.Files{"f.lg": "v 1 A\ne 1 1 x\n"}, Options: format.Options{Format: "subdue"}, Graphs: ": A 0>0:x", Warning: ""},
		"Subdue by its comments": {Files: readtest.Files{"f": "% one graph\nv 1 A % first\ne 1 1 \"5 %\"\n"}, Graphs: ": A 0>0:5 %"},
		"Subdue's substructures": {Files: readtest.Files{"f": "S\nv 1 A\ne 1 1 x\n\nPS\nv 1 B\n"}, Graphs: ": A 0>0:x\n: B"},
	})
}

func FuzzSubdue(f *testing.F) {
	readtest.Fuzz(f, "subdue", "f", nil, readtest.CleanSubdue, "XP % graph: a class: b\n")
}
