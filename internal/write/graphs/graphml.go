package graphs

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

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
	return &graphMLWriter{out: out}
}

type graphMLWriter struct {
	lossList
	out  *bufio.Writer
	body spool

	id                       string
	open, hasEdges, directed bool
}

func (w *graphMLWriter) Begin(id, class string) error {
	err := w.end()
	w.id, w.open, w.hasEdges, w.directed = strings.Clone(id), true, false, false
	if class != "" {
		w.body.text = append(w.data(append(w.body.text, "    "...), "c", class), '\n')
	}
	return err
}

func (w *graphMLWriter) Vertex(id, label string) error {
	b := w.escape(append(w.body.text, `    <node id="`...), id)
	w.body.text = append(w.data(append(b, `">`...), "v", label), "</node>\n"...)
	return cmp.Or(w.body.settle(), write(w.out, nil))
}

func (w *graphMLWriter) Edge(from, to, label string, directed bool) error {
	if !w.hasEdges {
		w.hasEdges, w.directed = true, directed
	}
	b := w.escape(append(w.body.text, `    <edge source="`...), from)
	if b = w.escape(append(b, `" target="`...), to); directed != w.directed {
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
	head := append(w.escape(append(w.out.AvailableBuffer(), `  <graph id="`...), w.id), direction...)
	return cmp.Or(write(w.out, append(head, '\n')), w.body.drain(w.out), write(w.out, []byte("  </graph>\n")))
}

func (w *graphMLWriter) Close() error {
	return cmp.Or(w.end(), write(w.out, []byte("</graphml>\n")), w.out.Flush())
}

func (w *graphMLWriter) data(b []byte, key, text string) []byte {
	w.check(text)
	return append(escape.XMLContent(append(append(append(b, `<data key="`...), key...), '"'), text), "</data>"...)
}

func (w *graphMLWriter) escape(b []byte, text string) []byte {
	w.check(text)
	return escape.XMLText(b, text)
}

func (w *graphMLWriter) check(text string) {
	if !utf8.ValidString(text) || strings.ContainsFunc(text, func(r rune) bool { return r < ' ' && !strings.ContainsRune("\t\n\r", r) || r|1 == 0xffff }) {
		w.lose("XML cannot hold control characters or bytes that are not UTF-8, so they became U+FFFD: gSpan text keeps them")
	}
}
