package gravel_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

func TestRealFilesAreMinedAsTheyCome(t *testing.T) {
	asWritten := gravel.ReadOptions{BondsAsWritten: true}
	for _, c := range []struct {
		data, expected string
		gravel.ReadOptions
		gravel.Selection
	}{
		{"MUTAG", "MUTAG.s57.txt", gravel.ReadOptions{}, gravel.Selection{Support: "57"}},
		{"nci1.sdf.gz", "nci1.sdf.s359.as-written.txt", asWritten, gravel.Selection{Support: "359", MaxEdges: 5}},
		{"hiv.csv.gz", "hiv.csv.s4113.as-written.txt", asWritten, gravel.Selection{Support: "4113", MaxEdges: 3}},
		{"logs/receipt.csv.gz", "receipt.s29.directed.txt", gravel.ReadOptions{}, gravel.Selection{Support: "29"}},
		{"dblp.nel.gz", "dblp.s20.max4.txt", gravel.ReadOptions{}, gravel.Selection{Support: "20", MaxEdges: 2}},
	} {
		t.Run(c.data, func(t *testing.T) {
			if testing.Short() && c.data != "MUTAG" {
				t.Skip("large")
			}
			in := gravel.Input{Paths: []string{testkit.Shared(t, "data/"+c.data)}, ReadOptions: c.ReadOptions}
			result, err := gravel.Mine(t.Context(), in, gravel.Options{Selection: c.Selection, Resources: gravel.Resources{Store: t.TempDir()}})
			if err != nil {
				t.Fatal(err)
			}
			defer result.Close()
			patterns, supports := map[int]int{}, map[int]int{}
			for p, err := range result.Patterns(t.Context()) {
				if err != nil {
					t.Fatal(err)
				}
				patterns[len(p.Edges)]++
				supports[len(p.Edges)] += p.Support
			}
			var got string
			for size := 1; size <= max(len(patterns), c.MaxEdges); size++ {
				got += fmt.Sprintf("edges %d patterns %d support-sum %d\n", size, patterns[size], supports[size])
			}
			if c.MaxEdges == 0 {
				got += "total"
			}
			if want, err := os.ReadFile(testkit.Shared(t, "expected/"+c.expected)); err != nil || !strings.HasPrefix(string(want), got) {
				t.Errorf("got\n%s\nwant the start of\n%s%v", got, want, err)
			}
		})
	}
}

func TestEachReadsEveryExample(t *testing.T) {
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	in := gravel.Files(filepath.Join(testkit.Root(), "examples", "formats"))
	var sizes [][2]int
	var notices string
	skipped, err := in.Each(t.Context(), gravel.Resources{OnNotice: func(message string) { notices += message }}, func(g *graph.Graph) error {
		sizes = append(sizes, [2]int{len(g.Vertices), len(g.Edges)})
		return nil
	})
	if want := slices.Repeat([][2]int{{3, 2}}, 18); err != nil || skipped > 0 || !slices.Equal(sizes, want) {
		t.Errorf("got the sizes %v, %d skipped and the error %v, want %v", sizes, skipped, err, want)
	}
	if !strings.Contains(notices, "one set in two formats") {
		t.Errorf("got the notices %q, which do not say that the set is repeated", notices)
	}
	stop := errors.New("enough")
	if _, err := in.Each(t.Context(), gravel.Resources{}, func(*graph.Graph) error { return stop }); !errors.Is(err, stop) {
		t.Errorf("got the error %v, want the visitor's", err)
	}
}
