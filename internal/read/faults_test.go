package read

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read/format/plain"
)

func isUsersFault(err error) bool {
	return errors.Is(err, fault.ErrInput) || errors.Is(err, fault.ErrLimit) || errors.Is(err, fault.ErrOption)
}

func (got outcome) wantError(t *testing.T, words string) {
	t.Helper()
	if !isUsersFault(got.err) || !strings.Contains(got.err.Error(), words) {
		t.Errorf("got the error %v, want one about the input with %q", got.err, words)
	}
}

// Each case breaks the first of a clean set's two graphs.
func TestBrokenRecordsStopTheRunOrAreSkipped(t *testing.T) {
	for _, c := range []struct{ set, old, new, cause string }{
		{"gspan", "e 1 2", "e 1 3", `f.lg:4: the edge names the unknown vertex "3"`},
		{"gspan", "v 2 007", "v 1 007", `f.lg:3: vertex "1" is repeated`},
		{"gspan", "v 2 007", "w 2 007", `f.lg:3: a line cannot start with "w"`},
		{"gspan", "007", `"007`, "f.lg:3: a quote is not closed"},
		{"gspan", "007", strings.Repeat("0", MaxLabel+1), "longer than 256 KiB"},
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
			broken := cleanSets[c.set].with(replaced(c.old, c.new))
			broken.read(t, Options{}).wantError(t, c.cause)
			got := broken.read(t, Options{SkipInvalid: true})
			_, second, _ := strings.Cut(cleanSets[c.set].graphs, "\n")
			got.want(t, second)
			if got.wantWarning(t, c.cause); got.Skipped != 1 {
				t.Errorf("%d records are counted as skipped, want 1", got.Skipped)
			}
		})
	}
}

func TestSkippingKeepsTheNumbersOfMolecules(t *testing.T) {
	files{"f.smi": "C\nC(\nN\n"}.read(t, Options{SkipInvalid: true}).want(t, "0: C\n2: N")
}

func TestRefusals(t *testing.T) {
	endless := strings.Repeat("a", plain.MaxLine+2*batchSize)
	for cause, c := range map[string]struct {
		files
		Options
	}{
		"f:2: this is binary data":                            {files: files{"f": "t # 0\n\x00\x01"}},
		"cut off or damaged":                                  {files: files{"f": gzipped(cleanGSpan)[:40]}},
		"the archive is cut off":                              {files: files{"f": zipped(cleanTU())[:99]}},
		"is a workbook":                                       {files: files{"f": zipped(files{"xl/workbook.xml": "<a/>"})}},
		"compressed more than 3 times":                        {files: files{"f": gzipped(gzipped(gzipped(gzipped(cleanGSpan))))}},
		"window too large for --memory 64MiB":                 {files: files{"f": zstdPacked(endless, 64<<20)}},
		"f.lg:2: the line is longer than 4MiB":                {files: files{"f.lg": gzipped("t # 0\nv 0 " + endless)}},
		"f.smi:2: the line is longer than 4MiB":               {files: files{"f.smi": gzipped("C\n" + endless)}},
		"f.csv:4: a quote is not closed":                      {files: files{"f.csv": cleanList + `"a,`}},
		"f.json:1: a text or a tag is longer":                 {files: files{"f.json": gzipped(`{"a":"` + endless)}},
		"f.xml:1: a text or a tag is longer":                  {files: files{"f.xml": gzipped("<graphml>" + endless)}},
		"f.csv:2: the row has more than 100000 cells":         {files: files{"f.csv": "from,to\n" + strings.Repeat(",", 1<<20)}},
		"a tag has more than 100000 attributes":               {files: files{"f.xml": "<graphml " + strings.Repeat(`a="" `, 200_000)}},
		"f.json:1: the nesting is deeper than 200":            {files: files{"f.json": `{"a":` + strings.Repeat("[", 999)}},
		"f.xml:1: the nesting is deeper than 200":             {files: files{"f.xml": "<graphml>" + strings.Repeat("<a>", 999)}},
		"f.lg:1: the graph is too large for --memory 64MiB":   {files: files{"f.lg": "v 0\n" + strings.Repeat("e 0 0\n", 300_000)}},
		"f.json:1: the JSON ends in the middle":               {files: files{"f.json": cleanJSON[:50]}},
		"the XML is broken":                                   {files: files{"f.xml": cleanGraphML[:200]}},
		"the document is <gexf>":                              {files: files{"f": "<gexf/>"}},
		"f.sdf:13: the record ends before":                    {files: files{"f.sdf": "x\n\n\n  0  0\n\n\n\n\n$$$$\n" + cleanSDF[:60]}},
		"a second molecule starts":                            {files: files{"f.sdf": replaced("$$$$\n", "")(cleanSDF)}},
		"no header names the table's columns":                 {files: files{"f.csv": "1,2,3\n"}},
		`two columns are named "from"`:                        {files: files{"f.csv": "from,to,from\n"}},
		"e.csv:1: this table has no graph id":                 {files: files{"v.csv": cleanVertices, "e.csv": "from,to\n"}},
		"name or number the right one with --smiles-column":   {files: files{"f.csv": "CC,CO\nCN,CS\n"}},
		`give --class one of "id", "smiles", "class"`:         {files{"f.csv": cleanTable}, Options{Class: "y"}},
		`no field is named "y": give --class one of "class"`:  {files{"f": cleanSDF}, Options{Class: "y"}},
		`no attribute is named "y": give --edge-label one of`: {files{"f": cleanGraphML}, Options{EdgeLabel: "y"}},
		`give --vertex-label one of "kind", "shade", or none`: {files: files{"f": `{"nodes":[{"kind":1,"shade":2}]}`}},
		"needs both NAME_A.txt and NAME_graph_indicator.txt":  {files: files{"T_A.txt": "1, 2\n"}},
		"T_node_labels.txt:3: the labels do not end":          {files: cleanTU().and(files{"T_node_labels.txt": "1\n2\n"})},
		"there are 1 labels for 2 graphs":                     {files: cleanTU().and(files{"T_graph_labels.txt": "1\n"})},
		"--input-format dot is unknown":                       {files{"f": cleanGSpan}, Options{Format: "dot"}},
		"--encoding runes is unknown":                         {files{"f": cleanGSpan}, Options{Encoding: "runes"}},
	} {
		t.Run(cause, func(t *testing.T) {
			t.Parallel()
			c.read(t, c.Options).wantError(t, cause)
		})
	}
}

// A load can only be continued under another budget if the batches are the same.
func TestTablesBeyondMemoryGiveTheSameBatches(t *testing.T) {
	const graphs = 3000
	var vertices, edges strings.Builder
	for i := range graphs {
		fmt.Fprintf(&vertices, "%d,A,%d\n%d,B,%d\n", 1, i, 2, graphs-1-i)
		fmt.Fprintf(&edges, "1,2,%d,%d\n", i*7%graphs, i*7%graphs)
	}
	_, paths := files{"v.csv": "id,label,gid\n" + vertices.String(), "e.csv": "from,to,label,gid\n" + edges.String()}.write(t)
	found, err := Resolve(t.Context(), paths, nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	cuts := func(memory int64) (ends []int) {
		next := 0
		err := FromFiles(found, Options{})(t.Context(), Env{Budget: budget.Budget{Total: memory}, ScratchDir: t.TempDir()}, func(b Batch) error {
			_, err := b.Decode(func(g *graph.Graph) error {
				if want := fmt.Sprintf("%d: A B 0>1:%d", next, next); spell(g) != want {
					return fmt.Errorf("got %s, want %s", spell(g), want)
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
