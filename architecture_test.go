package gravel

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// layers returns the row of each package in the table of docs/architecture.md.
func layers() map[string]int {
	rows := map[string]int{}
	for i, line := range strings.Split(string(must(os.ReadFile("docs/architecture.md"))), "\n") {
		if cells := strings.Split(line, " | "); strings.HasPrefix(line, "| `") {
			for name := range strings.SplitSeq(strings.TrimPrefix(cells[0], "| "), ", ") {
				rows[strings.Trim(name, "`")] = i
			}
		}
	}
	return rows
}

// layerOf returns the table's name for the package in a folder, or "".
func layerOf(rows map[string]int, dir string) string {
	if dir == "." {
		return "gravel"
	}
	for ; dir != "."; dir = path.Dir(dir) {
		for _, name := range []string{dir, path.Dir(dir) + "/*"} {
			if rows[name] > 0 {
				return name
			}
		}
	}
	return ""
}

func TestImportsFollowTheArchitecture(t *testing.T) {
	const module = "github.com/gravel/gravel"
	rows, used := layers(), map[string]bool{}
	must(0, fs.WalkDir(os.DirFS("."), ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return err
		}
		own := layerOf(rows, path.Dir(name))
		if used[own] = true; own == "" {
			t.Errorf("the table lacks the package of %s", name)
		}
		for _, spec := range must(parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)).Imports {
			imported := strings.Trim(spec.Path.Value, `"`)
			if dir, ours := strings.CutPrefix(imported, module); ours {
				if other := layerOf(rows, path.Clean("."+dir)); other != own && rows[other] <= rows[own] {
					t.Errorf("%s imports %s, which is not below it in the table", name, imported)
				}
			} else if strings.Contains(imported, "cockroachdb/pebble") && own != "store" {
				t.Errorf("%s imports Pebble, which only store may", name)
			}
		}
		return nil
	}))
	for name := range rows {
		if !used[name] {
			t.Errorf("the table lists %s, which has no code", name)
		}
	}
}

func TestTheTopOfTheTreeStaysSmall(t *testing.T) {
	sources := slices.DeleteFunc(must(filepath.Glob("*.go")), func(name string) bool { return strings.HasSuffix(name, "_test.go") })
	if entries := must(os.ReadDir("internal")); len(entries) > 12 || len(sources) > 12 {
		t.Errorf("internal has %d entries and the root %d source files, where each may have a dozen", len(entries), len(sources))
	}
}
