package graphs

import (
	"bufio"
	"cmp"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gravel/gravel/internal/read/format/csv"
)

// sheet is one table.
type sheet struct {
	*lossList
	out       *bufio.Writer
	separator byte
}

func newSheet(w io.Writer, separator byte, losses *lossList, header ...string) sheet {
	s := sheet{losses, buffered(w), separator}
	_ = s.row(header...) // The error sticks.
	return s
}

func (s sheet) row(cells ...string) error {
	b := s.out.AvailableBuffer()
	for _, cell := range cells {
		if strings.ContainsAny(cell, "\r\x00") || !utf8.ValidString(cell) {
			s.lose("a table cannot hold carriage returns, zero bytes or bytes that are not UTF-8, so they became U+FFFD: gSpan text keeps them")
			cell = strings.NewReplacer("\r", "\uFFFD", "\x00", "\uFFFD").Replace(strings.ToValidUTF8(cell, "\uFFFD"))
		}
		b = append(csv.AppendCell(b, cell, s.separator), s.separator)
	}
	b[len(b)-1] = '\n'
	return write(s.out, b)
}

// NewTables returns a writer of the vertex, edge and graph tables, as CSV.
func NewTables(vertices, edges, graphs io.Writer) Writer {
	w := new(tablesWriter)
	w.vertices = newSheet(vertices, ',', &w.lossList, "Vertex No", "Vertex Name", "Graph Id")
	w.edges = newSheet(edges, ',', &w.lossList, "Vertex 1", "Vertex 2", "Edge Label", "Graph Id", "Directed")
	w.graphs = newSheet(graphs, ',', &w.lossList, "Graph Id", "Class")
	return w
}

type tablesWriter struct {
	lossList
	vertices, edges, graphs sheet
	ids                     graphIDs
	id                      string
	err                     error
}

func (w *tablesWriter) stick(err error) error {
	w.err = cmp.Or(w.err, err)
	return w.err
}

func (w *tablesWriter) Begin(id, class string) error {
	w.id = w.ids.next(id, &w.lossList)
	return w.stick(w.graphs.row(w.id, class))
}

func (w *tablesWriter) Vertex(id, label string) error {
	return w.stick(w.vertices.row(id, label, w.id))
}

func (w *tablesWriter) Edge(from, to, label string, directed bool) error {
	return w.stick(w.edges.row(from, to, label, w.id, strconv.FormatBool(directed)))
}

func (w *tablesWriter) Close() error {
	return cmp.Or(w.vertices.out.Flush(), w.edges.out.Flush(), w.graphs.out.Flush())
}

// edgeListWriter writes one table with a row for each edge, lone vertex and
// empty graph.
type edgeListWriter struct {
	lossList
	sheet     sheet
	ids       graphIDs
	id, class string
	open      bool
	numbers   numbering
	vertices  []listedVertex
}

type listedVertex struct {
	id, label string
	hasEdge   bool
}

func newEdgeList(out io.Writer, separator byte) Writer {
	w := new(edgeListWriter)
	w.sheet = newSheet(out, separator, &w.lossList, "graph_id", "source", "target", "label", "source_label", "target_label", "directed", "class")
	return w
}

func (w *edgeListWriter) Begin(id, class string) error {
	err := w.end()
	w.id, w.class, w.open, w.numbers, w.vertices = w.ids.next(id, &w.lossList), class, true, numbering{}, w.vertices[:0]
	return err
}

func (w *edgeListWriter) Vertex(id, label string) error {
	w.numbers.add(id)
	w.vertices = append(w.vertices, listedVertex{id: id, label: label})
	return write(w.sheet.out, nil)
}

func (w *edgeListWriter) Edge(from, to, label string, directed bool) error {
	a, b := &w.vertices[w.numbers.find(from)], &w.vertices[w.numbers.find(to)]
	a.hasEdge, b.hasEdge = true, true
	return w.sheet.row(w.id, from, to, label, a.label, b.label, strconv.FormatBool(directed), w.class)
}

func (w *edgeListWriter) end() (err error) {
	if w.open && len(w.vertices) == 0 {
		w.vertices = append(w.vertices, listedVertex{})
	}
	for _, v := range w.vertices {
		if !v.hasEdge {
			err = w.sheet.row(w.id, v.id, "", "", v.label, "", "", w.class)
		}
	}
	return err
}

func (w *edgeListWriter) Close() error { return cmp.Or(w.end(), w.sheet.out.Flush()) }
