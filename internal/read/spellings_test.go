package read_test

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
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
)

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

func zipped(members readtest.Files) string {
	var b bytes.Buffer
	archive := zip.NewWriter(&b)
	for name, text := range members {
		w, _ := archive.Create(name)
		_, _ = io.WriteString(w, text)
	}
	archive.Close()
	return b.String()
}

func TestEveryFormatSavedInEveryWay(t *testing.T) {
	ways := map[string]func(string) string{
		"clean":           readtest.Replaced(),
		"BOM":             func(text string) string { return "\uFEFF" + text },
		"UTF-16LE":        readtest.Encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":        readtest.Encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16, no mark": readtest.Encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"Windows-1252":    readtest.Encoded(charmap.Windows1252),
		"CRLF":            readtest.Replaced("\n", "\r\n"),
		"CR":              readtest.Replaced("\n", "\r"),
		"no last newline": func(text string) string { return strings.TrimSuffix(text, "\n") },
		"trailing spaces": readtest.Replaced("\n", "  \n"),
		"blank lines":     func(text string) string { return "\n \n" + text + "\n\n" },
		"gzip":            gzipped,
		"zstd":            func(text string) string { return zstdPacked(text, 1<<20) },
	}
	for name, set := range readtest.CleanSets {
		for way, change := range ways {
			t.Run(name+"/"+way, func(t *testing.T) {
				t.Parallel()
				got := set.With(change).Read(t, format.Options{})
				if got.Want(t, set.Graphs); way != "Windows-1252" || name == "tu" {
					got.WantWarning(t, "")
				} else {
					got.WantWarning(t, "read as Windows-1252")
				}
			})
		}
	}
}

func TestEveryFormatIsFoundInFoldersArchivesAndByContent(t *testing.T) {
	for name, set := range readtest.CleanSets {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			nested, nameless := readtest.Files{"README.txt": "words", "__MACOSX/._f": "\x00", "data/notes.pdf": "\x00"}, readtest.Files{}
			for name, text := range set.Files {
				nested["data/"+name], nameless[strings.TrimSuffix(name, filepath.Ext(name))+".txt"] = text, text
			}
			dir, _ := nested.Write(t)
			for _, got := range []readtest.Outcome{readtest.ReadPaths(t, format.Options{}, dir), readtest.Files{"archive": zipped(nested)}.Read(t, format.Options{})} {
				got.Want(t, set.Graphs)
				got.WantWarning(t, "notes.pdf is not read")
			}
			nameless.Read(t, format.Options{}).Want(t, set.Graphs)
		})
	}
}

func TestOutsideCompressors(t *testing.T) {
	for _, tool := range []string{"xz", "bzip2"} {
		t.Run(tool, func(t *testing.T) {
			command := exec.CommandContext(t.Context(), tool)
			command.Stdin = strings.NewReader(readtest.CleanGSpan)
			packed, err := command.Output()
			if err != nil {
				testkit.MissingTool(t, tool)
			}
			readtest.Files{"f": string(packed) + string(packed)}.Read(t, format.Options{}).Want(t, readtest.MixedGraphs+"\n"+readtest.MixedGraphs)
			readtest.Files{"f": string(packed[:len(packed)-9])}.Read(t, format.Options{}).WantError(t, "cut off or damaged")
		})
	}
}

func TestTypedLines(t *testing.T) {
	ways := map[string]func(string) string{
		"tabs":            readtest.Replaced(" ", "\t"),
		"extra spaces":    readtest.Replaced(" ", "   ", "\n", "\n  "),
		"no-break spaces": readtest.Replaced(" ", "\u00a0"),
		"comments":        readtest.Replaced("\n", "\n# one\n\n% two\n// three\n"),
		"upper case":      readtest.Replaced("t #", "T #", "v ", "V ", "e ", "E ", "d ", "D ", "u ", "U ", "n ", "N ", "g ", "G ", "x ", "X ", "XP", "xp"),
		"quotes":          readtest.Replaced("007", `"007"`, "café", `"caf\u00e9"`),
		"remarks":         readtest.Replaced("007", "007 # a spy"),
	}
	for _, name := range []string{"gspan", "subdue", "nel"} {
		for way, change := range ways {
			t.Run(name+"/"+way, func(t *testing.T) {
				readtest.CleanSets[name].With(change).Read(t, format.Options{}).Want(t, readtest.CleanSets[name].Graphs)
			})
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
		"semicolons":   readtest.Replaced(",", ";"),
		"tabs":         readtest.Replaced(",", "\t"),
		"bars":         readtest.Replaced(",", "|"),
		"extra spaces": readtest.Replaced(",", " ,  "),
		"quotes": func(text string) string {
			return strings.TrimSuffix(`"`+readtest.Replaced(",", `" , "`, "\n", "\" \n\"")(text), `"`)
		},
		"title":          func(text string) string { return "Edges from A to B, and their SMILES\n\n,,\n" + text },
		"separator line": func(text string) string { return "sep=;\n" + readtest.Replaced(",", ";")(text) },
		"comments":       readtest.Replaced("\n", "\n# a 5\" remark, with a comma\n\n,,\n"),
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
		"short names":    readtest.Replaced("Vertex 1", "V1", "Vertex 2", "V2", "Graph Id", "GID", "Vertex No", "VID", "Edge Label", "EL", "source", "v1", "target", "v2"),
		"source, target": readtest.Replaced("Vertex 1", "source", "Vertex 2", "target", "Graph Id", "graph_id", "Vertex No", "id", "Vertex Name", "label", "Edge Label", "label"),
		"from, to":       readtest.Replaced("Vertex 1", "from", "Vertex 2", "to", "source", "from", "target", "to"),
	}
	for _, name := range []string{"tables", "edge list", "smiles"} {
		for way, change := range ways {
			t.Run(name+"/"+way, func(t *testing.T) {
				t.Parallel()
				readtest.CleanSets[name].With(change).Read(t, format.Options{}).Want(t, readtest.CleanSets[name].Graphs)
			})
		}
	}
}
