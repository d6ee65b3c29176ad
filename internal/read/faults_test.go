package read_test

import (
	"strings"
	"testing"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/plain"
	"github.com/gravel/gravel/internal/read/readtest"
)

// Each case breaks the first of a clean set's two graphs.
func TestBrokenRecordsStopTheRunOrAreSkipped(t *testing.T) {
	for _, c := range []struct{ set, old, new, cause string }{
		{"gspan", "e 1 2", "e 1 3", `f.lg:4: the edge names the unknown vertex "3"`},
		{"gspan", "v 2 007", "v 1 007", `f.lg:3: vertex "1" is repeated`},
		{"gspan", "v 2 007", "w 2 007", `f.lg:3: a line cannot start with "w"`},
		{"gspan", "007", `"007`, "f.lg:3: a quote is not closed"},
		{"gspan", "007", strings.Repeat("0", format.MaxLabel+1), "longer than 256 KiB"},
		{"subdue", "u 1 2 x", "u 1", "f.g:4: the edge lacks a vertex"},
		{"nel", "e 1 2", "e 1 9", `f.nel:3: the edge names the unknown vertex "9"`},
		{"tables", "1,2,x", "1,3,x", `e.csv:2: the edge names the unknown vertex "3"`},
		{"tables", "2,007", "1,007", `v.csv:3: vertex "1" is repeated`},
		{"tables", "1,2,x,a", "1,2,x,a,z", "e.csv:2: the row has 5 cells"},
		{"edge list", "a,1,2,x,café,007", "a,1,2,x", "f.csv:2: the row has 4 cells"},
		{"edge list", "a,1,2", "a,1,1", `f.csv:2: vertex "1" is labelled "007" here and "café" elsewhere`},
		{"smi", "CO ", "C1O ", `f.smi:1: "C1O" is not valid SMILES: ring 1 is not closed`},
		{"smi", "CO ", "not_a_smiles ", `f.smi:1: "not_a_smiles" is not valid SMILES`},
		{"smiles", ",CO,", ",bad_smiles,", `f.csv:2: "bad_smiles" is not valid SMILES`},
		{"smiles", ",CO,", ",,", `f.csv:2: "" is not valid SMILES`},
		{"smiles", ",CO,", `,"CO"x,`, `f.csv:2: "x" follows a closing quote`},
		{"sdf", "  1  2  1", "  1  3  1", "f.sdf:7: the bond names an atom"},
		{"sdf", "  2  1  0", "  3  1  0", "f.sdf:7: this is no atom line"},
		{"sdf", "  2  1  0", "  2  0  0", "f.sdf:7: there are more bonds"},
		{"json", `"target":2`, `"target":3`, `f.jsonl:1: the edge names the unknown vertex "3"`},
		{"json", `"target":2`, `"target" 2`, "f.jsonl:1: the JSON is broken"},
		{"json", `"nodes":[{"id":1`, `"points":[{"id":1`, "f.jsonl:1: this is no node-link graph"},
		{"graphml", `target="2"`, `target="3"`, `f.graphml:4: the edge names the unknown vertex "3"`},
		{"graphml", "</edge></graph>", "</edge><hyperedge/></graph>", "f.graphml:4: a hyperedge"},
		{"tu", "1, 2\n", "1, 3\n", `T_A.txt:1: the edge names the unknown vertex "3"`},
	} {
		t.Run(c.set+"/"+c.cause, func(t *testing.T) {
			t.Parallel()
			broken := readtest.CleanSets[c.set].With(readtest.Replaced(c.old, c.new))
			broken.Read(t, format.Options{}).WantError(t, c.cause)
			got := broken.Read(t, format.Options{SkipInvalid: true})
			_, second, _ := strings.Cut(readtest.CleanSets[c.set].Graphs, "\n")
			got.Want(t, second)
			if got.WantWarning(t, c.cause); got.Skipped != 1 {
				t.Errorf("%d records are counted as skipped, want 1", got.Skipped)
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	endless := strings.Repeat("a", plain.MaxLine+2*format.BatchSize)
	for cause, c := range map[string]struct {
		readtest.Files
		format.Options
	}{
		"f:2: this is binary data":                            {Files: readtest.Files{"f": "t # 0\n\x00\x01"}},
		"cut off or damaged":                                  {Files: readtest.Files{"f": gzipped(readtest.CleanGSpan)[:40]}},
		"the archive is cut off":                              {Files: readtest.Files{"f": zipped(readtest.CleanTU())[:99]}},
		"is a workbook":                                       {Files: readtest.Files{"f": zipped(readtest.Files{"xl/workbook.xml": "<a/>"})}},
		"compressed more than 3 times":                        {Files: readtest.Files{"f": gzipped(gzipped(gzipped(gzipped(readtest.CleanGSpan))))}},
		"window too large for --memory 64MiB":                 {Files: readtest.Files{"f": zstdPacked(endless, 64<<20)}},
		"f.lg:2: the line is longer than 4MiB":                {Files: readtest.Files{"f.lg": gzipped("t # 0\nv 0 " + endless)}},
		"f.smi:2: the line is longer than 4MiB":               {Files: readtest.Files{"f.smi": gzipped("C\n" + endless)}},
		"f.csv:4: a quote is not closed":                      {Files: readtest.Files{"f.csv": readtest.CleanList + `"a,`}},
		"f.json:1: a text or a tag is longer":                 {Files: readtest.Files{"f.json": gzipped(`{"a":"` + endless)}},
		"f.xml:1: a text or a tag is longer":                  {Files: readtest.Files{"f.xml": gzipped("<graphml>" + endless)}},
		"f.csv:2: the row has more than 100000 cells":         {Files: readtest.Files{"f.csv": "from,to\n" + strings.Repeat(",", 1<<20)}},
		"a tag has more than 100000 attributes":               {Files: readtest.Files{"f.xml": "<graphml " + strings.Repeat(`a="" `, 200_000)}},
		"f.json:1: the nesting is deeper than 200":            {Files: readtest.Files{"f.json": `{"a":` + strings.Repeat("[", 999)}},
		"f.xml:1: the nesting is deeper than 200":             {Files: readtest.Files{"f.xml": "<graphml>" + strings.Repeat("<a>", 999)}},
		"f.lg:1: the graph is too large for --memory 64MiB":   {Files: readtest.Files{"f.lg": "v 0\n" + strings.Repeat("e 0 0\n", 300_000)}},
		"f.json:1: the JSON ends in the middle":               {Files: readtest.Files{"f.json": readtest.CleanJSON[:50]}},
		"the XML is broken":                                   {Files: readtest.Files{"f.xml": readtest.CleanGraphML[:200]}},
		"the document is <recipe>":                            {Files: readtest.Files{"f": "<recipe/>"}},
		"f.sdf:13: the record ends before":                    {Files: readtest.Files{"f.sdf": "x\n\n\n  0  0\n\n\n\n\n$$$$\n" + readtest.CleanSDF[:60]}},
		"a second molecule starts":                            {Files: readtest.Files{"f.sdf": readtest.Replaced("$$$$\n", "")(readtest.CleanSDF)}},
		"no header names the table's columns":                 {Files: readtest.Files{"f.csv": "1,2,3,4,5\n"}},
		`two columns are named "from"`:                        {Files: readtest.Files{"f.csv": "from,to,from\n"}},
		"e.csv:1: this table has no graph id":                 {Files: readtest.Files{"v.csv": readtest.CleanVertices, "e.csv": "from,to\n"}},
		"name or number the right one with --smiles-column":   {Files: readtest.Files{"f.csv": "CC,CO\nCN,CS\n"}},
		`give --class one of "id", "smiles", "class"`:         {readtest.Files{"f.csv": readtest.CleanTable}, format.Options{Class: "y"}},
		`no field is named "y": give --class one of "class"`:  {readtest.Files{"f": readtest.CleanSDF}, format.Options{Class: "y"}},
		`no attribute is named "y": give --edge-label one of`: {readtest.Files{"f": readtest.CleanGraphML}, format.Options{EdgeLabel: "y"}},
		`give --vertex-label one of "kind", "shade", or none`: {Files: readtest.Files{"f": `{"nodes":[{"kind":1,"shade":2}]}`}},
		"needs both NAME_A.txt and NAME_graph_indicator.txt":  {Files: readtest.Files{"T_A.txt": "1, 2\n"}},
		"T_node_labels.txt:3: the labels do not end":          {Files: readtest.CleanTU().And(readtest.Files{"T_node_labels.txt": "1\n2\n"})},
		"there are 1 labels for 2 graphs":                     {Files: readtest.CleanTU().And(readtest.Files{"T_graph_labels.txt": "1\n"})},
		"--input-format dot is unknown":                       {readtest.Files{"f": readtest.CleanGSpan}, format.Options{Format: "dot"}},
		"--encoding runes is unknown":                         {readtest.Files{"f": readtest.CleanGSpan}, format.Options{Encoding: "runes"}},
	} {
		t.Run(cause, func(t *testing.T) {
			t.Parallel()
			c.Read(t, c.Options).WantError(t, cause)
		})
	}
}
