package mine

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

// plainImages tries every map of a pattern's vertices into each graph.
func plainImages(labels []string, edges []graph.Edge, set []graph.Graph) (images [][]string, support int) {
	spell := func(from, to int, e graph.Edge) graph.Edge {
		if !e.Directed {
			from, to = min(from, to), max(from, to)
		}
		return graph.Edge{From: from, To: to, Label: e.Label, Directed: e.Directed}
	}
	images, support = make([][]string, len(labels)), math.MaxInt
	for number, g := range set {
		has, taken := map[graph.Edge]int{}, make([]map[int]bool, len(labels))
		for _, e := range g.Edges {
			has[spell(e.From, e.To, e)]++
		}
		for i := range taken {
			taken[i] = map[int]bool{}
		}
		var try func(image []int)
		try = func(image []int) {
			needs := map[graph.Edge]int{}
			for _, e := range edges {
				if max(e.From, e.To) < len(image) {
					mapped := spell(image[e.From], image[e.To], e)
					if needs[mapped]++; needs[mapped] > has[mapped] {
						return
					}
				}
			}
			for i := 0; len(image) == len(labels) && i < len(image); i++ {
				taken[i][image[i]] = true
			}
			for v := 0; len(image) < len(labels) && v < len(g.Vertices); v++ {
				if g.Vertices[v].Label == labels[len(image)] && !slices.Contains(image, v) {
					try(append(image, v))
				}
			}
		}
		try(nil)
		for i := range images {
			for _, v := range slices.Sorted(maps.Keys(taken[i])) {
				images[i] = append(images[i], fmt.Sprint(number, "/", v))
			}
		}
	}
	for _, list := range images {
		support = min(support, len(list))
	}
	return images, support
}

func TestImagesAgreeWithAPlainCount(t *testing.T) {
	t.Parallel()
	for seed := range seeds(300) {
		r := testkit.Rand(seed)
		set := testkit.RandomStyle(r).Set(r, 2+r.IntN(3))
		least, all, supports := 1+r.IntN(4), testkit.Reference(set), map[string]int{}
		for key, found := range all {
			_, supports[key] = plainImages(found.Vertices, found.Edges, set)
		}
		s := Selection{Support: Support(strconv.Itoa(least)), SupportBy: byImages, Closed: seed%4 == 1, Maximal: seed%4 == 2, LowerBounds: seed%8 >= 6}
		s.Where, s.MaxVertices = !s.LowerBounds, []int{0, 0, 3}[seed%3]
		want := map[string]int{}
		for key, found := range all {
			absorbed := false
			for child := range found.Children {
				fits := s.MaxVertices == 0 || len(all[child].Vertices) <= s.MaxVertices
				absorbed = absorbed || fits && (s.Closed && supports[child] == supports[key] || s.Maximal && supports[child] >= least)
			}
			if supports[key] >= least && !absorbed && (s.MaxVertices == 0 || len(found.Vertices) <= s.MaxVertices) {
				if want[key] = supports[key]; s.LowerBounds {
					want[key] = least
				}
			}
		}
		result, got := must(Start(t.Context(), Input{Graphs: testkit.Each(set)}, Options{Selection: s, Resources: squeezed(1<<(16+seed%6), 2)})), map[string]int{}
		for p, err := range result.Patterns(t.Context()) {
			got[testkit.Key(must(p, err).Vertices, p.Edges)] = p.Support
			images, _ := plainImages(p.Vertices, p.Edges, set)
			for position := 0; s.Where && position < len(images); position++ {
				var listed []string
				for id, err := range p.Images[position] {
					listed = append(listed, must(id, err))
				}
				if !slices.Equal(listed, images[position]) {
					t.Fatalf("seed %d: position %d of %v has the images %v, want %v", seed, position, p, listed, images[position])
				}
			}
		}
		if must(0, result.Space.Close(nil)); !maps.Equal(got, want) {
			t.Fatalf("seed %d, %+v: got\n%v\nwant\n%v", seed, s, got, want)
		}
	}
}

// The graph is too large for the small budget to hold whole.
func TestAGraphReadInPartsGivesTheSamePatterns(t *testing.T) {
	t.Parallel()
	const vertices, edges = 3000, 40_000
	var lines, degrees, table strings.Builder
	r, degree := testkit.Rand(1), make([]int, vertices)
	table.WriteString("source,target,label,source label,target label\n")
	for range edges {
		from, to, label := r.IntN(vertices), r.IntN(vertices), r.IntN(9)
		degree[from]++
		degree[to]++
		fmt.Fprintln(&lines, "d", from, to, label)
		fmt.Fprintf(&table, "%d,%d,%d,%d,%d\n", from, to, label, from%3, to%3)
	}
	for v := range vertices {
		fmt.Fprintln(&degrees, "v", v, v%3, degree[v])
	}
	selection, want := Selection{Support: "300", SupportBy: byImages, MaxEdges: 1}, ""
	for name, text := range map[string]string{"g.lg": fmt.Sprintln("t", vertices, edges) + degrees.String() + lines.String(), "g.csv": table.String()} {
		path := filepath.Join(t.TempDir(), name)
		must(0, os.WriteFile(path, []byte(text), 0o666))
		for _, resources := range []Resources{{}, squeezed(1<<20, 2)} {
			got := strings.ReplaceAll(must(mineText(t.Context(), files(path), Options{Selection: selection, Resources: resources})), "\nd ", "\ne ")
			if want == "" {
				want = got
			}
			if got != want || strings.Count(got, "t #") < 50 {
				t.Errorf("%s gives %d patterns, unlike the first reading", name, strings.Count(got, "t #"))
			}
		}
	}
}
