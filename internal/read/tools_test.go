package read

import (
	"strings"
	"testing"
)

// These files have the shapes that other programs write.
func TestFilesOfOtherTools(t *testing.T) {
	const (
		chain    = ": C N O 0-1:s 1-2:d"
		pair     = ": C O 0>1:x"
		links    = `"links":[{"source":0,"target":1,"label":"s"},{"source":1,"target":2,"label":"d"}]}`
		shuffled = `"nodes":[{"id":2,"label":"C"},{"id":0,"label":"N"},{"id":1,"label":"O"}],`
		typed    = "source,source_name,source_type,target,target_name,target_type,label,graph\n1,Ann,person,2,Rome,city,in,a\n"
		steps    = "case_id,source,target\n1,order,pay\n"
	)
	checkReadings(t, map[string]readingCase{
		"NetworkX 1 gives places": {files: files{"f": `{"multigraph":false,"graph":[["name","g"]],` + shuffled + links}, graphs: "g" + chain},
		"NetworkX 2 gives ids":    {files: files{"f": `{"multigraph":false,"graph":{},` + shuffled + links}, graphs: ": C N O 1-2:s 2-0:d"},
		"NetworkX, ids as names":  {files: files{"f": `{"multigraph":false,` + replaced(`"id"`, `"name"`)(shuffled) + links}, graphs: ": C N O 1-2:s 2-0:d"},
		"D3, names and places":    {files: files{"f": `{` + replaced(`"id"`, `"name"`)(shuffled) + links}, graphs: chain},
		"D3, ids and places":      {files: files{"f": `{` + replaced(":2,", `:"a",`, ":0,", `:"b",`, ":1,", `:"c",`)(shuffled) + links}, graphs: chain},
		"D3, names alone":         {files: files{"f": `{"nodes":[{"name":"a","label":"A"}],"links":[{"source":"a","target":"a"}]}`}, graphs: ": A 0-0:"},
		"NetworkX, a key a type": {
			files:  files{"f": `<graphml><key id="0" for="node" attr.name="kind"/><key id="1" for="node" attr.name="kind"/><graph><node id="a"><data key="0">1</data></node><node id="b"><data key="1">x</data></node></graph></graphml>`},
			graphs: ": 1 x", warning: `"kind" is taken`,
		},
		"NetworkX, nodes as labels": {files{"f": `<graphml><graph><node id="A"/></graph></graphml>`}, Options{VertexLabel: "id"}, ": A", ""},
		"igraph's graph names":      {files: files{"f": `<graphml><key id="n" for="graph" attr.name="name"/><graph id="G"><data key="n">one</data></graph><graph id="G"/></graphml>`}, graphs: "one:\nG:"},
		"Neo4j":                     {files: files{"f": `<graphml><graph><node id="a"><data key="name">Ann</data><data key="labels">:P</data></node></graph></graphml>`}, graphs: ": :P"},

		"R's write.csv":   {files: files{"v.csv": "\"\",\"name\",\"element\"\n\"1\",\"a\",\"C\"\n\"2\",\"b\",\"O\"\n", "e.csv": "\"\",\"from\",\"to\",\"label\"\n\"1\",\"a\",\"b\",\"x\"\n"}, graphs: pair},
		"R's write.table": {files: files{"v": "\"id\" \"label\"\n\"1\" 5 \"C\"\n\"2\" 6 \"O\"\n", "e": "\"from\" \"to\" \"label\"\n\"1\" 5 6 \"x\"\n"}, graphs: pair},
		"R's vector":      {files: files{"f.csv": "\"\",\"x\"\n\"1\",\"CO\"\n"}, graphs: ": C O 0-1:single"},
		"pandas' index":   {files: files{"v.csv": ",label\n5,C\n6,O\n", "e.csv": ",source,target,label\n0,5,6,x\n"}, graphs: pair},
		"pandas' floats": {
			files:  files{"f.csv": ",source,target,source_label,target_label\n0,1,2.0,A,B\n1,2,3.0,B,C\n2,4,,D,\n"},
			graphs: ": A B C D 0>1: 1>2:",
		},
		"names and types":   {files: files{"f.csv": typed}, graphs: "a: Ann Rome 0>1:in", warning: `"source_name" is taken for vertex labels`},
		"types as labels":   {files{"f.csv": typed}, Options{VertexLabel: "type"}, "a: person city 0>1:in", ""},
		"one end's column":  {files{"f.csv": cleanList}, Options{VertexLabel: "source_label"}, directedGraphs, ""},
		"steps of a case":   {files{"f.csv": steps}, Options{VertexLabel: "id"}, "1: order pay 0>1:", ""},
		"an unknown id":     {files{"f.csv": replaced("case_id", "visit")(steps)}, Options{VertexLabel: "id"}, ": order pay 0>1:", `read as one graph: --graph-id can name one of "visit"`},
		"events with edges": {files{"v.csv": "id,case_id,activity,time\n1,a,C,9\n2,a,O,10\n", "e.csv": "case_id,from,to,label\na,1,2,x\n"}, Options{VertexLabel: "activity"}, "a" + pair, ""},
		"tables both ways":  {files{"f.csv": "from,to\nA,B\nB,A\n"}, Options{VertexLabel: "id", Direction: Undirected}, ": A B 0-1: 1-0:", "f.csv lists each edge in both directions"},
		"a row struck out":  {files{"f.csv": "from,to\nA,B\n#A,B\n"}, Options{VertexLabel: "id"}, ": #A A B 1>2: 0>2:", "f.csv:3: the row looks like a comment"},
		"atoms with SMILES": {files{"v.csv": "gid,id,label,smiles\n1,1,C,CC\n", "e.csv": "gid,from,to\n"}, Options{Format: "tables"}, "1: C", ""},

		"CXSMILES":             {files: files{"f": "CO |&1:1,r| café\nC=N |(0,1,;2,3,)| b\n"}, graphs: molecules},
		"CXSMILES with spaces": {files: files{"f": "CO |$R one;$| café\nC=N |$R;$| b\n"}, graphs: molecules},
		"unknown column names": {files: files{"f.csv": "formula_2d,pIC50\nCO,5.1\n"}, graphs: ": C O 0-1:single"},
		"two SMILES columns":   {files: files{"f.csv": "core_smiles,mol_smiles\nC,CO\n"}, graphs: ": C", warning: `--smiles-column can name "mol_smiles"`},
		"a PubChem assay": {
			files:  files{"f.csv": "PUBCHEM_RESULT_TAG,PUBCHEM_CID,PUBCHEM_EXT_DATASOURCE_SMILES,AC50\nRESULT_TYPE,,,FLOAT\nRESULT_UNIT,,,um\n1,887,CO,3\n"},
			graphs: "887: C O 0-1:single",
		},
		"ChEMBL, biologics first": {
			files{"f.csv": `"ChEMBL ID";"Name";"Type";"Smiles"` + strings.Repeat("\n\"X\";\"x\";\"Antibody\";\"\"", sampleRows) + "\n\"Y\";\"\";\"\";\"C\"\n"},
			Options{SkipInvalid: true}, "Y: C", "it is empty",
		},

		"gBolt":                  {files: files{"f": "t # 0 * 3\nparent : -1\nv 0 1\nx: 0 1 2 \n\nt # 1 * 2\nparent : 0\nv 0 2\n"}, graphs: "0: 1\n1: 2"},
		"gspan-mining":           {files: files{"f": "t # 0\nv 0 1\n\nSupport: 4\nwhere: [0, 1]\n\n-----------------\n\nRead:\t0.0 s\nMine:\t0.1 s\nTotal:\t0.1 s\n"}, graphs: "0: 1"},
		"degrees after labels":   {files: files{"f": "t 3 2\nv 0 C 1\nv 1 N 2\nv 2 O 1\ne 0 1 s\ne 1 2 d\n"}, graphs: chain},
		"numbers, but no degree": {files: files{"f": "t 2 1\nv 0 a 1\nv 1 a 2\ne 0 1\n"}, graphs: "2: a 1 a 2 0-1:"},
		"Subdue's substructures": {files: files{"f": "S\nv 1 A\ne 1 1 x\n\nPS\nv 1 B\n"}, graphs: ": A 0>0:x\n: B"},
		"TU with more files":     {files: cleanTU().and(files{"T_smiles.txt": "CO\nCN\n"}), graphs: cleanSets["tu"].graphs, warning: "T_smiles.txt is not read"},
		"TU with a label more":   {files: cleanTU().and(files{"T_graph_labels.txt": "1\n-1\n0\n"}), graphs: cleanSets["tu"].graphs + "\n3/0:", warning: `graph "3" has no vertices`},
	})
}

func TestFilesThatWouldBeMisread(t *testing.T) {
	for _, c := range []struct{ name, text, cause string }{
		{"f.csv", "Case ID,Activity,Timestamp\n1,CO,9\n1,NO,10\n", "f.csv:1: this is an event log"},
		{"f.csv", "case,activity,start,end\n1,pay,9,10\n", "f.csv:1: this is an event log"},
		{"f.csv", "id,case:concept:name,concept:name,time:timestamp\n0,1,pay,9\n", "f.csv:1: this is an event log"},
		{"f.csv", "molecule_name,atom_index,atom\nm,0,C\nm,1,O\n", "no header names the table's columns"},
		{"f.csv", "n0,n1\nn1,n2\nn2,n3\n", "f.csv:2: it is unclear whether this row is the header or an edge"},
		{"f.txt", "0 1\n1 2\n", "add a header such as"},
		{"f.csv", "smiles,id\nCO,a\n#N/A,b\n", `f.csv:3: "#N/A" is not valid SMILES`},
		{"f.smi", "C1CC compound 1\nCO compound 2\n", `f.smi:1: "C1CC" is not valid SMILES`},
		{"f.json", `{"vertices":["C","C"],"edges":[{"from":0}]}`, "the edge lacks a vertex"},
		{"f.gml", "Version 1\ngraph\n[\n  node\n", "f.gml:2: GML, DOT"},
		{"f.dot", "digraph G {\n  a -> b;\n}\n", "f.dot:1: GML, DOT"},
		{"f.net", "*Vertices 2\n1 a\n", "f.net:1: GML, DOT"},
	} {
		t.Run(c.cause, func(t *testing.T) { files{c.name: c.text}.read(t, Options{}).wantError(t, c.cause) })
	}
	files{"f.csv": cleanList}.read(t, Options{VertexLabel: "shade"}).wantError(t, `no columns like "source shade"`)
}

func TestTotals(t *testing.T) {
	for _, row := range []string{"Total,3,3,,,", "Grand Total,3,3,2,14,14", "Summe:,,,,,", "sum,3,3,1.5,,"} {
		table := files{"f.csv": cleanList + row + "\n"}
		table.read(t, Options{}).wantError(t, "f.csv:4: the last row looks like a total")
		got := table.read(t, Options{SkipInvalid: true})
		if got.want(t, directedGraphs); got.Skipped != 1 {
			t.Errorf("with %s, %d rows are counted as skipped, want 1", row, got.Skipped)
		}
	}
	for rows, c := range map[string]struct{ graphs, warning string }{
		"total,1\n1,2\n":   {": 1 2 total 2>0: 0>1:", "f.csv:2: the row looks like a total"},
		"\"total\",1\n":    {": 1 total 1>0:", "f.csv:2: the row looks like a total"},
		"total,subtotal\n": {": subtotal total 1>0:", ""},
	} {
		got := files{"f.csv": "from,to\n" + rows}.read(t, Options{VertexLabel: "id"})
		got.want(t, c.graphs)
		got.wantWarning(t, c.warning)
	}
	files{"v.csv": "label,id\nsum,1\n", "e.csv": "from,to\n"}.read(t, Options{}).want(t, ": sum")
}

func TestNoneEmptiesTheLabelsOfEveryFormat(t *testing.T) {
	for name, set := range cleanSets {
		got := set.read(t, Options{VertexLabel: none, EdgeLabel: none})
		for line := range strings.Lines(got.graphs) {
			if _, rest, _ := strings.Cut(strings.TrimSpace(line), ": "); len(rest) != len("  0-1:") {
				t.Errorf("%s gives %q, which has labels", name, line)
			}
		}
		if got.err != nil || got.graphs == "" {
			t.Errorf("%s gives no graphs, and the error %v", name, got.err)
		}
	}
}
