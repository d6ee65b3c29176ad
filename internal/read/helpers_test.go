package read

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
)

// files maps names to contents.
type files map[string]string

var leastBudget = budget.Budget{Total: budget.Least, Workers: 2}

func (f files) write(t testing.TB) (dir string, paths []string) {
	t.Helper()
	dir = t.TempDir()
	for _, name := range slices.Sorted(maps.Keys(f)) {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(f[name]), 0o666); err != nil {
			t.Fatal(err)
		}
		paths = append(paths, path)
	}
	return dir, paths
}

// outcome is what reading gave: a line for each graph, the notes, and the error.
type outcome struct {
	graphs string
	Notes
	err error
}

func readPaths(t testing.TB, o Options, paths ...string) (got outcome) {
	t.Helper()
	found, err := Resolve(t.Context(), paths, nil, nil)
	if err != nil {
		return outcome{err: err}
	}
	var lines []string
	got.Notes, got.err = Each(t.Context(), FromFiles(found, o), Env{Budget: leastBudget, ScratchDir: t.TempDir()}, func(g *graph.Graph) error {
		lines = append(lines, spell(g))
		return nil
	})
	got.graphs = strings.Join(lines, "\n")
	return got
}

func (f files) read(t testing.TB, o Options) outcome {
	t.Helper()
	_, paths := f.write(t)
	return readPaths(t, o, paths...)
}

// spell writes a graph like "id/class: A B C 0-1:x 1>2:y".
func spell(g *graph.Graph) string {
	words := []string{strings.TrimSuffix(g.ID+"/"+g.Class, "/") + ":"}
	for _, v := range g.Vertices {
		words = append(words, v.Label)
	}
	for _, e := range g.Edges {
		_, _ = g.Vertices[e.From], g.Vertices[e.To]
		words = append(words, fmt.Sprintf("%d%s%d:%s", e.From, map[bool]string{false: "-", true: ">"}[e.Directed], e.To, e.Label))
	}
	return strings.Join(words, " ")
}

func (got outcome) want(t *testing.T, graphs string) {
	t.Helper()
	if got.err != nil || got.graphs != graphs {
		t.Errorf("got error %v and\n%s\nwant\n%s", got.err, got.graphs, graphs)
	}
}

// wantWarning checks for a warning with the given words, or for none.
func (got outcome) wantWarning(t *testing.T, words string) {
	t.Helper()
	if all := strings.Join(got.Warnings, "\n"); !strings.Contains(all, words) || words == "" && all != "" {
		t.Errorf("got the warnings %q, want %q", all, words)
	}
}

// readingCase is some files, and what they are to be read as.
type readingCase struct {
	files
	Options
	graphs, warning string
}

func checkReadings(t *testing.T, cases map[string]readingCase) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got := c.read(t, c.Options)
			got.want(t, c.graphs)
			got.wantWarning(t, c.warning)
		})
	}
}

// Two small graphs in each format, with a label that is not ASCII where one fits.
const (
	cleanGSpan    = "t # a\nv 1 café\nv 2 007\ne 1 2 x\nt # b\nv 1 7\nv 2 B\nd 2 1 y\n"
	cleanSubdue   = "XP\nv 1 café\nv 2 007\nu 1 2 x\nXN\nv 1 7\nv 2 B\ne 2 1 y\n"
	cleanNEL      = "n 1 café\nn 2 007\ne 1 2 x\ng a\nx 1\n\nv 1 7\nv 2 B\ne 2 1 y\ng b\nx -1\n"
	cleanVertices = "Vertex No,Vertex Name,Graph Id\n1,café,a\n2,007,a\n1,7,b\n2,B,b\n"
	cleanEdges    = "Vertex 1,Vertex 2,Edge Label,Graph Id\n1,2,x,a\n2,1,y,b\n"
	cleanList     = "graph,source,target,label,source_label,target_label\na,1,2,x,café,007\nb,2,1,y,B,7\n"
	cleanSMI      = "CO café\nC=N b\n"
	cleanTable    = "id,smiles,class\ncafé,CO,1\nb,C=N,0\n"
	cleanSDF      = "café\n\n\n  2  1  0  0  0  0  0  0  0  0999 V2000\n    0.0000    0.0000    0.0000 C   0  0\n    0.0000    0.0000    0.0000 O   0  0\n  1  2  1  0\nM  END\n> <class>\n1\n\n$$$$\n" +
		"b\n\n\n  0  0  0     0  0            999 V3000\nM  V30 BEGIN CTAB\nM  V30 COUNTS 2 1 0 0 0\nM  V30 BEGIN ATOM\nM  V30 7 C 0 0 0 0\nM  V30 9 -\nM  V30 N 0 0 0 0\nM  V30 END ATOM\n" +
		"M  V30 BEGIN BOND\nM  V30 1 2 7 9\nM  V30 END BOND\nM  V30 END CTAB\nM  END\n> <class>\n0\n\n$$$$\n"
	cleanJSON = `{"graph":{"name":"a"},"nodes":[{"id":1,"label":"café"},{"id":2,"label":"007"}],"links":[{"source":1,"target":2,"label":"x"}]}` + "\n" +
		`{"edges":[{"source":"q","target":"p","label":"y"}],"nodes":[{"id":"p","label":7},{"id":"q","label":"B"}],"directed":true,"id":"b"}` + "\n"
	cleanGraphML = `<graphml>
<key id="v" for="node" attr.name="label"><default>B</default></key><key id="e" for="edge" attr.name="label"/>
<graph id="a" edgedefault="undirected"><node id="1"><data key="v">café</data></node><node id="2"><data key="v">007</data></node>
<edge source="1" target="2"><data key="e">x</data></edge></graph>
<graph id="b" edgedefault="directed"><edge source="2" target="1"><data key="e">y</data></edge><node id="1"><data key="v">
7
</data></node><node id="2"/></graph>
</graphml>
`
	mixedGraphs    = "a: café 007 0-1:x\nb: 7 B 1>0:y"
	directedGraphs = "a: café 007 0>1:x\nb: 7 B 1>0:y"
	molecules      = "café: C O 0-1:single\nb: C N 0-1:double"
	classified     = "café/1: C O 0-1:single\nb/0: C N 0-1:double"
)

func cleanTU() files {
	return files{"T_A.txt": "1, 2\n2, 1\n4, 3\n3, 4\n", "T_graph_indicator.txt": "1\n1\n2\n2\n", "T_graph_labels.txt": "1\n-1\n", "T_node_labels.txt": "0\n1\n2\n3\n", "T_edge_labels.txt": "5\n5\n6\n6\n"}
}

var cleanSets = map[string]struct {
	files
	graphs string
}{
	"gspan":     {files{"f.lg": cleanGSpan}, mixedGraphs},
	"subdue":    {files{"f.g": cleanSubdue}, "/positive: café 007 0-1:x\n/negative: 7 B 1>0:y"},
	"nel":       {files{"f.nel": cleanNEL}, "a/1: café 007 0-1:x\nb/-1: 7 B 1-0:y"},
	"tables":    {files{"v.csv": cleanVertices, "e.csv": cleanEdges}, directedGraphs},
	"edge list": {files{"f.csv": cleanList}, directedGraphs},
	"smi":       {files{"f.smi": cleanSMI}, molecules},
	"smiles":    {files{"f.csv": cleanTable}, classified},
	"sdf":       {files{"f.sdf": cleanSDF}, classified},
	"json":      {files{"f.jsonl": cleanJSON}, mixedGraphs},
	"graphml":   {files{"f.graphml": cleanGraphML}, mixedGraphs},
	"tu":        {cleanTU(), "1/1: 0 1 0-1:5\n2/-1: 2 3 1-0:6"},
}
