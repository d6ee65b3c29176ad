package read_test

import (
	"strings"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
)

type files = readtest.Files

func graphML(keys, graphID, nodes string) string {
	return `<graphml>` + keys + `<graph id="` + graphID + `" edgedefault="undirected">` + nodes + `</graph></graphml>`
}

const (
	labelKey   = `<key id="l" for="node" attr.name="label"/>`
	elementKey = `<key id="e" for="node" attr.name="element"/>`
	nodeA      = `<node id="0"><data key="l">a</data></node>`
	nodeB      = `<node id="0"><data key="l">b</data></node>`
	edgeHeader = "graph,source,target,label,source label,target label\n"
)

func TestNothingIsGuessedInSilence(t *testing.T) {
	twoDays := files{"monday.graphml": graphML(labelKey, "G", nodeA), "tuesday.graphml": graphML(labelKey, "G", nodeB)}
	readtest.CheckReadings(t, map[string]readtest.Case{
		"no labels": {Files: files{"f.graphml": graphML("", "g", `<node id="load"/>`)}, Graphs: "g: ", Warning: "--vertex-label id"},
		"each file its own attribute": {
			Files:  files{"a.graphml": graphML(elementKey, "a", `<node id="0"><data key="e">C</data></node>`), "b.graphml": graphML(elementKey+labelKey, "b", nodeB)},
			Graphs: "a: C\nb: b", Warning: "--vertex-label names one for all",
		},
		"ids all alike":      {Files: twoDays, Graphs: "G: a\nG: b", Warning: "--graph-id file"},
		"ids from the files": {Files: twoDays, Options: format.Options{GraphID: "file"}, Graphs: "monday: a\ntuesday: b"},
		"R's missing value":  {Files: files{"f.csv": "graph,source,target\n1,open,NA\n"}, Options: format.Options{VertexLabel: "id"}, Graphs: "1: NA open 1>0:", Warning: `"NA" is read as a name`},
		"unread text":        {Files: files{"f.lg": "t # 0\nv 0 a\nt # -1\nt # 1\nv 0 b\n"}, Graphs: "0: a", Warning: "not read"},
		"country codes":      {Files: files{"f.csv": "code,population\nCO,50\nCN,1400\n"}, Graphs: ": C O 0-1:single\n: C N 0-1:single", Warning: "is taken for SMILES"},
		"graph6":             {Files: files{"f.g6": "CF\n"}, Graphs: ": C F 0-1:single", Warning: "looks like graph6"},
		"weights for ids":    {Files: files{"f.csv": "CO,32.04\nCN,31.06\n"}, Graphs: "32.04: C O 0-1:single\n31.06: C N 0-1:single", Warning: "looks like measurements"},
		"a copy":             {Files: files{"a.lg": "t # a\nv 0 x\n", "b.lg.gz": gzipped("t # a\nv 0 x\n")}, Graphs: "a: x\na: x", Warning: "counts twice"},
	})
}

func TestWhatOtherToolsWrite(t *testing.T) {
	const people = `{"nodes":[{"id":"1","labels":["Person"]},{"id":"2","labels":["Shop"]}],`
	readtest.CheckReadings(t, map[string]readtest.Case{
		"Neo4j's relationships": {Files: files{"f.json": people + `"relationships":[{"type":"VISITS","startNode":"1","endNode":"2"}]}`}, Graphs: ": Person Shop 0>1:VISITS", Warning: "--edge-label"},
		"APOC's rels":           {Files: files{"f.json": people + `"rels":[{"type":"relationship","label":"VISITS","start":{"id":"1"},"end":{"id":"2"}}]}`}, Graphs: ": Person Shop 0>1:VISITS"},
		"Neo4j's headers":       {Files: files{"n.csv": "personId:ID,name,:LABEL\np1,Ann,A\np2,Bo,B\n", "r.csv": ":START_ID,:END_ID,:TYPE\np1,p2,KNOWS\n"}, Graphs: ": A B 0>1:KNOWS"},
		"Neo4j's id spaces":     {Files: files{"n.csv": ":ID(P),:LABEL\n1,A\n2,B\n", "r.csv": ":START_ID(P),:END_ID(P),:TYPE\n1,2,KNOWS\n"}, Graphs: ": A B 0>1:KNOWS"},
		"a trailing comment":    {Files: files{"f.lg": "t # 0\nv 0 a // start\n"}, Graphs: "0: a"},
		"an id with exponent":   {Files: files{"f.csv": edgeHeader + "g,1,1e+05,x,a,b\ng,100000,3,x,b,c\n"}, Graphs: "g: a c b 0>2:x 2>1:x", Warning: "1e+05"},
		"GraMi's graph lines":   {Files: files{"f.lg": "# t 1\nv 0 a\n# t 2\nv 2 b\n"}, Graphs: ": a\n: b"},
		"doubled backslash":     {Files: files{"f.smi": `F/C=C\\F one` + "\n"}, Graphs: "one: F C C F 0-1:single 1-2:double 2-3:single"},
		"bare edges":            {Files: files{"f.txt": "0 1\n1 2\n2 3\n3 0\n"}, Graphs: ":     0>1: 1>2: 2>3: 3>0:", Warning: "it has no header"},
		"SNAP, with a space":    {Files: files{"f.txt": "# FromNodeId\tToNodeId\n1\t2\n2 3\n3\t4\n"}, Options: format.Options{VertexLabel: "id"}, Graphs: ": 1 2 3 4 0>1: 1>2: 2>3:"},
		"entities":              {Files: files{"f.graphml": `<!DOCTYPE graphml [<!ENTITY c "Carbon">]>` + graphML(labelKey, "g", `<node id="0"><data key="l">&c;</data></node>`)}, Graphs: "g: Carbon"},
	})
	got := files{"f.smi": strings.Repeat("C\tm\n", 200) + "O last\n"}.Read(t, format.Options{})
	if got.Err != nil || !strings.HasSuffix(got.Graphs, "\nlast: O") {
		t.Errorf("a space after many tabs gives the error %v", got.Err)
	}
}

func TestEntitiesCannotFillTheMemory(t *testing.T) {
	doctype := `<!DOCTYPE graphml [<!ENTITY a "` + strings.Repeat("x", 50_000) + `">]>`
	got := files{"f.graphml": doctype + graphML(labelKey, "g", `<node id="0"><data key="l">`+strings.Repeat("&a;", 100_000)+`</data></node>`)}.Read(t, format.Options{})
	got.WantError(t, "f.graphml")
}

// The counts are those of RDKit, NetworkX and Python's own readers of XML and JSON.
func TestFilesFromOtherPrograms(t *testing.T) {
	for name, want := range map[string][3]int{
		"ca-GrQc.txt.gz": {1, 5242, 28980}, "clintox.csv": {1484, 38923, 41499}, "esol.csv": {1128, 14991, 15428},
		"gephi-quakers.graphml": {1, 96, 162}, "karate.gml": {1, 34, 78}, "neo4j-apoc.json": {1, 3, 1},
		"subdue.json": {1, 15, 15}, "yed-live.graphml": {1, 3, 2}, "yed.graphml": {1, 5, 3},
	} {
		found, err := read.Resolve(t.Context(), []string{testkit.Shared(t, "data/files/"+name)}, nil, nil)
		var got [3]int
		if err == nil {
			_, err = read.Each(t.Context(), read.FromFiles(found, format.Options{}), format.Env{Budget: readtest.LeastBudget, ScratchDir: t.TempDir()}, func(g *graph.Graph) error {
				got = [3]int{got[0] + 1, got[1] + len(g.Vertices), got[2] + len(g.Edges)}
				return nil
			})
		}
		if err != nil || got != want {
			t.Errorf("%s: got %v and the error %v, want %v", name, got, err, want)
		}
	}
	if got := readtest.ReadPaths(t, format.Options{}, testkit.Shared(t, "data/files/yed-live.graphml")); !strings.Contains(got.Graphs, ": A B X ") {
		t.Errorf("yEd Live's labels are read as %q", got.Graphs)
	}
}

func FuzzBareEdges(f *testing.F) {
	readtest.Fuzz(f, "edgelist", "f.txt", nil, "0 1\n1 2\n", "# a\n1\t2\t0.5\n2 3 1\n", "a b {'w': 1}\nb c {}\n")
}
