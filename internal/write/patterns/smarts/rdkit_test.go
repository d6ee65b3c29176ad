package smarts_test

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"flag"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/base/testkit"
)

var stride = flag.Int("stride", 80, "compare with RDKit on every `N`th molecule of the HIV set")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func pythonWithRDKit(t *testing.T) string {
	// Debian's package serves the system's Python, which may not be first on the PATH.
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import rdkit").Run() == nil {
			return python
		}
	}
	testkit.MissingTool(t, "RDKit")
	return ""
}

// sample writes some rows of a table to a new file.
func sample(t *testing.T, path string) string {
	rows := must(csv.NewReader(must(gzip.NewReader(bytes.NewReader(must(os.ReadFile(path)))))).ReadAll())
	var some [][]string
	for chunk := range slices.Chunk(rows, *stride) {
		some = append(some, chunk[0])
	}
	var table bytes.Buffer
	path = filepath.Join(t.TempDir(), "molecules.csv")
	if csv.NewWriter(&table).WriteAll(some) != nil || os.WriteFile(path, table.Bytes(), 0o666) != nil {
		t.Fatal("cannot write", path)
	}
	return path
}

func TestRDKitFindsEachSMARTSAsOftenAsItsSupport(t *testing.T) {
	if testing.Short() {
		t.Skip("mines real data")
	}
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	molecules := sample(t, testkit.Shared(t, "data/hiv.csv.gz"))
	t.Run("all", func(t *testing.T) { compareWithRDKit(t, molecules, gravel.Selection{Support: "10%"}) })
	t.Run("whole rings", func(t *testing.T) { compareWithRDKit(t, molecules, gravel.Selection{Support: "1%", WholeRings: true}) })
}

func compareWithRDKit(t *testing.T, molecules string, selection gravel.Selection) {
	result := must(gravel.Mine(t.Context(), gravel.Files(molecules), gravel.Options{Selection: selection}))
	defer result.Close()
	var table bytes.Buffer
	must(result.Write(t.Context(), &table, gravel.WriteOptions{Format: "csv"}))
	rows := must(csv.NewReader(&table).ReadAll())
	column, queries := slices.Index(rows[0], "smarts"), ""
	for _, row := range rows[1:] {
		queries += row[column] + "\n"
	}

	rdkit := exec.Command(pythonWithRDKit(t), "testdata/count_matches.py", molecules)
	rdkit.Stdin, rdkit.Stderr = strings.NewReader(queries), os.Stderr
	counts := strings.Fields(string(must(rdkit.Output())))
	if len(counts) != len(rows)-1 || len(counts) < 100 {
		t.Fatalf("%d counts for %d patterns", len(counts), len(rows)-1)
	}
	worst := 0.0
	for i, row := range rows[1:] {
		deviation := math.Abs(must(strconv.ParseFloat(counts[i], 64))/must(strconv.ParseFloat(row[1], 64)) - 1)
		if worst = max(worst, deviation); deviation > 0.02 {
			t.Errorf("%s has support %s, and RDKit finds it in %s", row[column], row[1], counts[i])
		}
	}
	t.Logf("%d patterns; the largest deviation is %.3f%%", len(counts), 100*worst)
}
