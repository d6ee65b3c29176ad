package read

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
)

func (f files) and(changes files) files {
	all := maps.Clone(f)
	maps.Copy(all, changes)
	maps.DeleteFunc(all, func(_, text string) bool { return text == "" })
	return all
}

func TestConventions(t *testing.T) {
	const bothWays = "t # 0\nv 0 A\nv 1 B\ne 0 1 x\ne 1 0 x\n"
	const attributes = `{"nodes":[{"id":0,"kind":"A","shade":"r"},{"id":1,"kind":"B","shade":"g"}],"edges":[{"source":0,"target":1,"weight":2.50}],"graph":{"y":1}}`
	checkReadings(t, map[string]readingCase{
		"patterns as gSpan text": {files: files{"f": "# partial\nt # 0 * 3\nv 0 A\nv 1 \"\"\ne 0 1 #\nx: 1 2\n"}, graphs: "0: A  0-1:#"},
		"patterns as JSON": {
			files:  files{"f": `{"id":4,"support":2,"vertices":["C","O"],"edges":[{"from":0,"to":1,"label":"x","directed":true}],"graphs":["0","4"]}`},
			graphs: "4: C O 0>1:x",
		},
		"a very long list of graphs": {files: files{"f": "t # 0\nv 0 A\nx:" + strings.Repeat(" 12345", 1<<20) + "\nt # 1\n"}, graphs: "0: A\n1:"},
		"text after the end":         {files: files{"f": "t # 0\nt # -1\nt # 1\n"}, graphs: "0:", warning: `f:2: "t # -1" ends the file`},
		"an empty file":              {files: files{"f.csv": "\n"}, warning: "f.csv is empty"},
		"both ways":                  {files: files{"f": bothWays}, graphs: "0: A B 0-1:x 1-0:x", warning: "each edge in both directions"},
		"both ways in one graph":     {files: files{"f": bothWays + "t # 1\nv 0 A\nv 1 A\ne 0 1\n"}, graphs: "0: A B 0-1:x 1-0:x\n1: A A 0-1:"},
		"both ways, directed":        {files{"f": bothWays + "u 0 1 y\n"}, Options{Direction: Directed}, "0: A B 0>1:x 1>0:x 0-1:y", ""},
		"simple":                     {files{"f": bothWays + "e 0 0 x\ne 0 1 y\nd 0 1 x\nd 1 0 x\nd 1 0 x\n"}, Options{Simple: true}, "0: A B 0-1:x 0-1:y 0>1:x 1>0:x", ""},
		"named encoding":             {files{"f": encoded(charmap.Windows1251)("v 0 Ж\n")}, Options{Encoding: "windows-1251"}, ": Ж", ""},
		"named format":               {files{"f.lg": "v 1 A\ne 1 1 x\n"}, Options{Format: "subdue"}, ": A 0>0:x", ""},
		"Subdue by its comments":     {files: files{"f": "% one graph\nv 1 A % first\ne 1 1 \"5 %\"\n"}, graphs: ": A 0>0:5 %"},
		"MoSS without classes":       {files: files{"f": "n 1 A\ng one two\nn 1 B\ng\n"}, graphs: "one two: A\n: B"},

		"rows in any order":     {files: files{"e.csv": "gid,v1,v2\ng10,b,a\ng9,a,a\n", "v.csv": "gid,id,label\ng10,b,B\ng9,a,C\ng10,a,A\n"}, graphs: "g9: C 0>0:\ng10: A B 1>0:"},
		"a graph table":         {files: cleanSets["tables"].and(files{"g.csv": "graph,class\nb,yes\nc,no\n"}), graphs: "a: café 007 0>1:x\nb/yes: 7 B 1>0:y\nc/no:", warning: `g.csv:3: graph "c" has no vertices`},
		"a class column":        {files{"f.csv": "gid,from,to,toxic\n1,a,b,yes\n"}, Options{Class: "Toxic", VertexLabel: "none"}, "1/yes:   0>1:", ""},
		"ids as decimals":       {files: files{"v.csv": cleanVertices, "e.csv": replaced("1,2,", "1.0,2.0,")(cleanEdges)}, graphs: directedGraphs},
		"undirected tables":     {cleanSets["tables"].files, Options{Direction: Undirected}, replaced(">", "-")(directedGraphs), ""},
		"Gephi":                 {files: files{"n.csv": "Id,Label\n1,A\n", "e.csv": "Source,Target,Type,Label\n1,1,Undirected,x\n"}, graphs: ": A 0-0:x"},
		"edges alone":           {files: files{"e.csv": cleanEdges}, graphs: "a:   0>1:x\nb:   1>0:y", warning: "its vertices have no labels"},
		"an unknown label":      {files: files{"v.csv": "id,shade\n1,A\n", "e.csv": "from,to\n"}, graphs: ": ", warning: `--vertex-label can name one of "shade"`},
		"a graph a file":        {files{"1/e.csv": "from,to\n1,1\n", "2/e.csv": "from,to\n1,2\n"}, Options{VertexLabel: "none"}, "e.csv:  0>0:\ne.csv/2:   0>1:", ""},
		"tables in two folders": {files: files{"1/v.csv": cleanVertices, "1/e.csv": cleanEdges, "2/v.csv": cleanVertices, "2/e.csv": cleanEdges}, graphs: directedGraphs + "\n" + directedGraphs},

		"SMILES alone":          {files: files{"f": "CO\n[Na+]\n"}, graphs: ": C O 0-1:single\n: Na"},
		"SMILES second":         {files: files{"f.smi": "café\tCO\nb C=N\n"}, graphs: molecules},
		"SMILES with a header":  {files: files{"f.smi": "SMILES Name\nCO café\n#CC c\nC=N b\n"}, graphs: molecules},
		"SMILES unnamed":        {files: files{"f.csv": "mol,CID,Class\nCO,café,1\nC=N,b,0\n"}, graphs: classified},
		"SMILES and names":      {files: files{"f.smi": "O heavy water\nN |$R$| 1,2-x\nC\n"}, graphs: "heavy water: O\n1,2-x: N\n: C"},
		"SMILES with tabs":      {files{"f.smi": "O\theavy water\t1\n"}, Options{Class: "3"}, "heavy water/1: O", ""},
		"SMILES by a long name": {files: files{"f.csv": "a,std_smiles\nC,N\n"}, graphs: ": N"},
		"SMILES by number":      {files{"f.csv": "a,smiles\nC,N\n"}, Options{SMILESColumn: "1"}, ": C", ""},
		"SMILES chosen":         {files{"f.csv": "a,b\nC,N\n"}, Options{SMILESColumn: "b"}, ": N", ""},
		"hydrogens":             {files{"f.smi": "[2H]O\n"}, Options{Hydrogens: true}, ": H O 0-1:single", ""},
		"SDF fields":            {files{"f.sdf": cleanSDF}, Options{GraphID: "class", Class: "none"}, "1: C O 0-1:single\n0: C N 0-1:double", ""},
		"SDF without titles":    {files: files{"f": replaced("café\n", "\n", "b\n", "\n")(cleanSDF)}, graphs: "/1: C O 0-1:single\n/0: C N 0-1:double"},

		"TU without labels":   {files: cleanTU().and(files{"T_graph_labels.txt": "", "T_node_labels.txt": "", "T_edge_labels.txt": ""}), graphs: "1:   0-1:\n2:   1-0:"},
		"TU with columns":     {files: cleanTU().and(files{"T_node_labels.txt": "0, 1\n0,1\n1, 0\n1 ,1\n"}), graphs: "1/1: 0,1 0,1 0-1:5\n2/-1: 1,0 1,1 1-0:6"},
		"TU loops, one-way":   {files: cleanTU().and(files{"T_A.txt": "3, 3\n1, 1\n1, 1\n2, 1\n", "T_edge_labels.txt": ""}), graphs: "1/1: 0 1 0-0: 1-0:\n2/-1: 2 3 0-0:"},
		"TU directed":         {cleanTU(), Options{Direction: Directed}, "1/1: 0 1 0>1:5 1>0:5\n2/-1: 2 3 1>0:6 0>1:6", ""},
		"TU with attributes":  {files: cleanTU().and(files{"T_node_attributes.txt": "0.5\n"}), graphs: cleanSets["tu"].graphs, warning: "T_node_attributes.txt is not read"},
		"TU graphs interlace": {files: files{"T_A.txt": "1, 3\n4, 2\n", "T_graph_indicator.txt": "2\n1\n2\n1\n"}, graphs: "1:   1-0:\n2:   0-1:"},

		"named attributes":  {files{"f": attributes}, Options{VertexLabel: "shade", EdgeLabel: "weight", Class: "y"}, "/1: r g 0-1:2.50", ""},
		"a sole attribute":  {files: files{"f": replaced("shade", "x")(attributes)}, graphs: ": A B 0-1:", warning: `"kind" is taken for the label`},
		"an array of JSON":  {files: files{"f": "[\n" + strings.Replace(cleanJSON, "\n", ",", 1) + "]"}, graphs: mixedGraphs},
		"a JSON collection": {files: files{"f": `{"graphs":[` + strings.Replace(cleanJSON, "\n", ",", 1) + "]}"}, graphs: mixedGraphs},
		"tuples as ids":     {files: files{"f": `{"nodes":[{"id":[0,1]},{"id":[1,0]}],"edges":[{"source":[1,0],"target":[0,1]}]}`}, graphs: ":   1-0:"},
		"yEd, nested": {
			files: files{"f": `<graphml xmlns:y="y"><key id="d" for="node" yfiles.type="nodegraphics"/><graph edgedefault="directed"><node id="a"><data key="d"><y:Shape><y:NodeLabel>A<y:Model/></y:NodeLabel></y:Shape></data>
				<graph edgedefault="undirected"><node id="b"/><edge source="b" target="b"/></graph></node><edge source="a" target="b"/></graph></graphml>`},
			graphs: ":  A 0-0: 1>0:",
		},
		"a declared encoding": {files: files{"f": encoded(charmap.ISO8859_15)(`<?xml version="1.0" encoding="ISO-8859-15"?>` + replaced("café", "€")(cleanGraphML))}, graphs: replaced("café", "€")(mixedGraphs)},
	})
}

func TestCountsThatRunTogether(t *testing.T) {
	var text strings.Builder
	text.WriteString("\n\n\n101100  0  0  0  0  0  0  0  0999 V2000\n" + strings.Repeat("    0.0000    0.0000    0.0000 C   0  0\n", 101))
	want := ":" + strings.Repeat(" C", 101)
	for i := range 100 {
		fmt.Fprintf(&text, "%3d%3d  1  0\n", i+1, i+2)
		want += fmt.Sprintf(" %d-%d:single", i, i+1)
	}
	files{"f.mol": text.String() + "M  END\n"}.read(t, Options{}).want(t, want)
}

// Records must come out whole wherever the batches happen to end.
func TestManyBatches(t *testing.T) {
	for _, name := range []string{"gspan", "subdue", "nel", "smi", "sdf", "json"} {
		t.Run(name, func(t *testing.T) {
			set, times := cleanSets[name], 0
			long := set.with(func(text string) string {
				times = 3 * batchSize / len(text)
				return strings.Repeat(replaced("\n", "\r\n")(text), times)
			})
			if got := long.read(t, Options{}); got.err != nil || got.graphs+"\n" != strings.Repeat(set.graphs+"\n", times) {
				t.Errorf("the graphs differ from %d copies of the clean ones; error %v", times, got.err)
			}
		})
	}
}

func TestParseSMILES(t *testing.T) {
	for options, want := range map[Options]string{{}: "0-1:aromatic", {BondsAsWritten: true}: "0-1:double"} {
		if g, err := ParseSMILES("C1=CC=CO1", options); err != nil || !strings.Contains(spell(g), want) {
			t.Errorf("with %+v got %v and %v, want %s", options, g, err, want)
		}
	}
	_, err := ParseSMILES("C(", Options{})
	outcome{err: err}.wantError(t, "a branch is not closed")
}
