package dedup

import (
	"encoding/binary"
	"slices"
	"testing"

	"github.com/gravel/gravel/internal/base/testkit"
)

// grown is a row of an instance table before duplicate removal: its vertices and
// edges in the order of growth, and each edge's ends as positions.
type grown struct {
	vertices, edges []uint32
	ends            [][2]int
}

// growAll expands every edge of a random directed graph in every order.
func growAll(vertices, size int) []grown {
	r := testkit.Rand(1)
	ends, at := make([][2]uint32, 2*vertices), make([][]uint32, vertices)
	var level []grown
	for e := range ends {
		// Each vertex leads to one even and one odd offset, so no two edges are parallel.
		from := uint32(e / 2)
		to := (from + uint32(1+e%2+2*r.IntN(vertices/2-1))) % uint32(vertices)
		ends[e], at[from], at[to] = [2]uint32{from, to}, append(at[from], uint32(e)), append(at[to], uint32(e))
		level = append(level, grown{[]uint32{from, to}, []uint32{uint32(e)}, [][2]int{{0, 1}}})
	}
	for range size - 1 {
		var next []grown
		for _, g := range level {
			for _, v := range g.vertices {
				for _, e := range at[v] {
					if !slices.Contains(g.edges, e) {
						next = append(next, g.with(e, ends[e]))
					}
				}
			}
		}
		level = next
	}
	return level
}

func (g grown) with(edge uint32, ends [2]uint32) grown {
	g.vertices = slices.Clone(g.vertices)
	var positions [2]int
	for i, v := range ends {
		if positions[i] = slices.Index(g.vertices, v); positions[i] < 0 {
			positions[i], g.vertices = len(g.vertices), append(g.vertices, v)
		}
	}
	return grown{g.vertices, append(slices.Clone(g.edges), edge), append(slices.Clone(g.ends), positions)}
}

// byEdgeCode sorts the edge numbers.
func byEdgeCode(g grown, numbers []uint32) []uint32 {
	numbers = append(numbers, g.edges...)
	slices.Sort(numbers)
	return numbers
}

// byOrdering sorts the vertices, renumbers the edges' ends, and sorts the edges.
func byOrdering(g grown, numbers []uint32) []uint32 {
	numbers = append(numbers, g.vertices...)
	slices.Sort(numbers)
	sorted := numbers
	for _, ends := range g.ends {
		numbers = append(numbers, uint32(slices.Index(sorted, g.vertices[ends[0]])<<16|slices.Index(sorted, g.vertices[ends[1]])))
	}
	slices.Sort(numbers[len(sorted):])
	return numbers
}

func distinct(table []grown, spell func(grown, []uint32) []uint32) int {
	seen := map[string]struct{}{}
	var numbers []uint32
	var key []byte
	for _, g := range table {
		numbers, key = spell(g, numbers[:0]), key[:0]
		for _, n := range numbers {
			key = binary.BigEndian.AppendUint32(key, n)
		}
		if _, known := seen[string(key)]; !known {
			seen[string(key)] = struct{}{}
		}
	}
	return len(seen)
}

// BenchmarkDuplicateRemoval compares the two methods of section 6.4 of the DB-FSG
// thesis, on instances of four edges in a graph of 1,000 vertices and 2,000 edges.
func BenchmarkDuplicateRemoval(b *testing.B) {
	table := growAll(1000, 4)
	want := distinct(table, byEdgeCode)
	for _, method := range []struct {
		name  string
		spell func(grown, []uint32) []uint32
	}{{"edge code", byEdgeCode}, {"canonical ordering", byOrdering}} {
		b.Run(method.name, func(b *testing.B) {
			for b.Loop() {
				if got := distinct(table, method.spell); got != want {
					b.Fatalf("%d distinct instances, want %d", got, want)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(table)), "ns/row")
		})
	}
}
