package features_test

import (
	"encoding/csv"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

// featureRows returns the cells of the matrix, without its header.
func featureRows(t *testing.T, patterns, in gravel.Input) [][]string {
	t.Helper()
	matrix, err := gravel.Features(t.Context(), patterns, in, gravel.FeatureOptions{Resources: gravel.Resources{Store: t.TempDir()}})
	if err != nil {
		t.Fatal(err)
	}
	defer matrix.Close()
	reader, writer := io.Pipe()
	go func() { writer.CloseWithError(matrix.WriteCSV(t.Context(), writer)) }()
	rows, err := csv.NewReader(reader).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

func TestFeatureColumnsSumToSupports(t *testing.T) {
	for name, support := range map[string]gravel.Support{
		"data/chemical_340.lg": "17", "cases/clique6.lg": "2", "cases/star40.lg": "2", "cases/parallel40.lg": "2",
		"cases/ring200.lg": "2", "cases/regular.lg": "1", "cases/multi.lg": "1", "cases/mixed.lg": "1",
	} {
		t.Run(name, func(t *testing.T) {
			in := gravel.Files(testkit.Shared(t, name))
			result, err := gravel.Mine(t.Context(), in, gravel.Options{Selection: gravel.Selection{Support: support}, Resources: gravel.Resources{Store: t.TempDir()}})
			if err != nil {
				t.Fatal(err)
			}
			defer result.Close()
			var supports []int
			rows := featureRows(t, gravel.Input{Graphs: func(yield func(*graph.Graph, error) bool) {
				for p, err := range result.Patterns(t.Context()) {
					if err != nil {
						yield(nil, err)
						return
					}
					if supports = append(supports, p.Support); !yield(p.AsGraph(), nil) {
						return
					}
				}
			}}, in)
			sums := make([]int, len(supports))
			for _, row := range rows {
				for p, cell := range row[1:] {
					sums[p] += int(cell[0] - '0')
				}
			}
			if len(sums) == 0 || !slices.Equal(sums, supports) {
				t.Errorf("the columns sum to %v, want %v", sums, supports)
			}
		})
	}
}

func TestPlainPatternEdgesFollowADirectedSet(t *testing.T) {
	path := t.TempDir() + "/patterns.lg"
	if err := os.WriteFile(path, []byte("t # 0\nv 0 A\nv 1 B\ne 0 1\nt # 1\nv 0 A\nv 1 B\ne 1 0\nt # 2\nv 0 A\nv 1 B\nu 0 1\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	set := []graph.Graph{{Vertices: []graph.Vertex{{Label: "A"}, {Label: "B"}}, Edges: []graph.Edge{{From: 0, To: 1, Directed: true}}}}
	if got := strings.Join(featureRows(t, gravel.Files(path), gravel.Input{Graphs: testkit.Each(set)})[0], ","); got != "0,1,0,0" {
		t.Errorf("got the row %s", got)
	}
}
