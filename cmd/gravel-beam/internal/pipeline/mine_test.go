package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/memfs"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/cmd/gravel-beam/internal/runner"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/internal/write/patterns"
)

func TestMain(m *testing.M) {
	runner.Init(false)
	m.Run()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// onPrism returns a launch in which each file that can be is read by itself.
func onPrism(t *testing.T, inputs ...string) Launch {
	return Launch{Inputs: inputs, Staging: t.TempDir(), Run: must(runner.New("", "", "")).Run, unitBytes: 1}
}

// alone returns what one machine writes for a job.
func alone(ctx context.Context, j Job, inputs ...string) (string, gravel.Summary, error) {
	result, err := gravel.Mine(ctx, gravel.Input{Paths: inputs, ReadOptions: gravel.ReadOptions(j.Read)}, gravel.Options{Selection: j.Selection, IgnoreLabels: j.IgnoreLabels})
	if err != nil {
		return "", gravel.Summary{}, err
	}
	defer result.Close()
	var out strings.Builder
	_, err = result.Write(ctx, &out, j.Write)
	result.Summary.Levels = nil
	return out.String(), result.Summary, err
}

// agree checks a job against one machine, which reads inputs if they are given.
func agree(t *testing.T, j Job, launch Launch, inputs ...string) *Result {
	t.Helper()
	if inputs == nil {
		inputs = launch.Inputs
	}
	want, summary, wantErr := alone(t.Context(), j, inputs...)
	result, err := Mine(t.Context(), j, launch)
	if err = cmp.Or(wantErr, err); err != nil {
		t.Fatalf("%+v: %v", j, err)
	}
	var out strings.Builder
	_, err = result.Write(t.Context(), &out)
	got := out.String()
	if err != nil || got != want {
		t.Fatalf("%+v in %d parts: %v, and\n%.600s\nwant\n%.600s", j, result.Parts, err, got, want)
	}
	if fmt.Sprint(result.Summary) != fmt.Sprint(summary) {
		t.Errorf("%+v: the summary is %+v, want %+v", j, result.Summary, summary)
	}
	must(0, result.CloseWithError(nil))
	checkEmpty(t, launch.Staging+"/*")
	return result
}

func writeFile(t *testing.T, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// asText spells graphs as gSpan text.
func asText(set []graph.Graph, first int) string {
	var b strings.Builder
	for i, g := range set {
		fmt.Fprintf(&b, "t # g%d\n", first+i)
		for v, vertex := range g.Vertices {
			fmt.Fprintf(&b, "v %d %q\n", v, vertex.Label)
		}
		for _, e := range g.Edges {
			fmt.Fprintf(&b, "%s %d %d %s\n", map[bool]string{false: "e", true: "d"}[e.Directed], e.From, e.To, e.Label)
		}
	}
	return b.String()
}

var multigraphs = testkit.Style{MaxVertices: 5, MaxEdges: 8, VertexLabels: []string{"A", "B"}, EdgeLabels: []string{"x", ""}, Directed: 1, Loops: true, Hubs: true}

func someMultigraphs(seed, n int) string { return asText(multigraphs.Set(testkit.Rand(seed), n), 0) }

func TestDirectedMultigraphsInAnyNumberOfParts(t *testing.T) {
	t.Parallel()
	file := writeFile(t, t.TempDir(), "set.lg", someMultigraphs(1, 800))
	for _, parts := range []int{1, 4, 16} {
		j := Job{Selection: gravel.Selection{Support: "6%", Where: true}, Parts: parts, PartSupport: 3}
		if r := agree(t, j, onPrism(t, file)); r.Parts != parts || r.Candidates < 20 {
			t.Errorf("%d parts give %+v", parts, r.Outcome)
		}
	}
}

func TestRandomSetsAndSelections(t *testing.T) {
	t.Parallel()
	selections := []gravel.Selection{
		{Support: "7"}, {Support: "9", Closed: true}, {Support: "10%", Maximal: true}, {Support: "5", MinEdges: 2, MaxEdges: 3, Closed: true},
		{Top: 6}, {Top: 9, Closed: true, MinEdges: 2}, {Top: 3, Support: "8", Maximal: true}, {Top: 5000, Support: "25%"}, {Support: "1000"},
		{Support: "4", WholeRings: true, Closed: true}, {Top: 20, WholeRings: true, MaxRing: 2},
	}
	formats := strings.Split(patterns.Names(), ", ")
	for seed, selection := range selections {
		r, dir := testkit.Rand(seed), t.TempDir()
		set := testkit.RandomStyle(r).Set(r, 40+r.IntN(40))
		cut := r.IntN(len(set))
		writeFile(t, dir, "9.lg", asText(set[:cut], 0))
		writeFile(t, dir, "10.lg", asText(set[cut:], cut))
		j := Job{
			Selection: selection, Write: gravel.WriteOptions{Format: formats[seed%len(formats)]},
			IgnoreLabels: []gravel.Labels{"", "", "", "vertex", "edge", "all"}[r.IntN(6)], Parts: 2 + r.IntN(4), PartSupport: []int{1, 2, 3, 100}[seed%4],
		}
		j.Selection.Where = r.IntN(2) == 0
		launch := onPrism(t, dir)
		launch.allowance = seed % 2
		agree(t, j, launch)
	}
}

func TestLookAlikesInOnePartAreNotEnumerated(t *testing.T) {
	t.Parallel()
	// A star with 40 different leaves has a trillion patterns.
	p, star := plan{Parts: 4}, "v 0 hub\nv a A\nv b B\ne 0 a x\ne a b x\ne b 0 x\n"
	for leaf := 1; leaf <= 40; leaf++ {
		star += fmt.Sprintf("v %d L%[1]d\ne 0 %[1]d x\n", leaf)
	}
	var text string
	for number, g := range multigraphs.Set(testkit.Rand(5), 100) {
		if part, place := p.locate(number); part == 0 && place < 6 {
			text += fmt.Sprintf("t # g%d\n%s", number, star)
		} else {
			text += asText([]graph.Graph{g}, number)
		}
	}
	for _, rings := range []bool{false, true} {
		launch := onPrism(t, writeFile(t, t.TempDir(), "set.lg", text))
		launch.allowance = 1000
		if r := agree(t, Job{Selection: gravel.Selection{Support: "8", WholeRings: rings}, Parts: 4, PartSupport: 1}, launch); r.Rounds < 2 || r.Candidates > 2000 {
			t.Errorf("the outcome is %+v", r.Outcome)
		}
	}
}

func TestOneFileIsReadInStripes(t *testing.T) {
	t.Parallel()
	// Long ids make many batches of few graphs.
	text := strings.ReplaceAll(someMultigraphs(6, 700), "t # g", "t # "+strings.Repeat("g", 10_000))
	j := Job{Selection: gravel.Selection{Support: "20%", MaxEdges: 1, Where: true}, Parts: 2}
	launch := onPrism(t, writeFile(t, t.TempDir(), "set.lg", text+"t # -1\n"+text))
	launch.stripeBytes = int64(len(text))
	if r := agree(t, j, launch); r.Stripes != 3 || len(r.Warnings) != 1 {
		t.Errorf("the outcome is %+v", r.Outcome)
	}
	cut := strings.LastIndex(text[:len(text)/2], "t # ")
	launch.Inputs = []string{writeFile(t, t.TempDir(), "bad.lg", text[:cut]+"e 0 77 x\n"+text[cut:]+"e 0 88 x\n"+text)}
	_, _, want := alone(t.Context(), j, launch.Inputs...)
	if _, err := Mine(t.Context(), j, launch); want == nil || fmt.Sprint(err) != want.Error() {
		t.Errorf("got %v, want %v", err, want)
	}
}

func TestPartsHaveAFloor(t *testing.T) {
	t.Parallel()
	file := writeFile(t, t.TempDir(), "set.lg", someMultigraphs(2, 700))
	r := agree(t, Job{Selection: gravel.Selection{Support: "100"}, Parts: 50}, onPrism(t, file))
	if r.Parts != 3 || r.Wanted != 50 || r.PartSupport != 34 {
		t.Errorf("50 parts at support 100 give %+v", r.Outcome)
	}
}

func TestFilesOfEveryKindKeepTheirOrderIdsAndClasses(t *testing.T) {
	t.Parallel()
	dir, examples := t.TempDir(), filepath.Join(testkit.Root(), "examples")
	// A nameless molecule is known by its record's number, which counts broken ones.
	inputs := []string{
		writeFile(t, dir, "a.smi", "CCO\nC(C\nCCN named\n"), writeFile(t, dir, "empty.lg", ""), writeFile(t, dir, "b.smi", "CCCO\nOCCO\n"),
		filepath.Join(examples, "tables", "edges.csv"), filepath.Join(examples, "molecules.lg"), filepath.Join(examples, "tables", "vertices.csv"),
		writeFile(t, dir, "classes.csv", "smiles,class\nCCO,a\nCCN,b\nCCOC,a\nNCCN,b\n"), writeFile(t, dir, "c.smi", "CCOCC\n"),
	}
	for _, format := range []string{"jsonl", "html"} {
		j := Job{
			Selection: gravel.Selection{Support: "4", MaxEdges: 4, Where: format != "html", Rank: "chi2", Best: 30}, Parts: 2, PartSupport: 1,
			Read: read.Options{SkipInvalid: true}, Write: gravel.WriteOptions{Format: format, DFSCode: true},
		}
		if r := agree(t, j, onPrism(t, inputs...)); len(r.Summary.Classes) != 2 || r.Summary.Skipped != 1 || len(r.Warnings) < 2 {
			t.Errorf("the outcome is %+v", r.Outcome)
		}
	}
}

func TestOtherFileSystemsAndStreams(t *testing.T) {
	t.Parallel()
	set, dir := multigraphs.Set(testkit.Rand(3), 90), t.TempDir()
	texts := []string{asText(set[:30], 0), asText(set[30:60], 30), asText(set[60:], 60)}
	memfs.Write("memfs://in/9.lg", []byte(texts[0]))
	memfs.Write("memfs://in/10.lg", []byte(texts[1]))
	memfs.Write("memfs://in/README.md", []byte("Two files."))
	launch := onPrism(t, "memfs://in", "-")
	launch.Stdin, launch.Staging = strings.NewReader(texts[2]), "memfs://staging"
	j := Job{Selection: gravel.Selection{Support: "9", Where: true}, Parts: 3, PartSupport: 1}
	agree(t, j, launch, writeFile(t, dir, "all.lg", strings.Join(texts, "")))
	if left := must(memfs.New(t.Context()).List(t.Context(), "memfs://staging/*/*")); len(left) > 0 {
		t.Errorf("%v is left behind", left)
	}
	agree(t, j, onPrism(t, "memfs://in/*.lg"), writeFile(t, dir, "two.lg", texts[1]+texts[0]))
}

func TestBadInputIsRefusedAsOnOneMachine(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	good, bad := writeFile(t, dir, "good.lg", oneEdge), writeFile(t, dir, "bad.lg", "t # 0\nv 0 A\ne 0 7 x\n")
	one := gravel.Selection{Support: "1"}
	for _, c := range []struct {
		selection gravel.Selection
		inputs    []string
	}{
		{one, []string{good, bad, writeFile(t, dir, "worse.lg", "t # 0\nv\x00")}}, {one, []string{filepath.Join(dir, "absent.lg")}}, {one, nil},
		{gravel.Selection{}, []string{good}}, {gravel.Selection{Support: "120%"}, []string{good}}, {gravel.Selection{Support: "1", Rank: "chi2"}, []string{good}},
	} {
		j, launch := Job{Selection: c.selection}, onPrism(t, c.inputs...)
		_, _, want := alone(t.Context(), j, c.inputs...)
		_, err := Mine(t.Context(), j, launch)
		if err == nil || want == nil || err.Error() != want.Error() && len(c.inputs) < 3 || !strings.Contains(fmt.Sprint(err), "bad.lg:3") && len(c.inputs) == 3 ||
			errors.Is(err, gravel.ErrInput) != errors.Is(want, gravel.ErrInput) || errors.Is(err, gravel.ErrOption) != errors.Is(want, gravel.ErrOption) {
			t.Errorf("%v gives %v, want %v", c, err, want)
		}
		checkEmpty(t, launch.Staging+"/*")
	}
	table := writeFile(t, dir, "table.json", "source,target,label,graph\n1,2,x,g\n")
	if _, err := Mine(t.Context(), Job{Selection: one}, onPrism(t, good, table)); !errors.Is(err, gravel.ErrInput) {
		t.Errorf("a table that is cut from the other files gives %v", err)
	}
}
