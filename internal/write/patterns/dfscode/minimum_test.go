package dfscode

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

// compareSteps is gSpan's order on the steps that can follow one prefix.
func compareSteps(a, b Step) int {
	place := cmp.Compare(a.To, b.To)
	if a.To > a.From && b.To > b.From {
		place = cmp.Compare(b.From, a.From)
	}
	return cmp.Or(place, cmp.Compare(a.FromLabel, b.FromLabel), cmp.Compare(a.Label, b.Label),
		cmp.Compare(a.ToLabel, b.ToLabel), cmp.Compare(a.Direction, b.Direction))
}

// bruteForce tries every rightmost extension, edge by edge, from every vertex, and
// returns the least of the codes that use all edges.
func bruteForce(p *graph.Pattern) (least Code) {
	used := make([]bool, len(p.Edges))
	var extend func(code Code, order, path []int)
	extend = func(code Code, order, path []int) {
		if len(code) == len(p.Edges) && (least == nil || slices.CompareFunc(code, least, compareSteps) < 0) {
			least = slices.Clone(code)
		}
		for i, e := range p.Edges {
			for depth, from := range path {
				v := order[from]
				if used[i] || e.From != v && e.To != v {
					continue
				}
				other := e.From + e.To - v
				s := Step{from, slices.Index(order, other), p.Vertices[v], e.Label, p.Vertices[other], Undirected}
				if e.Directed && e.From == v {
					s.Direction = Along
				} else if e.Directed {
					s.Direction = Against
				}
				if used[i] = true; s.To < 0 {
					s.To = len(order)
					extend(append(code, s), append(order, other), append(slices.Clone(path[:depth+1]), s.To))
				} else if depth == len(path)-1 && slices.Contains(path, s.To) {
					extend(append(code, s), order, path)
				}
				used[i] = false
			}
		}
	}
	for v := range p.Vertices {
		extend(nil, []int{v}, []int{0})
	}
	return least
}

func shuffled(seed int, p *graph.Pattern) *graph.Pattern {
	g := graph.Graph{Edges: p.Edges}
	for _, label := range p.Vertices {
		g.Vertices = append(g.Vertices, graph.Vertex{Label: label})
	}
	g = testkit.Shuffle(testkit.Rand(seed), g)
	q := &graph.Pattern{Edges: g.Edges}
	for _, v := range g.Vertices {
		q.Vertices = append(q.Vertices, v.Label)
	}
	return q
}

func TestMinimumAgreesWithBruteForce(t *testing.T) {
	var finder Finder
	for seed := range 150 {
		r := testkit.Rand(seed)
		style := testkit.RandomStyle(r)
		style.MaxEdges = 7
		for _, found := range testkit.Reference(style.Set(r, 2)) {
			p := shuffled(seed, &graph.Pattern{Vertices: found.Vertices, Edges: found.Edges})
			if got, want := finder.Minimum(p), bruteForce(p); !slices.Equal(got, want) {
				t.Fatalf("seed %d:\n got %v\nwant %v", seed, got, want)
			}
		}
	}
}

func uniform(vertices int, joined func(a, b int) bool) *graph.Pattern {
	p := &graph.Pattern{Vertices: slices.Repeat([]string{"A"}, vertices)}
	for b := range vertices {
		for a := range b {
			if joined(a, b) {
				p.Edges = append(p.Edges, graph.Edge{From: a, To: b, Label: "x"})
			}
		}
	}
	return p
}

// These have enough tied walks to be pruned by symmetry.
func TestPruningKeepsTheMinimum(t *testing.T) {
	var finder Finder
	for seed := range 60 {
		r := testkit.Rand(seed)
		p := uniform(7, func(a, _ int) bool { return a == 0 || r.IntN(6) == 0 })
		if got, want := finder.Minimum(shuffled(seed, p)), bruteForce(p); !slices.Equal(got, want) {
			t.Fatalf("seed %d:\n got %v\nwant %v", seed, got, want)
		}
	}
}

func TestSymmetricPatterns(t *testing.T) {
	step := func(from, to int) Step { return Step{from, to, "A", "x", "A", Undirected} }
	star, ring, clique := Code{step(0, 1)}, Code{}, Code{}
	for v := 2; v <= 40; v++ {
		star = append(star, step(1, v))
	}
	for v := range 200 {
		ring = append(ring, step(v, (v+1)%200))
	}
	for v := 1; v < 20; v++ {
		clique = append(clique, step(v-1, v))
		for back := range v - 1 {
			clique = append(clique, step(v, back))
		}
	}
	var finder Finder
	for _, c := range []struct {
		pattern *graph.Pattern
		want    Code
	}{
		{uniform(41, func(a, _ int) bool { return a == 0 }), star},
		{uniform(200, func(a, b int) bool { return b-a == 1 || b-a == 199 }), ring},
		{uniform(20, func(int, int) bool { return true }), clique},
	} {
		if got := finder.Minimum(shuffled(1, c.pattern)); !slices.Equal(got, c.want) {
			t.Errorf("got %v\nwant %v", got, c.want)
		}
	}
	// A spider of 30 legs of two edges has no twin leaves.
	spider := uniform(61, func(a, b int) bool { return a == 0 && b <= 30 || a > 0 && b == a+30 })
	if got := finder.Minimum(spider).String(); !strings.HasSuffix(got, "(2,59,A,x,A)(59,60,A,x,A)") {
		t.Errorf("the spider has code %s", got)
	}
}

func TestSpelling(t *testing.T) {
	p := &graph.Pattern{Vertices: []string{"9", "10", "f(x)"}, Edges: []graph.Edge{
		{From: 0, To: 1, Label: "a b", Directed: true}, {From: 0, To: 2},
	}}
	if got, want := new(Finder).Minimum(p).String(), `(0,1,10,"a b",9,<)(1,2,9,"","f(x)")`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
