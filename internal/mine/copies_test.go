package mine

import (
	"fmt"
	"maps"
	"strconv"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

func drawnFrom(variants []graph.Graph, seed, graphs int) (set []graph.Graph) {
	for r := testkit.Rand(seed); len(set) < graphs; {
		set = append(set, variants[r.IntN(1+r.IntN(len(variants)))])
	}
	return set
}

func TestCopiesOfAGraphAllCount(t *testing.T) {
	for seed := range seeds(60) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := testkit.Rand(seed)
			set := drawnFrom(testkit.RandomStyle(r).Set(r, 8), seed, 60)
			selection := Selection{Support: Support(strconv.Itoa(1 + r.IntN(25))), Closed: seed%4 == 0}
			options := Options{Selection: selection, MostInstances: seed % 3, PruneFrom: 1 + seed%2, Resources: squeezed(int64(1+r.IntN(2)*100)<<15, 1+r.IntN(3))}
			result := must(Start(t.Context(), Input{Graphs: testkit.Each(set)}, options))
			defer result.Space.Close(nil)
			got, want := map[string]int{}, map[string]int{}
			for p, err := range result.Patterns(t.Context()) {
				got[testkit.Key(must(p, err).Vertices, p.Edges)] = p.Support
			}
			for key, graphs := range expected(set, selection) {
				want[key] = len(graphs)
			}
			if !maps.Equal(got, want) {
				t.Errorf("got the supports %v, want %v", got, want)
			}
		})
	}
}

func TestCopiesHaveNoInstancesOfTheirOwn(t *testing.T) {
	read := func(graphs int) (bytes int64) {
		set := drawnFrom([]graph.Graph{spider(3), clique(4)}, 1, graphs)
		must(mineText(t.Context(), Input{Graphs: testkit.Each(set)}, Options{Selection: Selection{Support: "10%"}, OnLevel: func(f Figures) { bytes += f.BytesRead }}))
		return bytes
	}
	if few, many := read(40), read(4000); few == 0 || many > 2*few {
		t.Errorf("read %d bytes of instances for 40 graphs, and %d for 4,000", few, many)
	}
}
