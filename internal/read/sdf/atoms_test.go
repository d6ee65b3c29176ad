package sdf_test

import (
	"fmt"
	"testing"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
)

func TestARadicalIsReadAsInSMILES(t *testing.T) {
	want := readtest.Files{"f.smi": "[N]1C=CC=C1 m\n"}.Read(t, format.Options{}).Graphs
	text := "m\n\n\n  5  5  0  0  0  0  0  0  0  0999 V2000\n"
	for _, element := range "NCCCC" {
		text += fmt.Sprintf("    0.0000    0.0000    0.0000 %c   0  0\n", element)
	}
	text += "  1  2  1  0\n  2  3  2  0\n  3  4  1  0\n  4  5  2  0\n  1  5  1  0\nM  RAD  1   1   2\nM  END\n"
	readtest.Files{"f.mol": text}.Read(t, format.Options{}).Want(t, want)
}

func TestAtomListsKeepTheirElements(t *testing.T) {
	readtest.Files{"f.mol": "m\n\n\n  0  0  0     0  0            999 V3000\nM  V30 BEGIN CTAB\nM  V30 COUNTS 2 0 0 0 0\nM  V30 BEGIN ATOM\n" +
		"M  V30 1 \"NOT [N,O]\" 0 0 0 0\nM  V30 2 NOT [S,P] 0 0 0 0\nM  V30 END ATOM\nM  V30 END CTAB\nM  END\n"}.Read(t, format.Options{}).Want(t, "m: NOT [N,O] NOT [S,P]")
}
