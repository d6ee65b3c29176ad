package graphs

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/cespare/xxhash/v2"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/read/format/markup"
	"github.com/gravel/gravel/internal/write/escape"
)

const graphMLHead = xml.Header + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="c" for="graph" attr.name="class" attr.type="string"/>
  <key id="v" for="node" attr.name="label" attr.type="string"/>
  <key id="e" for="edge" attr.name="label" attr.type="string"/>
`

// NewGraphML returns a writer of one GraphML document. A graph's first edge
// decides its default direction.
func NewGraphML(w io.Writer) Writer {
	out := buffered(w)
	_, _ = out.WriteString(graphMLHead) // The error sticks.
	return &graphMLWriter{out: out, ids: map[uint64]bool{}}
}

const mostIDs = 200_000

type graphMLWriter struct {
	lossList
	out  *bufio.Writer
	body spool
	// ids holds digests of the first graphs' ids, since no two may be the same.
	ids    map[uint64]bool
	graphs int

	id                       string
	open, hasEdges, directed bool
}

func (w *graphMLWriter) Begin(id, class string) error {
	err := w.end()
	digest := xxhash.Sum64String(id)
	w.id, w.open, w.hasEdges, w.directed = w.token(id, w.graphs*int(wire.Bit(w.ids[digest]))), true, false, false
	if w.graphs++; len(w.ids) < mostIDs {
		w.ids[digest] = true
	}
	if w.id != id {
		w.body.text = append(w.describe(append(w.body.text, "    "...), id), '\n')
	}
	if class != "" {
		w.body.text = append(w.data(append(w.body.text, "    "...), "c", class), '\n')
	}
	return err
}

func (w *graphMLWriter) Vertex(id, label string) error {
	token := w.token(id, 0)
	b := append(append(append(w.body.text, `    <node id="`...), token...), `">`...)
	if token != id {
		b = w.describe(b, id)
	}
	w.body.text = append(w.data(b, "v", label), "</node>\n"...)
	return cmp.Or(w.body.settle(), write(w.out, nil))
}

func (w *graphMLWriter) Edge(from, to, label string, directed bool) error {
	if !w.hasEdges {
		w.hasEdges, w.directed = true, directed
	}
	b := append(append(w.body.text, `    <edge source="`...), w.token(from, 0)...)
	if b = append(append(b, `" target="`...), w.token(to, 0)...); directed != w.directed {
		b = strconv.AppendBool(append(b, `" directed="`...), directed)
	}
	w.body.text = append(w.data(append(b, `">`...), "e", label), "</edge>\n"...)
	return cmp.Or(w.body.settle(), write(w.out, nil))
}

func (w *graphMLWriter) end() error {
	if !w.open {
		return nil
	}
	direction := `" edgedefault="undirected">`
	if w.directed {
		direction = `" edgedefault="directed">`
	}
	head := append(append(append(w.out.AvailableBuffer(), `  <graph id="`...), w.id...), direction...)
	return cmp.Or(write(w.out, append(head, '\n')), w.body.drain(w.out), write(w.out, []byte("  </graph>\n")))
}

func (w *graphMLWriter) Close() error {
	return cmp.Or(w.end(), write(w.out, []byte("</graphml>\n")), w.out.Flush())
}

func (w *graphMLWriter) data(b []byte, key, text string) []byte {
	w.check(text)
	return append(escape.XMLContent(append(append(append(b, `<data key="`...), key...), '"'), text), "</data>"...)
}

// token returns an id as GraphML allows it. Where that differs, describe keeps the original.
func (w *graphMLWriter) token(id string, repeat int) string {
	w.check(id)
	return markup.ID(writable(id), repeat)
}

func (w *graphMLWriter) describe(b []byte, id string) []byte {
	return append(escape.XMLText(append(b, "<desc>"...), id), "</desc>"...)
}

// writable replaces what XML cannot hold.
func writable(text string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' && !strings.ContainsRune("\t\n\r", r) || r|1 == 0xffff {
			return utf8.RuneError
		}
		return r
	}, text)
}

func (w *graphMLWriter) check(text string) {
	if writable(text) != text {
		w.lose("XML cannot hold control characters or bytes that are not UTF-8, so they became U+FFFD: gSpan text keeps them")
	}
}
