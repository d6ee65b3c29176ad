package graphs

import (
	"bufio"
	"cmp"
	"encoding/json"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"
)

// nodeLinkWriter writes NetworkX's node-link objects, one a line. A graph's
// first edge decides its default direction.
type nodeLinkWriter struct {
	lossList
	out *bufio.Writer
	// array makes the lines the items of one JSON array.
	array bool
	edges spool

	graphs                          int
	hasVertices, hasEdges, directed bool
}

func newNodeLink(w io.Writer, array bool) Writer {
	return &nodeLinkWriter{out: buffered(w), array: array}
}

func (w *nodeLinkWriter) Begin(id, class string) error {
	err := w.end(",", "[\n")
	w.graphs, w.hasVertices, w.hasEdges, w.directed = w.graphs+1, false, false, false
	b := w.text(append(w.out.AvailableBuffer(), `{"graph":{"id":`...), id)
	if class != "" {
		b = w.text(append(b, `,"class":`...), class)
	}
	return cmp.Or(err, write(w.out, append(b, `},"nodes":[`...)))
}

func (w *nodeLinkWriter) Vertex(id, label string) error {
	b := w.out.AvailableBuffer()
	if w.hasVertices {
		b = append(b, ',')
	}
	w.hasVertices = true
	b = w.text(append(w.text(append(b, `{"id":`...), id), `,"label":`...), label)
	return cmp.Or(w.edges.err, write(w.out, append(b, '}')))
}

func (w *nodeLinkWriter) Edge(from, to, label string, directed bool) error {
	b := w.edges.text
	if w.hasEdges {
		b = append(b, ',')
	} else {
		w.hasEdges, w.directed = true, directed
	}
	b = w.text(append(w.text(append(b, `{"source":`...), from), `,"target":`...), to)
	if b = w.text(append(b, `,"label":`...), label); directed != w.directed {
		b = strconv.AppendBool(append(b, `,"directed":`...), directed)
	}
	b = append(b, '}')
	w.edges.text = b
	return cmp.Or(w.edges.settle(), write(w.out, nil))
}

// end finishes the graph in hand. In an array, after follows it, and if there
// is none yet, opening is written instead.
func (w *nodeLinkWriter) end(after, opening string) error {
	if !w.array {
		after, opening = "", ""
	}
	if w.graphs == 0 {
		return write(w.out, []byte(opening))
	}
	tail := `],"directed":` + strconv.FormatBool(w.directed) + `,"multigraph":true}` + after + "\n"
	return cmp.Or(write(w.out, []byte(`],"edges":[`)), w.edges.drain(w.out), write(w.out, []byte(tail)))
}

func (w *nodeLinkWriter) Close() error { return cmp.Or(w.end("\n]", "[]\n"), w.out.Flush()) }

func (w *nodeLinkWriter) text(b []byte, text string) []byte {
	if !strings.ContainsFunc(text, func(c rune) bool { return c < ' ' || c > '~' || c == '"' || c == '\\' }) {
		return append(append(append(b, '"'), text...), '"')
	}
	if !utf8.ValidString(text) {
		w.lose("JSON cannot hold bytes that are not UTF-8, so they became U+FFFD: gSpan text keeps them")
	}
	quoted, _ := json.Marshal(text) // A string always has a JSON form.
	return append(b, quoted...)
}
