package escape

import (
	"encoding/csv"
	"strings"
	"testing"
)

func TestFormulasAreGuardedAndTextIsKept(t *testing.T) {
	for _, text := range []string{"=1+1", "+1", "-1+1", "-", "-1e3+A1", "@SUM(A1)", " =1", "\n=1", "\ufeff=1", "\x00=1", "\tx", "\rx", "＝1"} {
		if got := Formula(text); got != "'"+text {
			t.Errorf("Guard(%q) = %q", text, got)
		}
	}
	for _, text := range []string{"", "C", "-1", "-0.5", "a=b", "007", "é", "\xff"} {
		if got := Formula(text); got != text {
			t.Errorf("Guard(%q) = %q", text, got)
		}
	}
}

func FuzzCellsReadBack(f *testing.F) {
	for _, text := range []string{"", `a,"b"`, "x\ny", "=1,2", "a;=1", " a "} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		row, err := csv.NewReader(strings.NewReader(string(CSVCell([]byte("first,"), text)) + ",last")).Read()
		// The reader drops the first half of a Windows line end.
		if want := strings.ReplaceAll(Formula(text), "\r\n", "\n"); err != nil || len(row) != 3 || row[1] != want {
			t.Fatalf("%q reads back as %q, %v", text, row, err)
		}
	})
}
