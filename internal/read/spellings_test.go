package read

import (
	"archive/zip"
	"bytes"
	"io"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/gravel/gravel/internal/base/testkit"
)

func encoded(e encoding.Encoding) func(string) string {
	return func(text string) string {
		text, _ = e.NewEncoder().String(text)
		return text
	}
}

func replaced(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

func packed(text string, packer func(io.Writer) io.WriteCloser) string {
	var b bytes.Buffer
	w := packer(&b)
	_, _ = io.WriteString(w, text)
	w.Close()
	return b.String()
}

func gzipped(text string) string {
	return packed(text, func(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) })
}

func zstdPacked(text string, window int) string {
	return packed(text, func(w io.Writer) io.WriteCloser {
		z, _ := zstd.NewWriter(w, zstd.WithWindowSize(window), zstd.WithEncoderConcurrency(1))
		return z
	})
}

func zipped(members files) string {
	var b bytes.Buffer
	archive := zip.NewWriter(&b)
	for name, text := range members {
		w, _ := archive.Create(name)
		_, _ = io.WriteString(w, text)
	}
	archive.Close()
	return b.String()
}

func (f files) with(change func(string) string) files {
	changed := files{}
	for name, text := range f {
		changed[name] = change(text)
	}
	return changed
}

func TestEveryFormatSavedInEveryWay(t *testing.T) {
	ways := map[string]func(string) string{
		"clean":           replaced(),
		"BOM":             func(text string) string { return "\uFEFF" + text },
		"UTF-16LE":        encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":        encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16, no mark": encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"Windows-1252":    encoded(charmap.Windows1252),
		"CRLF":            replaced("\n", "\r\n"),
		"CR":              replaced("\n", "\r"),
		"no last newline": func(text string) string { return strings.TrimSuffix(text, "\n") },
		"trailing spaces": replaced("\n", "  \n"),
		"blank lines":     func(text string) string { return "\n \n" + text + "\n\n" },
		"gzip":            gzipped,
		"zstd":            func(text string) string { return zstdPacked(text, 1<<20) },
	}
	for name, set := range cleanSets {
		for way, change := range ways {
			t.Run(name+"/"+way, func(t *testing.T) {
				t.Parallel()
				got := set.with(change).read(t, Options{})
				if got.want(t, set.graphs); way != "Windows-1252" || name == "tu" {
					got.wantWarning(t, "")
				} else {
					got.wantWarning(t, "read as Windows-1252")
				}
			})
		}
	}
}

func TestEveryFormatIsFoundInFoldersArchivesAndByContent(t *testing.T) {
	for name, set := range cleanSets {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			nested, nameless := files{"README.txt": "words", "__MACOSX/._f": "\x00", "data/notes.pdf": "\x00"}, files{}
			for name, text := range set.files {
				nested["data/"+name], nameless[strings.TrimSuffix(name, filepath.Ext(name))+".txt"] = text, text
			}
			dir, _ := nested.write(t)
			for _, got := range []outcome{readPaths(t, Options{}, dir), files{"archive": zipped(nested)}.read(t, Options{})} {
				got.want(t, set.graphs)
				got.wantWarning(t, "notes.pdf is not read")
			}
			nameless.read(t, Options{}).want(t, set.graphs)
		})
	}
}

func TestOutsideCompressors(t *testing.T) {
	for _, tool := range []string{"xz", "bzip2"} {
		t.Run(tool, func(t *testing.T) {
			command := exec.CommandContext(t.Context(), tool)
			command.Stdin = strings.NewReader(cleanGSpan)
			packed, err := command.Output()
			if err != nil {
				testkit.MissingTool(t, tool)
			}
			files{"f": string(packed) + string(packed)}.read(t, Options{}).want(t, mixedGraphs+"\n"+mixedGraphs)
			files{"f": string(packed[:len(packed)-9])}.read(t, Options{}).wantError(t, "cut off or damaged")
		})
	}
}

func TestTypedLines(t *testing.T) {
	ways := map[string]func(string) string{
		"tabs":            replaced(" ", "\t"),
		"extra spaces":    replaced(" ", "   ", "\n", "\n  "),
		"no-break spaces": replaced(" ", "\u00a0"),
		"comments":        replaced("\n", "\n# one\n\n% two\n// three\n"),
		"upper case":      replaced("t #", "T #", "v ", "V ", "e ", "E ", "d ", "D ", "u ", "U ", "n ", "N ", "g ", "G ", "x ", "X ", "XP", "xp"),
		"quotes":          replaced("007", `"007"`, "café", `"caf\u00e9"`),
		"remarks":         replaced("007", "007 # a spy"),
	}
	for _, name := range []string{"gspan", "subdue", "nel"} {
		for way, change := range ways {
			t.Run(name+"/"+way, func(t *testing.T) { cleanSets[name].with(change).read(t, Options{}).want(t, cleanSets[name].graphs) })
		}
	}
}

func TestTypedTables(t *testing.T) {
	eachRow := func(change func(cells []string) []string) func(string) string {
		return func(text string) (changed string) {
			for line := range strings.Lines(text) {
				changed += strings.Join(change(strings.Split(strings.TrimSpace(line), ",")), ",") + "\n"
			}
			return changed
		}
	}
	ways := map[string]func(string) string{
		"semicolons":   replaced(",", ";"),
		"tabs":         replaced(",", "\t"),
		"bars":         replaced(",", "|"),
		"extra spaces": replaced(",", " ,  "),
		"quotes": func(text string) string {
			return strings.TrimSuffix(`"`+replaced(",", `" , "`, "\n", "\" \n\"")(text), `"`)
		},
		"title":          func(text string) string { return "Edges from A to B, and their SMILES\n\n,,\n" + text },
		"separator line": func(text string) string { return "sep=;\n" + replaced(",", ";")(text) },
		"comments":       replaced("\n", "\n# a 5\" remark, with a comma\n\n,,\n"),
		"header remark":  func(text string) string { return "# " + text },
		"header twice":   func(text string) string { return text + text[:strings.Index(text, "\n")+1] },
		"upper case": func(text string) string {
			at := strings.Index(text, "\n")
			return strings.ToUpper(text[:at]) + text[at:]
		},
		"extra columns": eachRow(func(cells []string) []string {
			return append(append([]string{"note"}, cells...), "\"two,\nlines\"", "")
		}),
		"other order":    eachRow(func(cells []string) []string { return append(cells[1:], cells[0]) }),
		"short names":    replaced("Vertex 1", "V1", "Vertex 2", "V2", "Graph Id", "GID", "Vertex No", "VID", "Edge Label", "EL", "source", "v1", "target", "v2"),
		"source, target": replaced("Vertex 1", "source", "Vertex 2", "target", "Graph Id", "graph_id", "Vertex No", "id", "Vertex Name", "label", "Edge Label", "label"),
		"from, to":       replaced("Vertex 1", "from", "Vertex 2", "to", "source", "from", "target", "to"),
	}
	for _, name := range []string{"tables", "edge list", "smiles"} {
		for way, change := range ways {
			t.Run(name+"/"+way, func(t *testing.T) {
				t.Parallel()
				cleanSets[name].with(change).read(t, Options{}).want(t, cleanSets[name].graphs)
			})
		}
	}
}

func TestTypedMolfiles(t *testing.T) {
	for way, change := range map[string]func(string) string{
		"words":               replaced("    0.0000", " 0", "  1  2  1  0", "1 2 1", "  2  1  0  0  0", "2 1 0 0 0"),
		"tabs":                replaced("    0.0000", "\t0", "  1  2  1  0", "1\t2\t1"),
		"coordinates run on":  replaced("    0.0000", "-1000.0000"),
		"blank between":       replaced("$$$$\n", "$$$$\n\n"),
		"no version":          replaced(" V2000", ""),
		"no last record mark": func(text string) string { return strings.TrimSuffix(text, "$$$$\n") },
		"numbered fields":     replaced("> <class>", ">  <CLASS>  (1)"),
	} {
		t.Run(way, func(t *testing.T) { files{"f.sdf": change(cleanSDF)}.read(t, Options{}).want(t, classified) })
	}
}
