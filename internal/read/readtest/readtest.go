// Package readtest holds what the tests of the formats share.
package readtest

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/internal/read/format"
)

// Files maps names to contents.
type Files map[string]string

// LeastBudget is the smallest that users may give.
var LeastBudget = budget.Budget{Total: budget.Least, Workers: 2}

// Write puts the files in a temporary folder.
func (f Files) Write(t testing.TB) (dir string, paths []string) {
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

// Outcome is what reading gave: a line for each graph, the notes, and the error.
type Outcome struct {
	Graphs string
	format.Notes
	Err error
}

// ReadPaths reads files or folders.
func ReadPaths(t testing.TB, o format.Options, paths ...string) (got Outcome) {
	t.Helper()
	found, err := read.Resolve(t.Context(), paths, nil, nil)
	if err != nil {
		return Outcome{Err: err}
	}
	var lines []string
	got.Notes, got.Err = read.Each(t.Context(), read.FromFiles(found, o), format.Env{Budget: LeastBudget, ScratchDir: t.TempDir()}, func(g *graph.Graph) error {
		lines = append(lines, Spell(g))
		return nil
	})
	got.Graphs = strings.Join(lines, "\n")
	return got
}

// Read reads the files.
func (f Files) Read(t testing.TB, o format.Options) Outcome {
	t.Helper()
	_, paths := f.Write(t)
	return ReadPaths(t, o, paths...)
}

// Spell writes a graph like "id/class: A B C 0-1:x 1>2:y".
func Spell(g *graph.Graph) string {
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

// Want checks the graphs.
func (got Outcome) Want(t *testing.T, graphs string) {
	t.Helper()
	if got.Err != nil || got.Graphs != graphs {
		t.Errorf("got error %v and\n%s\nwant\n%s", got.Err, got.Graphs, graphs)
	}
}

// WantWarning checks for a warning with the given words, or for none.
func (got Outcome) WantWarning(t *testing.T, words string) {
	t.Helper()
	if all := strings.Join(got.Warnings, "\n"); !strings.Contains(all, words) || words == "" && all != "" {
		t.Errorf("got the warnings %q, want %q", all, words)
	}
}

// Case is some files, and what they are to be read as.
type Case struct {
	Files
	format.Options
	Graphs, Warning string
}

// CheckReadings runs each case.
func CheckReadings(t *testing.T, cases map[string]Case) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got := c.Read(t, c.Options)
			got.Want(t, c.Graphs)
			got.WantWarning(t, c.Warning)
		})
	}
}

// Two small graphs in each format, with a label that is not ASCII where one fits.
const (
	CleanGSpan    = "t # a\nv 1 café\nv 2 007\ne 1 2 x\nt # b\nv 1 7\nv 2 B\nd 2 1 y\n"
	CleanSubdue   = "XP\nv 1 café\nv 2 007\nu 1 2 x\nXN\nv 1 7\nv 2 B\ne 2 1 y\n"
	CleanNEL      = "n 1 café\nn 2 007\ne 1 2 x\ng a\nx 1\n\nv 1 7\nv 2 B\ne 2 1 y\ng b\nx -1\n"
	CleanVertices = "Vertex No,Vertex Name,Graph Id\n1,café,a\n2,007,a\n1,7,b\n2,B,b\n"
	CleanEdges    = "Vertex 1,Vertex 2,Edge Label,Graph Id\n1,2,x,a\n2,1,y,b\n"
	CleanList     = "graph,source,target,label,source_label,target_label\na,1,2,x,café,007\nb,2,1,y,B,7\n"
	CleanSMI      = "CO café\nC=N b\n"
	CleanTable    = "id,smiles,class\ncafé,CO,1\nb,C=N,0\n"
	CleanSDF      = "café\n\n\n  2  1  0  0  0  0  0  0  0  0999 V2000\n    0.0000    0.0000    0.0000 C   0  0\n    0.0000    0.0000    0.0000 O   0  0\n  1  2  1  0\nM  END\n> <class>\n1\n\n$$$$\n" +
		"b\n\n\n  0  0  0     0  0            999 V3000\nM  V30 BEGIN CTAB\nM  V30 COUNTS 2 1 0 0 0\nM  V30 BEGIN ATOM\nM  V30 7 C 0 0 0 0\nM  V30 9 -\nM  V30 N 0 0 0 0\nM  V30 END ATOM\n" +
		"M  V30 BEGIN BOND\nM  V30 1 2 7 9\nM  V30 END BOND\nM  V30 END CTAB\nM  END\n> <class>\n0\n\n$$$$\n"
	CleanJSON = `{"graph":{"name":"a"},"nodes":[{"id":1,"label":"café"},{"id":2,"label":"007"}],"links":[{"source":1,"target":2,"label":"x"}]}` + "\n" +
		`{"edges":[{"source":"q","target":"p","label":"y"}],"nodes":[{"id":"p","label":7},{"id":"q","label":"B"}],"directed":true,"id":"b"}` + "\n"
	CleanGraphML = `<graphml>
<key id="v" for="node" attr.name="label"><default>B</default></key><key id="e" for="edge" attr.name="label"/>
<graph id="a" edgedefault="undirected"><node id="1"><data key="v">café</data></node><node id="2"><data key="v">007</data></node>
<edge source="1" target="2"><data key="e">x</data></edge></graph>
<graph id="b" edgedefault="directed"><edge source="2" target="1"><data key="e">y</data></edge><node id="1"><data key="v">
7
</data></node><node id="2"/></graph>
</graphml>
`
	CleanGML = `graph [ name "a" node [ id 1 label "café" ]
  node [ id 2 label "007" graphics [ x 1.5 ] ]
  edge [ source 1 target 2 label "x" ] ]
graph [ label "b" directed 1 edge [ source 2 target 1 label "y" ]
  node [ id 1 label 7 ] node [ id 2 label "B" ] ]
`
	CleanEvents = "case,activity,timestamp\nb,B,2024-01-02 10:00\na,007,2024-01-03 09:00\na,café,2024-01-01 12:00\nb,B,2024-01-02 11:00\n"
	CleanXES    = `<log><global scope="event"><string key="concept:name" value="?"/></global>
<trace><string key="concept:name" value="a"/>
<event><string key="concept:name" value="007"/><date key="time:timestamp" value="2024-01-01T12:00:00Z"/></event>
<event><string key="concept:name" value="café"/><date key="time:timestamp" value="2024-01-01T12:30:00+01:00"/></event></trace>
<trace><event><string key="concept:name" value="B"><string key="concept:name" value="inner"/></string></event>
<event><string key="concept:name" value="B"/></event><string key="concept:name" value="b"/></trace>
</log>
`
	Cases          = "a: café 007 0>1:\nb: B 0>0:"
	MixedGraphs    = "a: café 007 0-1:x\nb: 7 B 1>0:y"
	DirectedGraphs = "a: café 007 0>1:x\nb: 7 B 1>0:y"
	Molecules      = "café: C O 0-1:single\nb: C N 0-1:double"
	Classified     = "café/1: C O 0-1:single\nb/0: C N 0-1:double"
)

// CleanTU returns two small graphs as a TU data set.
func CleanTU() Files {
	return Files{"T_A.txt": "1, 2\n2, 1\n4, 3\n3, 4\n", "T_graph_indicator.txt": "1\n1\n2\n2\n", "T_graph_labels.txt": "1\n-1\n", "T_node_labels.txt": "0\n1\n2\n3\n", "T_edge_labels.txt": "5\n5\n6\n6\n"}
}

// CleanSets holds the sample of each format, with its graphs.
var CleanSets = map[string]struct {
	Files
	Graphs string
}{
	"gspan":     {Files{"f.lg": CleanGSpan}, MixedGraphs},
	"subdue":    {Files{"f.g": CleanSubdue}, "/positive: café 007 0-1:x\n/negative: 7 B 1>0:y"},
	"nel":       {Files{"f.nel": CleanNEL}, "a/1: café 007 0-1:x\nb/-1: 7 B 1-0:y"},
	"tables":    {Files{"v.csv": CleanVertices, "e.csv": CleanEdges}, DirectedGraphs},
	"edge list": {Files{"f.csv": CleanList}, DirectedGraphs},
	"smi":       {Files{"f.smi": CleanSMI}, Molecules},
	"smiles":    {Files{"f.csv": CleanTable}, Classified},
	"sdf":       {Files{"f.sdf": CleanSDF}, Classified},
	"json":      {Files{"f.jsonl": CleanJSON}, MixedGraphs},
	"graphml":   {Files{"f.graphml": CleanGraphML}, MixedGraphs},
	"gml":       {Files{"f.gml": CleanGML}, MixedGraphs},
	"tu":        {CleanTU(), "1/1: 0 1 0-1:5\n2/-1: 2 3 1-0:6"},
}

func isUsersFault(err error) bool {
	return errors.Is(err, fault.ErrInput) || errors.Is(err, fault.ErrLimit) || errors.Is(err, fault.ErrOption)
}

// WantError checks for a fault of the input with the given words.
func (got Outcome) WantError(t *testing.T, words string) {
	t.Helper()
	if !isUsersFault(got.Err) || !strings.Contains(got.Err.Error(), words) {
		t.Errorf("got the error %v, want one about the input with %q", got.Err, words)
	}
}

// And returns the files with some changed, or left out if their text is empty.
func (f Files) And(changes Files) Files {
	all := maps.Clone(f)
	maps.Copy(all, changes)
	maps.DeleteFunc(all, func(_, text string) bool { return text == "" })
	return all
}

// Fuzz checks that any text gives sound graphs or a fault of the input, and that
// skipping changes nothing if no record is broken.
func Fuzz(f *testing.F, formatName, name string, beside Files, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		all := Files{name: text}
		maps.Copy(all, beside)
		_, paths := all.Write(t)
		strict, lenient := ReadPaths(t, format.Options{Format: formatName}, paths...), ReadPaths(t, format.Options{Format: formatName, SkipInvalid: true}, paths...)
		if strict.Err != nil && !isUsersFault(strict.Err) || lenient.Err != nil && !isUsersFault(lenient.Err) {
			t.Fatalf("the errors %v and %v are not blamed on the input", strict.Err, lenient.Err)
		}
		if strict.Err == nil && formatName != "json" && formatName != "" && (lenient.Err != nil || lenient.Skipped > 0 || strings.Count(strict.Graphs, "\n") != strings.Count(lenient.Graphs, "\n")) {
			t.Fatalf("read\n%s\nbut with skipping\n%s\nwith %d skipped, and the error %v", strict.Graphs, lenient.Graphs, lenient.Skipped, lenient.Err)
		}
	})
}

// Encoded returns a change of character set.
func Encoded(e encoding.Encoding) func(string) string {
	return func(text string) string {
		text, _ = e.NewEncoder().String(text)
		return text
	}
}

// Replaced returns a change of some texts to others.
func Replaced(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

// With returns the files, each changed.
func (f Files) With(change func(string) string) Files {
	changed := Files{}
	for name, text := range f {
		changed[name] = change(text)
	}
	return changed
}
