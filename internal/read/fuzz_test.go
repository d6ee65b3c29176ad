package read

import (
	"io"
	"strings"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

// readTexts reads documents that are held in memory.
func readTexts(t testing.TB, env Env, o Options, texts [][2]string, visit func(*graph.Graph)) (notes Notes, err error) {
	var documents []*document
	for _, text := range texts {
		documents = append(documents, &document{name: text[0], open: func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text[1])), nil }})
	}
	s := &reading{Options: o, ctx: t.Context(), env: env, emit: func(b Batch) error {
		more, err := b.Decode(func(g *graph.Graph) error {
			visit(g)
			return nil
		})
		notes.Add(more)
		return err
	}}
	if err = s.readDocuments(documents); err == nil {
		err = s.flush()
	}
	return notes, err
}

// fuzz checks that any text gives sound graphs or a fault of the input, and that
// skipping changes nothing if no record is broken.
func fuzz(f *testing.F, format, name string, beside files, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	env := Env{Budget: leastBudget, ScratchDir: f.TempDir()}
	f.Fuzz(func(t *testing.T, text string) {
		texts := [][2]string{{name, text}}
		for name, text := range beside {
			texts = append(texts, [2]string{name, text})
		}
		var strict, lenient []string
		_, strictErr := readTexts(t, env, Options{Format: format}, texts, func(g *graph.Graph) { strict = append(strict, spell(g)) })
		notes, lenientErr := readTexts(t, env, Options{Format: format, SkipInvalid: true}, texts, func(g *graph.Graph) { lenient = append(lenient, spell(g)) })
		for _, err := range []error{strictErr, lenientErr} {
			if err != nil && !isUsersFault(err) {
				t.Fatalf("the error %v is not blamed on the input", err)
			}
		}
		if strictErr == nil && format != "json" && format != "" && (lenientErr != nil || notes.Skipped > 0 || len(strict) != len(lenient)) {
			t.Fatalf("read %d graphs, but with skipping %d, and %d skipped, and the error %v", len(strict), len(lenient), notes.Skipped, lenientErr)
		}
	})
}

func FuzzGSpan(f *testing.F) {
	fuzz(f, "gspan", "f", nil, cleanGSpan, "t # 0 * 2\nv 0 \"a\\n\"\nx: 1\nt # -1\n")
}
func FuzzSubdue(f *testing.F)  { fuzz(f, "subdue", "f", nil, cleanSubdue, "XP % graph: a class: b\n") }
func FuzzNEL(f *testing.F)     { fuzz(f, "nel", "f", nil, cleanNEL) }
func FuzzSDF(f *testing.F)     { fuzz(f, "sdf", "f", nil, cleanSDF) }
func FuzzJSON(f *testing.F)    { fuzz(f, "json", "f", nil, cleanJSON) }
func FuzzGraphML(f *testing.F) { fuzz(f, "graphml", "f", nil, cleanGraphML) }

func FuzzMoleculeTable(f *testing.F) {
	fuzz(f, "smiles", "f", nil, cleanSMI, cleanTable, "title\n\"a\" ;\"b\nc\";smiles\n1;2;C |x|\n")
}

func FuzzTables(f *testing.F) {
	fuzz(f, "tables", "e", files{"v": cleanVertices}, cleanEdges, cleanList)
}

func FuzzTU(f *testing.F) {
	fuzz(f, "tu", "T_A.txt", files{"T_graph_indicator.txt": "1\n1\n2\n2\n"}, cleanTU()["T_A.txt"])
}

func FuzzAnyFile(f *testing.F) {
	fuzz(f, "", "f", nil, cleanGSpan, cleanNEL, cleanSMI, cleanSDF, cleanJSON, gzipped(cleanSubdue), zstdPacked(cleanSMI, 1<<10), "\xff\xfev\x00 \x001\x00\r\x00", "v 1 \xe9")
}

func BenchmarkRead(b *testing.B) {
	for _, name := range []string{"hiv.lg.gz", "hiv.csv.gz", "nci1.sdf.gz", "dblp.nel.gz"} {
		b.Run(name, func(b *testing.B) {
			found, err := Resolve(b.Context(), []string{testkit.Shared(b, "data/"+name)}, nil, nil)
			for err == nil && b.Loop() {
				_, err = Each(b.Context(), FromFiles(found, Options{}), Env{Budget: leastBudget}, func(*graph.Graph) error { return nil })
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
