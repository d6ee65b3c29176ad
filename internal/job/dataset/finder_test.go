package dataset

import (
	"reflect"
	"strconv"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/store"
)

func TestFinderReadsGraphsInAnyOrder(t *testing.T) {
	r := testkit.Rand(1)
	// Over 127 vertices take numbers of two bytes.
	graphs := testkit.Style{MaxVertices: 300, MaxEdges: 40, VertexLabels: []string{"A", "B"}, EdgeLabels: []string{"x"}}.Set(r, 400)
	for i, g := range graphs {
		for v := range g.Vertices {
			g.Vertices[v].ID = []string{"", "v"}[i%2] + strconv.Itoa(v)
		}
	}
	st, err := store.Open(kv.Options{Dir: t.TempDir(), Scratch: true})
	if err != nil {
		t.Fatal(err)
	}
	defer st.Close()
	var set Set
	j := &job.Job{Store: st, Budget: budget.Budget{Total: budget.Least, Workers: 2}, State: &set}
	if err := set.Load(t.Context(), j, read.FromGraphs(testkit.Each(graphs), read.Options{}), Ignore{}); err != nil {
		t.Fatal(err)
	}
	starts, err := set.Starts(st)
	if err != nil || len(starts) < 3 {
		t.Fatalf("got the blocks %v: %v", starts, err)
	}
	f, number := set.Finder(st, starts), 0
	for range 2000 {
		var got graph.Graph
		if _, err := f.Find(number); err != nil {
			t.Fatal(err)
		}
		if f.Text(&got); !reflect.DeepEqual(got, graphs[number]) {
			t.Fatalf("graph %d is %v, want %v", number, got, graphs[number])
		}
		number = (number + len(graphs) + r.IntN(12) - 3) % len(graphs)
	}
}
