package sdf_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
)

// Some of these files have the shapes that other programs write.
func TestReadings(t *testing.T) {
	readtest.CheckReadings(t, map[string]readtest.Case{
		"SDF fields":         {Files: readtest.Files{"f.sdf": readtest.CleanSDF}, Options: format.Options{GraphID: "class", Class: "none"}, Graphs: "1: C O 0-1:single\n0: C N 0-1:double", Warning: ""},
		"SDF without titles": {Files: readtest.Files{"f": readtest.Replaced("café\n", "\n", "b\n", "\n")(readtest.CleanSDF)}, Graphs: "/1: C O 0-1:single\n/0: C N 0-1:double"},
	})
}

func TestCountsThatRunTogether(t *testing.T) {
	var text strings.Builder
	text.WriteString("\n\n\n101100  0  0  0  0  0  0  0  0999 V2000\n" + strings.Repeat("    0.0000    0.0000    0.0000 C   0  0\n", 101))
	want := ":" + strings.Repeat(" C", 101)
	for i := range 100 {
		fmt.Fprintf(&text, "%3d%3d  1  0\n", i+1, i+2)
		want += fmt.Sprintf(" %d-%d:single", i, i+1)
	}
	readtest.Files{"f.mol": text.String() + "M  END\n"}.Read(t, format.Options{}).Want(t, want)
}

func FuzzSDF(f *testing.F) { readtest.Fuzz(f, "sdf", "f", nil, readtest.CleanSDF) }

func TestTypedMolfiles(t *testing.T) {
	for way, change := range map[string]func(string) string{
		"words":               readtest.Replaced("    0.0000", " 0", "  1  2  1  0", "1 2 1", "  2  1  0  0  0", "2 1 0 0 0"),
		"tabs":                readtest.Replaced("    0.0000", "\t0", "  1  2  1  0", "1\t2\t1"),
		"coordinates run on":  readtest.Replaced("    0.0000", "-1000.0000"),
		"blank between":       readtest.Replaced("$$$$\n", "$$$$\n\n"),
		"no version":          readtest.Replaced(" V2000", ""),
		"no last record mark": func(text string) string { return strings.TrimSuffix(text, "$$$$\n") },
		"numbered fields":     readtest.Replaced("> <class>", ">  <CLASS>  (1)"),
	} {
		t.Run(way, func(t *testing.T) {
			readtest.Files{"f.sdf": change(readtest.CleanSDF)}.Read(t, format.Options{}).Want(t, readtest.Classified)
		})
	}
}
