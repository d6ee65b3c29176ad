package canon

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/base/unionfind"
)

func randomShape(r *rand.Rand) *graph.Shape {
	s := &graph.Shape{Vertices: make([]graph.Label, 1+r.IntN(6))}
	labels, directed := 1+r.IntN(2), r.IntN(3)
	for v := range s.Vertices {
		s.Vertices[v] = graph.Label(r.IntN(labels))
	}
	link := func(from, to int) {
		if r.IntN(2) == 0 {
			from, to = to, from
		}
		s.Edges = append(s.Edges, graph.Link{From: uint16(from), To: uint16(to), Directed: r.IntN(2) < directed, Label: graph.Label(r.IntN(labels))})
	}
	for v := 1; v < len(s.Vertices); v++ {
		link(r.IntN(v), v)
	}
	for range r.IntN(4) {
		link(r.IntN(len(s.Vertices)), r.IntN(len(s.Vertices)))
	}
	return s
}

func renumber[N int | uint16](s *graph.Shape, place []N) *graph.Shape {
	moved := &graph.Shape{Vertices: make([]graph.Label, len(s.Vertices))}
	for v, label := range s.Vertices {
		moved.Vertices[place[v]] = label
	}
	for _, e := range s.Edges {
		e.From, e.To = uint16(place[e.From]), uint16(place[e.To])
		moved.Edges = append(moved.Edges, e)
	}
	return moved
}

func shuffle(r *rand.Rand, s *graph.Shape) *graph.Shape {
	s = renumber(s, r.Perm(len(s.Vertices)))
	r.Shuffle(len(s.Edges), func(i, j int) { s.Edges[i], s.Edges[j] = s.Edges[j], s.Edges[i] })
	return s
}

// spelling is equal for shapes that are the same without renumbering.
func spelling(s *graph.Shape) string {
	var edges []uint64
	for _, e := range s.Edges {
		edges = append(edges, packEdge(e.From, e.To, e))
	}
	slices.Sort(edges)
	return fmt.Sprint(s.Vertices, edges)
}

func bruteKey(s *graph.Shape) string {
	var labels []string
	var edges []graph.Edge
	for _, label := range s.Vertices {
		labels = append(labels, strconv.Itoa(int(label)))
	}
	for _, e := range s.Edges {
		edges = append(edges, graph.Edge{From: int(e.From), To: int(e.To), Directed: e.Directed, Label: strconv.Itoa(int(e.Label))})
	}
	return testkit.Key(labels, edges)
}

func TestLabelsAreEqualExactlyForIsomorphicShapes(t *testing.T) {
	for name, form := range map[string]func(*graph.Shape) Form{"canonical": new(Labeller).Form, "repository": NewRepository(1 << 20).Labeller().Form} {
		r := testkit.Rand(1)
		labelOf, keyOf := map[string]string{}, map[string]string{}
		for range 4000 {
			s := randomShape(r)
			f := form(s)
			key, label := bruteKey(s), string(f.Label)
			if labelOf[key] != "" && labelOf[key] != label || keyOf[label] != "" && keyOf[label] != key {
				t.Fatalf("%s: label and brute force disagree on %v", name, s)
			}
			labelOf[key], keyOf[label] = label, key
			var canonical graph.Shape
			if Decode(f.Label, &canonical); spelling(renumber(s, f.Position)) != spelling(&canonical) {
				t.Fatalf("%s: the positions do not lead from %v to its label", name, s)
			}
		}
	}
}

func permutations(n int) (all [][]int) {
	if n == 0 {
		return [][]int{{}}
	}
	for _, p := range permutations(n - 1) {
		for at := range n {
			all = append(all, slices.Insert(slices.Clone(p), at, n-1))
		}
	}
	return all
}

func groupOrder(g Group, n int) int {
	members := [][]uint16{unionfind.New(nil, n)}
	seen := map[string]bool{fmt.Sprint(members[0]): true}
	for i := 0; i < len(members); i++ {
		for _, symmetry := range g {
			product := make([]uint16, n)
			for v, image := range members[i] {
				product[v] = symmetry[image]
			}
			if key := fmt.Sprint(product); !seen[key] {
				seen[key], members = true, append(members, product)
			}
		}
	}
	return len(members)
}

func TestSymmetriesGenerateTheWholeGroup(t *testing.T) {
	r := testkit.Rand(2)
	var l Labeller
	for range 300 {
		f := l.Form(randomShape(r))
		var s graph.Shape
		Decode(f.Label, &s)
		want := 0
		for _, p := range permutations(len(s.Vertices)) {
			if spelling(renumber(&s, p)) == spelling(&s) {
				want++
			}
		}
		for _, symmetry := range f.Symmetries {
			if spelling(renumber(&s, symmetry)) != spelling(&s) {
				t.Fatalf("%v is no symmetry of %v", symmetry, s)
			}
		}
		if got := groupOrder(f.Symmetries, len(s.Vertices)); got != want {
			t.Fatalf("%v has %d symmetries, want %d", s, got, want)
		}
	}
}

func TestOnlyTheOrderOfLabelsMatters(t *testing.T) {
	r := testkit.Rand(3)
	var l Labeller
	for range 500 {
		s := randomShape(r)
		want := slices.Clone(l.Form(s).Position)
		for v := range s.Vertices {
			s.Vertices[v] = 200 + s.Vertices[v]*1_000_000
		}
		for i := range s.Edges {
			s.Edges[i].Label = 7 + s.Edges[i].Label*70_000
		}
		if got := l.Form(s).Position; !slices.Equal(got, want) {
			t.Fatalf("%v is ordered %v, and with other numbers %v", s, got, want)
		}
	}
}

func unlabelled(n int, joined func(a, b int) bool) *graph.Shape {
	s := &graph.Shape{Vertices: make([]graph.Label, n)}
	for b := range n {
		for a := range b {
			if joined(a, b) {
				s.Edges = append(s.Edges, graph.Link{From: uint16(a), To: uint16(b)})
			}
		}
	}
	return s
}

// symmetricShapes defeat colour refinement, or have huge groups, or both.
func symmetricShapes() map[string]*graph.Shape {
	ring := func(size, a, b int) bool { return a/size == b/size && (b-a == 1 || b-a == size-1) }
	return map[string]*graph.Shape{
		"ring":      unlabelled(200, func(a, b int) bool { return ring(200, a, b) }),
		"star":      unlabelled(201, func(a, _ int) bool { return a == 0 }),
		"spider":    unlabelled(61, func(a, b int) bool { return a == 0 && b <= 30 || b == a+30 }),
		"clique":    unlabelled(20, func(int, int) bool { return true }),
		"bipartite": unlabelled(28, func(a, b int) bool { return a < 14 && b >= 14 }),
		"cube":      unlabelled(64, func(a, b int) bool { return (a^b)&(a^b-1) == 0 }),
		"rook":      unlabelled(16, func(a, b int) bool { return a/4 == b/4 || a%4 == b%4 }),
		"shrikhande": unlabelled(16, func(a, b int) bool {
			x, y := (b/4-a/4+4)%4, (b%4-a%4+4)%4
			return x%2+y%2 == 1 && x*y == 0 || x == y && x%2 == 1
		}),
		"triangles and hexagons on a hub": unlabelled(49, func(a, b int) bool {
			return b == 48 || b < 24 && ring(3, a, b) || a >= 24 && ring(6, a, b)
		}),
	}
}

func TestSymmetricShapes(t *testing.T) {
	r := testkit.Rand(4)
	var l Labeller
	wantOrbits := map[string]int{"star": 2, "spider": 3, "triangles and hexagons on a hub": 3}
	names := map[string]string{}
	for name, s := range symmetricShapes() {
		f := l.Form(s)
		orbits := slices.Compact(slices.Sorted(slices.Values(f.Symmetries.Orbits(nil, len(s.Vertices)))))
		if len(orbits) != max(1, wantOrbits[name]) {
			t.Errorf("%s has %d orbits", name, len(orbits))
		}
		want := bytes.Clone(f.Label)
		if other, taken := names[string(want)]; taken {
			t.Errorf("%s and %s have one label", name, other)
		}
		names[string(want)] = name
		for range 3 {
			if !bytes.Equal(l.Form(shuffle(r, s)).Label, want) {
				t.Errorf("the label of %s changes under renumbering", name)
			}
		}
	}
}

func BenchmarkSymmetricShapes(b *testing.B) {
	var l Labeller
	for name, s := range symmetricShapes() {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				l.Form(s)
			}
		})
	}
}
