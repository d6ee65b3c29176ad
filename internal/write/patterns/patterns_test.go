package patterns

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/testkit"
)

var hostile = []string{`=HYPERLINK("x")`, "-1+1", "@a", `"]; evil [label="`, `\N\`, "<b>&amp;]]>", "a,b;c", "é\u00a0x"}

func texts(list ...string) func(yield func(string, error) bool) {
	return func(yield func(string, error) bool) {
		_ = slices.ContainsFunc(list, func(text string) bool { return !yield(text, nil) })
	}
}

// write gives text every role that users' text can have.
func write(t *testing.T, name, text string) string {
	t.Helper()
	var out strings.Builder
	format, _ := Choose(name, "")
	e := format.NewEncoder(&out, Run{Where: true, Classes: []graph.Class{{Name: text, Graphs: 9}}, Extra: []Field{{"note", Text}, {"value", Real}}})
	p := &graph.Pattern{
		ID: 7, Support: 2, Vertices: []string{text, "B"}, ClassSupports: []int{1}, Graphs: texts(text, "g"),
		Edges: []graph.Edge{{From: 1, To: 0, Label: text, Directed: true}, {From: 1, To: 1, Label: "loop"}},
	}
	if err := errors.Join(e.Begin(), e.Encode(p, text, 1.5), e.End(1)); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestJSONLinesKeepText(t *testing.T) {
	for _, text := range append(hostile, "a\n\x00") {
		var got struct {
			Vertices, Graphs []string
			Edges            []graph.Edge
			Classes          map[string]int
			Note             string
			Value            float64
		}
		err := json.Unmarshal([]byte(write(t, "jsonl", text)), &got)
		if err != nil || got.Vertices[0] != text || got.Edges[0].Label != text || got.Graphs[0] != text || got.Classes[text] != 1 || got.Note != text || got.Value != 1.5 {
			t.Errorf("%q reads back as %+v, %v", text, got, err)
		}
	}
}

func TestCSVHasNoFormulas(t *testing.T) {
	want := "id,support,vertex_count,edge_count,vertices,edges,note,value,class:a b,graphs\n" +
		`7,2,2,2,"""a b"" B","1>0:""a b"" 1-1:loop",a b,1.5,1,"""a b"" g"` + "\n"
	if got := write(t, "csv", "a b"); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	for _, text := range append(hostile, "\t=1", "\n=1", "+1", "-1") {
		rows, err := csv.NewReader(strings.NewReader(write(t, "csv", text))).ReadAll()
		if err != nil || len(rows) != 2 || len(rows[1]) != 10 {
			t.Fatalf("%q reads back as %q, %v", text, rows, err)
		}
		for _, cell := range slices.Concat(rows...) {
			if strings.ContainsAny(cell[:1], "=+-@\t\r\n") && cell != "-1" {
				t.Errorf("the cell %q is a formula", cell)
			}
		}
	}
}

func TestGraphMLKeepsText(t *testing.T) {
	for _, text := range append(hostile, "a\r\n\x00\xff") {
		var got struct {
			Keys []struct {
				Name string `xml:"attr.name,attr"`
			} `xml:"key"`
			Data     []string `xml:"graph>data"`
			Vertices []string `xml:"graph>node>data"`
			Edges    []struct {
				Source   string `xml:"source,attr"`
				Directed bool   `xml:"directed,attr"`
				Label    string `xml:"data"`
			} `xml:"graph>edge"`
		}
		if err := xml.Unmarshal([]byte(write(t, "graphml", text)), &got); err != nil {
			t.Fatal(err)
		}
		// XML has no way to spell these two.
		want := strings.NewReplacer("\x00", "\ufffd", "\xff", "\ufffd").Replace(text)
		if e := got.Edges; got.Vertices[0] != want || got.Data[1] != want || got.Keys[5].Name != "class:"+want ||
			e[0].Label != want || e[0].Source != "p7v1" || !e[0].Directed || e[1].Directed {
			t.Errorf("%q reads back as %+v", text, got)
		}
	}
}

func TestGraphvizShowsText(t *testing.T) {
	if _, err := exec.LookPath("dot"); err != nil {
		testkit.MissingTool(t, "Graphviz")
	}
	shown := map[string]string{"a\x00\x1b\xff": "a\ufffd\ufffd\ufffd", strings.Repeat("é", 9000): strings.Repeat("é", 9000)}
	for _, text := range hostile {
		shown[text] = text
	}
	for text, want := range shown {
		var complaints bytes.Buffer
		command := exec.Command("dot", "-Tsvg")
		command.Stdin, command.Stderr = strings.NewReader(write(t, "dot", text)), &complaints
		svg, err := command.Output()
		var got struct {
			Caption []string `xml:"g>text"`
			Labels  []string `xml:"g>g>text"`
		}
		if err = errors.Join(err, xml.Unmarshal(svg, &got)); err != nil || complaints.Len() > 0 {
			t.Fatalf("%.40q: %v %s", text, err, &complaints)
		}
		slices.Sort(got.Labels)
		if !slices.Equal(got.Labels, slices.Sorted(slices.Values([]string{want, want, "B", "loop"}))) ||
			!slices.Equal(got.Caption, []string{"pattern 7, support 2, value 1.5", "class " + want + ": 1 of 9"}) {
			t.Errorf("%.40q is shown as %.40q", text, got)
		}
	}
}

func TestAFailedListFailsEveryFormat(t *testing.T) {
	p := &graph.Pattern{Vertices: []string{"A"}, Graphs: func(yield func(string, error) bool) { yield("", io.ErrUnexpectedEOF) }}
	for _, f := range formats() {
		err := f.Write(io.Discard, Run{Where: true}, func(yield func(*graph.Pattern, error) bool) { yield(p, nil) })
		if f.name != HTML && !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("%s gives %v", f.name, err)
		}
	}
}

func TestAFileNameNeverMisleads(t *testing.T) {
	for _, c := range []struct{ name, file, want string }{
		{"", "", "gspan"}, {"", "run.1", "gspan"}, {"", "A.CSV", "csv"}, {"", "a.xml", "graphml"}, {"csv", "a.tsv", "csv"},
		{"", "a.tsv", ""}, {"", "a.svg", ""}, {"", "a.sdf", ""}, {"", "a.csv.gz", "csv"}, {"csv", "a.ZST", "csv"}, {"yaml", "", ""},
	} {
		if f, err := Choose(c.name, c.file); f.name != c.want || errors.Is(err, fault.ErrOption) != (c.want == "") {
			t.Errorf("Choose(%q, %q) = %q, %v", c.name, c.file, f.name, err)
		}
	}
}
