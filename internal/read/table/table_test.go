package table_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
)

// Some of these files have the shapes that other programs write.
func TestReadings(t *testing.T) {
	const pair = ": C O 0>1:x"
	const typed = "source,source_name,source_type,target,target_name,target_type,label,graph\n1,Ann,person,2,Rome,city,in,a\n"
	const steps = "case_id,source,target\n1,order,pay\n"
	readtest.CheckReadings(t, map[string]readtest.Case{
		"rows in any order":     {Files: readtest.Files{"e.csv": "gid,v1,v2\ng10,b,a\ng9,a,a\n", "v.csv": "gid,id,label\ng10,b,B\ng9,a,C\ng10,a,A\n"}, Graphs: "g9: C 0>0:\ng10: A B 1>0:"},
		"a graph table":         {Files: readtest.CleanSets["tables"].And(readtest.Files{"g.csv": "graph,class\nb,yes\nc,no\n"}), Graphs: "a: café 007 0>1:x\nb/yes: 7 B 1>0:y\nc/no:", Warning: `g.csv:3: graph "c" has no vertices`},
		"a class column":        {Files: readtest.Files{"f.csv": "gid,from,to,toxic\n1,a,b,yes\n"}, Options: format.Options{Class: "Toxic", VertexLabel: "none"}, Graphs: "1/yes:   0>1:", Warning: ""},
		"ids as decimals":       {Files: readtest.Files{"v.csv": readtest.CleanVertices, "e.csv": readtest.Replaced("1,2,", "1.0,2.0,")(readtest.CleanEdges)}, Graphs: readtest.DirectedGraphs},
		"undirected tables":     {Files: readtest.CleanSets["tables"].Files, Options: format.Options{Direction: graph.Undirected}, Graphs: readtest.Replaced(">", "-")(readtest.DirectedGraphs), Warning: ""},
		"Gephi":                 {Files: readtest.Files{"n.csv": "Id,Label\n1,A\n", "e.csv": "Source,Target,Type,Label\n1,1,Undirected,x\n"}, Graphs: ": A 0-0:x"},
		"edges alone":           {Files: readtest.Files{"e.csv": readtest.CleanEdges}, Graphs: "a:   0>1:x\nb:   1>0:y", Warning: "its vertices have no labels"},
		"an unknown label":      {Files: readtest.Files{"v.csv": "id,shade\n1,A\n", "e.csv": "from,to\n"}, Graphs: ": ", Warning: `--vertex-label can name one of "shade"`},
		"a graph a file":        {Files: readtest.Files{"1/e.csv": "from,to\n1,1\n", "2/e.csv": "from,to\n1,2\n"}, Options: format.Options{VertexLabel: "none"}, Graphs: "e.csv:  0>0:\ne.csv/2:   0>1:", Warning: ""},
		"tables in two folders": {Files: readtest.Files{"1/v.csv": readtest.CleanVertices, "1/e.csv": readtest.CleanEdges, "2/v.csv": readtest.CleanVertices, "2/e.csv": readtest.CleanEdges}, Graphs: readtest.DirectedGraphs + "\n" + readtest.DirectedGraphs, Warning: "counts twice"},
		"R's write.csv":         {Files: readtest.Files{"v.csv": "\"\",\"name\",\"element\"\n\"1\",\"a\",\"C\"\n\"2\",\"b\",\"O\"\n", "e.csv": "\"\",\"from\",\"to\",\"label\"\n\"1\",\"a\",\"b\",\"x\"\n"}, Graphs: pair},
		"R's write.table":       {Files: readtest.Files{"v": "\"id\" \"label\"\n\"1\" 5 \"C\"\n\"2\" 6 \"O\"\n", "e": "\"from\" \"to\" \"label\"\n\"1\" 5 6 \"x\"\n"}, Graphs: pair},
		"pandas' index":         {Files: readtest.Files{"v.csv": ",label\n5,C\n6,O\n", "e.csv": ",source,target,label\n0,5,6,x\n"}, Graphs: pair},
		"pandas' floats": {
			Files:  readtest.Files{"f.csv": ",source,target,source_label,target_label\n0,1,2.0,A,B\n1,2,3.0,B,C\n2,4,,D,\n"},
			Graphs: ": A B C D 0>1: 1>2:",
		},
		"names and types":   {Files: readtest.Files{"f.csv": typed}, Graphs: "a: Ann Rome 0>1:in", Warning: `"source_name" is taken for vertex labels`},
		"types as labels":   {Files: readtest.Files{"f.csv": typed}, Options: format.Options{VertexLabel: "type"}, Graphs: "a: person city 0>1:in", Warning: ""},
		"one end's column":  {Files: readtest.Files{"f.csv": readtest.CleanList}, Options: format.Options{VertexLabel: "source_label"}, Graphs: readtest.DirectedGraphs, Warning: ""},
		"steps of a case":   {Files: readtest.Files{"f.csv": steps}, Options: format.Options{VertexLabel: "id"}, Graphs: "1: order pay 0>1:", Warning: ""},
		"an unknown id":     {Files: readtest.Files{"f.csv": readtest.Replaced("case_id", "visit")(steps)}, Options: format.Options{VertexLabel: "id"}, Graphs: ": order pay 0>1:", Warning: `read as one graph: --graph-id can name one of "visit"`},
		"events with edges": {Files: readtest.Files{"v.csv": "id,case_id,activity,time\n1,a,C,9\n2,a,O,10\n", "e.csv": "case_id,from,to,label\na,1,2,x\n"}, Options: format.Options{VertexLabel: "activity"}, Graphs: "a" + pair, Warning: ""},
		"tables both ways":  {Files: readtest.Files{"f.csv": "from,to\nA,B\nB,A\n"}, Options: format.Options{VertexLabel: "id", Direction: graph.Undirected}, Graphs: ": A B 0-1: 1-0:", Warning: "f.csv lists each edge in both directions"},
		"a row struck out":  {Files: readtest.Files{"f.csv": "from,to\nA,B\n#A,B\n"}, Options: format.Options{VertexLabel: "id"}, Graphs: ": #A A B 1>2: 0>2:", Warning: "f.csv:3: the row looks like a comment"},
		"atoms with SMILES": {Files: readtest.Files{"v.csv": "gid,id,label,smiles\n1,1,C,CC\n", "e.csv": "gid,from,to\n"}, Options: format.Options{Format: "tables"}, Graphs: "1: C", Warning: ""},
	})
}

// A load can only be continued under another budget if the batches are the same.
func TestTablesBeyondMemoryGiveTheSameBatches(t *testing.T) {
	const graphs = 3000
	var vertices, edges strings.Builder
	for i := range graphs {
		fmt.Fprintf(&vertices, "%d,A,%d\n%d,B,%d\n", 1, i, 2, graphs-1-i)
		fmt.Fprintf(&edges, "1,2,%d,%d\n", i*7%graphs, i*7%graphs)
	}
	_, paths := readtest.Files{"v.csv": "id,label,gid\n" + vertices.String(), "e.csv": "from,to,label,gid\n" + edges.String()}.Write(t)
	found, err := read.Resolve(t.Context(), paths, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	cuts := func(memory int64) (ends []int) {
		next := 0
		err := read.FromFiles(found, format.Options{})(t.Context(), format.Env{Budget: budget.Budget{Total: memory}, ScratchDir: t.TempDir()}, func(b format.Batch) error {
			_, err := b.Decode(func(g *graph.Graph) error {
				if want := fmt.Sprintf("%d: A B 0>1:%d", next, next); readtest.Spell(g) != want {
					return fmt.Errorf("got %s, want %s", readtest.Spell(g), want)
				}
				next++
				return nil
			})
			ends = append(ends, next)
			return err
		})
		if err != nil || next != graphs || len(ends) < 2 {
			t.Fatalf("got the batches %v and the error %v", ends, err)
		}
		return ends
	}
	// This leaves the sorter about 80 KiB.
	const tiny = 24*budget.MiB + 700*budget.KiB
	if small, large := cuts(tiny), cuts(budget.GiB); fmt.Sprint(small) != fmt.Sprint(large) {
		t.Errorf("the batches end at %v with little memory, and at %v with much", small, large)
	}
}

func FuzzTables(f *testing.F) {
	readtest.Fuzz(f, "tables", "e", readtest.Files{"v": readtest.CleanVertices}, readtest.CleanEdges, readtest.CleanList)
}

func TestTotals(t *testing.T) {
	for _, row := range []string{"Total,3,3,,,", "Grand Total,3,3,2,14,14", "Summe:,,,,,", "sum,3,3,1.5,,"} {
		table := readtest.Files{"f.csv": readtest.CleanList + row + "\n"}
		table.Read(t, format.Options{}).WantError(t, "f.csv:4: the last row looks like a total")
		got := table.Read(t, format.Options{SkipInvalid: true})
		if got.Want(t, readtest.DirectedGraphs); got.Skipped != 1 {
			t.Errorf("with %s, %d rows are counted as skipped, want 1", row, got.Skipped)
		}
	}
	for rows, c := range map[string]struct{ graphs, warning string }{
		"total,1\n1,2\n":   {": 1 2 total 2>0: 0>1:", "f.csv:2: the row looks like a total"},
		"\"total\",1\n":    {": 1 total 1>0:", "f.csv:2: the row looks like a total"},
		"total,subtotal\n": {": subtotal total 1>0:", ""},
	} {
		got := readtest.Files{"f.csv": "from,to\n" + rows}.Read(t, format.Options{VertexLabel: "id"})
		got.Want(t, c.graphs)
		got.WantWarning(t, c.warning)
	}
	readtest.Files{"v.csv": "label,id\nsum,1\n", "e.csv": "from,to\n"}.Read(t, format.Options{}).Want(t, ": sum")
}
