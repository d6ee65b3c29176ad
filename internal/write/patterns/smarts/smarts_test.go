package smarts

import (
	"slices"
	"strings"
	"testing"

	"github.com/gravel/gravel/graph"
)

func pattern(atoms string, bonds ...graph.Edge) *graph.Pattern {
	return &graph.Pattern{Vertices: strings.Split(atoms, " "), Edges: bonds}
}

func bond(from, to int, label string) graph.Edge { return graph.Edge{From: from, To: to, Label: label} }

func TestSMARTS(t *testing.T) {
	ring := func(from, to int) graph.Edge { return bond(from, to, "aromatic") }
	var s Speller
	for _, c := range []struct {
		pattern *graph.Pattern
		want    string
	}{
		{pattern("C C O Og", bond(0, 1, "single"), bond(2, 1, "double"), bond(1, 3, "triple")), "[#6]-[#6](=[#8])#[#118]"},
		{pattern("C C N", ring(0, 1), ring(1, 2), bond(0, 2, "single")), "[#6]1:[#6]:[#7]-1"},
		// The atom that closes one ring opens the next under another number.
		{pattern("C C C C C", ring(0, 1), ring(1, 2), ring(0, 2), ring(2, 3), ring(3, 4), ring(2, 4)), "[#6]1:[#6]:[#6]:12:[#6]:[#6]:2"},
		{pattern("Mo Mo N", bond(0, 1, "quadruple"), bond(1, 2, "single-or-double")), "[#42]$[#42]-,=[#7]"},
		{pattern(" R", bond(0, 1, "")), "*~*"},
		{pattern("C C", bond(0, 1, "single"), bond(1, 0, "double")), ""},
		{pattern("C", bond(0, 0, "single")), ""},
	} {
		if got := s.SMARTS(c.pattern); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestHighRingNumbers(t *testing.T) {
	fan := &graph.Pattern{Vertices: slices.Repeat([]string{"C"}, 102)}
	for v := 1; v < 102; v++ {
		if fan.Edges = append(fan.Edges, bond(v-1, v, "single")); v > 1 {
			fan.Edges = append(fan.Edges, bond(0, v, "single"))
		}
	}
	if got := new(Speller).SMARTS(fan); !strings.HasPrefix(got, "[#6]123456789%10%11") || !strings.HasSuffix(got, "-%99-[#6]-%(100)") {
		t.Errorf("got %s", got)
	}
}
