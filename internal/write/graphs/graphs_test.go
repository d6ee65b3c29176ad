package graphs

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/read"
)

var (
	awkward = []string{
		"", "A", "007", "7", "1.0", "-1", "#-1", " lead", "trail ", "two  words", "tab\there", "line\nbreak", "\n", `"`, `say "hi"`, `back\slash`, "'", "a,b", "a;b",
		"#", "# remark", "%", "5 % off", "//", "*", "* 3", "<a>&amp;", "]]>", "{", "=1+1", "'=1+1", "-", "@x", "é", "e\u0301", "日本", "😀", "\u00a0", "\uFEFF", "\uFFFD",
		"null", "t", "XP", "$$$$", "x:", "smiles", "label", "V2000", "class: x", "Total", "G", "#N/A",
	}
	// beyondSome holds what only some formats can carry.
	beyondSome = []string{"\r", "\x00", "\xff"}
)

// randomSet returns multigraphs whose ids sort as they come, as tables need.
func randomSet(seed int, labels []string) []graph.Graph {
	r := testkit.Rand(seed)
	style := testkit.RandomStyle(r)
	style.VertexLabels, style.EdgeLabels = labels, labels
	set := append(style.Set(r, 40), graph.Graph{})
	for i := range set {
		g := &set[i]
		g.ID, g.Class = fmt.Sprint(i, "_", labels[r.IntN(len(labels))]), labels[r.IntN(len(labels))]
		for v := range g.Vertices {
			if g.Vertices[v].ID = strconv.Itoa(v + i%3); i%4 == 0 {
				g.Vertices[v].ID += "_" + labels[r.IntN(len(labels))]
			}
		}
	}
	return set
}

// roundTrip writes a set to the named file, or as tables, and reads it again.
func roundTrip(t *testing.T, name string, set []graph.Graph) (back []graph.Graph, losses []string) {
	t.Helper()
	dir := t.TempDir()
	create := func(name string) io.Writer {
		f, err := os.Create(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { f.Close() })
		return f
	}
	format, err := Choose("", name)
	var w Writer
	if name == "tables" {
		w = NewTables(create("v.csv"), create("e.csv"), create("g.csv"))
	} else {
		w = format.New(create(name))
	}
	for i := range set {
		err = cmp.Or(err, Write(w, i, &set[i]))
	}
	if err = cmp.Or(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	files, err := read.Resolve(t.Context(), []string{dir}, nil, nil)
	if err == nil {
		env := read.Env{Budget: budget.Budget{Total: budget.GiB, Workers: 2}, ScratchDir: t.TempDir()}
		_, err = read.EachAhead(t.Context(), read.FromFiles(files, read.Options{}), env, func(g *graph.Graph) error {
			back = append(back, graph.Graph{ID: g.ID, Class: g.Class, Vertices: append([]graph.Vertex(nil), g.Vertices...), Edges: append([]graph.Edge(nil), g.Edges...)})
			return nil
		}, func(float64) {})
	}
	if err != nil || len(back) != len(set) {
		t.Fatalf("read %d of %d graphs, with the error %v", len(back), len(set), err)
	}
	return back, Losses(w)
}

var outputs = []string{"f.lg", "f.g", "f.graphml", "f.jsonl", "f.json", "f.csv", "f.tsv", "tables"}

func wantSame(t *testing.T, name string, back, set []graph.Graph) {
	t.Helper()
	for i, want := range set {
		for v := 0; name == "f.g" && v < len(want.Vertices); v++ {
			want.Vertices[v].ID = strconv.Itoa(v + 1)
		}
		if !reflect.DeepEqual(back[i], want) {
			t.Fatalf("got\n%#v\nwant\n%#v", back[i], want)
		}
	}
}

func TestEveryFormatRoundTrips(t *testing.T) {
	for _, name := range outputs {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range 10 {
				set := randomSet(seed, awkward)
				back, losses := roundTrip(t, name, set)
				if wantSame(t, name, back, set); len(losses) > 0 {
					t.Fatalf("got the losses %q", losses)
				}
			}
			for _, text := range awkward[1:] {
				set := []graph.Graph{{ID: text, Vertices: []graph.Vertex{{ID: text, Label: text}}, Edges: []graph.Edge{{Label: text}}}}
				back, _ := roundTrip(t, name, set)
				wantSame(t, name, back, set)
			}
		})
	}
}

func TestWhatAFormatCannotCarryIsReported(t *testing.T) {
	for _, name := range outputs {
		for _, label := range beyondSome {
			back, losses := roundTrip(t, name, []graph.Graph{{Vertices: []graph.Vertex{{Label: label}}}})
			if got := back[0].Vertices[0].Label; (got != label) != (len(losses) > 0) {
				t.Errorf("%s turns %q into %q, with the losses %q", name, label, got, losses)
			}
		}
	}
}

func TestGraphsLargerThanTheSpool(t *testing.T) {
	g := graph.Graph{ID: "big", Vertices: []graph.Vertex{{ID: "1"}}, Edges: slices.Repeat([]graph.Edge{{Label: strings.Repeat("x", 1000)}}, 2500)}
	for _, name := range []string{"f.graphml", "f.jsonl"} {
		back, _ := roundTrip(t, name, []graph.Graph{g, g})
		wantSame(t, name, back, []graph.Graph{g, g})
	}
}

func TestTablesKeepGraphsWithOneIDApart(t *testing.T) {
	set := []graph.Graph{{ID: "a"}, {ID: "b"}, {ID: "a"}}
	for i := range set {
		set[i].Vertices, set[i].Edges = []graph.Vertex{{ID: "1", Label: "A"}}, []graph.Edge{{}}
	}
	for _, name := range []string{"f.csv", "tables"} {
		if back, losses := roundTrip(t, name, set); back[1].ID != "a/2" || len(losses) != 1 {
			t.Errorf("%s gives %v, with the losses %q", name, back, losses)
		}
	}
}

func TestCountingIDsAreNotHeld(t *testing.T) {
	var n numbering
	for v := range 100 {
		n.add(strconv.Itoa(v + 1))
	}
	if n.add("x"); len(n.others) != 1 || n.find("100") != 99 || n.find("x") != 100 {
		t.Errorf("got %+v", n)
	}
}

func TestFormulasAreMarkedAsText(t *testing.T) {
	var out bytes.Buffer
	w := NewTables(&out, io.Discard, io.Discard)
	err := Write(w, 0, &graph.Graph{Vertices: []graph.Vertex{{Label: "=A1"}, {Label: "-1"}, {Label: "="}}})
	if want := "Vertex No,Vertex Name,Graph Id\n0,'=A1,0\n1,-1,0\n2,=,0\n"; cmp.Or(err, w.Close()) != nil || out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}
