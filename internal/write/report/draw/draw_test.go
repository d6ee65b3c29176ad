package draw

import (
	"encoding/xml"
	"slices"
	"strings"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

type drawing struct {
	Paths []struct {
		Class string `xml:"class,attr"`
		Data  string `xml:"d,attr"`
	} `xml:"path"`
	Texts []string `xml:"text"`
	Names []string `xml:"g>text"`
}

func parse(t *testing.T, vertices []string, edges ...graph.Edge) (d drawing) {
	t.Helper()
	svg := SVG(vertices, edges)
	if err := xml.Unmarshal([]byte(svg), &d); err != nil || strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
		t.Fatalf("%v in %s", err, svg)
	}
	return d
}

// strokes returns the distinct strokes of a class.
func (d drawing) strokes(class string) (strokes []string) {
	for _, p := range d.Paths {
		if p.Class == class {
			strokes = append(strokes, strings.Split(p.Data, "M")[1:]...)
		}
	}
	slices.Sort(strokes)
	return slices.Compact(strokes)
}

func TestBondsHaveTheirLines(t *testing.T) {
	for bond, want := range map[string][2]int{"single": {1, 0}, "double": {2, 0}, "triple": {3, 0}, "aromatic": {1, 1}} {
		d := parse(t, []string{"C", "N"}, graph.Edge{To: 1, Label: bond})
		if got := [2]int{len(d.strokes("bond")), len(d.strokes("bond aromatic"))}; got != want || !slices.Equal(d.Texts, []string{"C", "N"}) {
			t.Errorf("%s has %v solid and dashed lines and texts %q", bond, got, d.Texts)
		}
	}
}

func TestEveryEdgeAndArrowIsDrawnApart(t *testing.T) {
	for seed := range 300 {
		r := testkit.Rand(seed)
		style := testkit.RandomStyle(r)
		style.MaxEdges = mostApart
		g, arrows := style.Graph(r), 0
		var vertices []string
		for _, v := range g.Vertices {
			vertices = append(vertices, v.Label)
		}
		for _, e := range g.Edges {
			if e.Directed {
				arrows++
			}
		}
		d := parse(t, vertices, g.Edges...)
		if len(d.strokes("edge")) != len(g.Edges) || len(d.strokes("arrow")) != arrows || !slices.Equal(d.Names, vertices) {
			t.Fatalf("seed %d: %+v is drawn as %+v", seed, g, d)
		}
	}
}

func TestManyEqualEdgesAreCounted(t *testing.T) {
	d := parse(t, []string{"A", "B"}, slices.Repeat([]graph.Edge{{To: 1, Label: "x"}}, 40)...)
	if len(d.strokes("edge")) != 1 || !slices.Equal(d.Texts, []string{" ×40", "all edges: x"}) {
		t.Errorf("drawn as %+v", d)
	}
}

func TestLabelsStayText(t *testing.T) {
	d := parse(t, []string{`'"><script>&amp;`, "a\x00\u202e\xff", strings.Repeat("é", 99)}, graph.Edge{To: 1, Label: "</text>"}, graph.Edge{From: 1, To: 2})
	if want := []string{`'"><script>&amp;`, "a␀\ufffd\ufffd", strings.Repeat("é", 17) + "…"}; !slices.Equal(d.Names, want) || !slices.Equal(d.Texts, []string{"</text>"}) {
		t.Errorf("drawn as %+v", d)
	}
}

func TestAProcessIsDrawnInItsOrderWithWholeNames(t *testing.T) {
	steps := []string{"T02 Check confirmation of receipt", "T05 Print and send confirmation", "Confirmation of receipt"}
	var d struct {
		Boxes []struct {
			Rect struct {
				Y float64 `xml:"y,attr"`
			} `xml:"rect"`
			Lines []string `xml:"text"`
		} `xml:"g"`
	}
	if err := xml.Unmarshal([]byte(SVG(steps, []graph.Edge{{From: 0, To: 1, Directed: true}, {From: 2, To: 0, Directed: true}})), &d); err != nil {
		t.Fatal(err)
	}
	heights := map[string]float64{}
	for _, box := range d.Boxes {
		heights[strings.Join(box.Lines, "")] = box.Rect.Y + 1
	}
	if first, second, third := heights[steps[2]], heights[steps[0]], heights[steps[1]]; first == 0 || first >= second || second >= third {
		t.Errorf("the steps are at the heights %v", heights)
	}
}
