package stats

import (
	"cmp"
	"reflect"
	"strconv"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/store"
)

func TestReportIsTheSameWhenLabelsSpill(t *testing.T) {
	want := Report{
		Graphs: 100, Vertices: 300, Edges: 50, DirectedEdges: 50, Loops: 50,
		VerticesPerGraph: Spread{3, 3, 3, 3}, EdgesPerGraph: Spread{0, 0, 0.5, 1},
		VertexLabels: 41, EdgeLabels: 1, Classes: 1,
		TopVertexLabels: []Use{{"", 200, 100}, {"0", 3, 3}}, TopEdgeLabels: []Use{{"x", 50, 50}}, TopClasses: []Use{{"odd", 50, 50}},
	}
	for _, room := range []int{1 << 20, 1000} {
		c := NewCounter(room, func() (kv.Store, error) { return store.Open(kv.Options{Dir: t.TempDir(), Scratch: true}) })
		var err error
		for i := range 100 {
			g := graph.Graph{Vertices: []graph.Vertex{{}, {}, {Label: strconv.Itoa(i % 40)}}}
			if i%2 == 1 {
				g.Class, g.Edges = "odd", []graph.Edge{{Label: "x", Directed: true}}
			}
			err = cmp.Or(err, c.Add(&g))
		}
		got, reportErr := c.Report(t.Context(), 2)
		if spilled := c.labels.scratch != nil; spilled != (room == 1000) {
			t.Errorf("with room for %d bytes, spilled is %v", room, spilled)
		}
		if err = cmp.Or(err, reportErr, c.Close()); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("with room for %d bytes, got the error %v and\n%+v\nwant\n%+v", room, err, got, want)
		}
	}
}
