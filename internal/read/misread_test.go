package read_test

import (
	"strings"
	"testing"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
)

func TestFilesThatWouldBeMisread(t *testing.T) {
	for _, c := range []struct{ name, text, cause string }{
		{"f.csv", "molecule_name,atom_index,atom\nm,0,C\nm,1,O\n", "no header names the table's columns"},
		{"f.csv", "n0,n1\nn1,n2\nn2,n3\n", "f.csv:2: it is unclear whether this row is the header or an edge"},
		{"f.csv", "smiles,id\nCO,a\n#N/A,b\n", `f.csv:3: "#N/A" is not valid SMILES`},
		{"f.smi", "C1CC compound 1\nCO compound 2\n", `f.smi:1: "C1CC" is not valid SMILES`},
		{"f.json", `{"vertices":["C","C"],"edges":[{"from":0}]}`, "the edge lacks a vertex"},
		{"f.gml", "Version 1\ngraph\n[\n  node\n", "it is cut off"},
		{"f.dot", "digraph G {\n  a -> b;\n}\n", "this is Graphviz's DOT"},
		{"f.net", "*Vertices 2\n1 a\n", "this is Pajek's format"},
		{"f", "<http://a/x> <http://a/p> <http://a/y> .\n", "this is RDF as N-Triples"},
		{"f.xml", "<gexf><graph/></gexf>", "this is GEXF"},
		{"f.txt", ">>graph6<<DQc\n", "this is graph6"},
		{"f.txt", "InChI=1S/CH4/h1H4\n", "this is InChI"},
		{"f.db", "SQLite format 3\x00\x10\x00\x01\x01\x00\x00\x00\x00", "from-db"},
	} {
		t.Run(c.cause, func(t *testing.T) { readtest.Files{c.name: c.text}.Read(t, format.Options{}).WantError(t, c.cause) })
	}
	readtest.Files{"f.csv": readtest.CleanList}.Read(t, format.Options{VertexLabel: "shade"}).WantError(t, `no columns like "source shade"`)
}

func TestNoneEmptiesTheLabelsOfEveryFormat(t *testing.T) {
	for name, set := range readtest.CleanSets {
		got := set.Read(t, format.Options{VertexLabel: format.None, EdgeLabel: format.None})
		for line := range strings.Lines(got.Graphs) {
			if _, rest, _ := strings.Cut(strings.TrimSpace(line), ": "); len(rest) != len("  0-1:") {
				t.Errorf("%s gives %q, which has labels", name, line)
			}
		}
		if got.Err != nil || got.Graphs == "" {
			t.Errorf("%s gives no graphs, and the error %v", name, got.Err)
		}
	}
}
