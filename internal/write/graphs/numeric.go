package graphs

import (
	"cmp"
	"io"
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/base/budget"
)

// Numeric returns a writer that numbers graphs, vertices and labels from 0, as
// they come, and passes them to w. It writes to key, as CSV, what each number
// stands for. With plainEdges no edge is marked as directed, for the programs
// that know only "e" lines.
func Numeric(w Writer, key io.Writer, plainEdges bool, b budget.Budget) Writer {
	n := &numericWriter{to: w, plainEdges: plainEdges, budget: b, labels: map[string]map[string]string{"vertex": {}, "edge": {}}}
	n.key = newSheet(key, ',', &n.lossList, "kind", "number", "text")
	return n
}

type numericWriter struct {
	lossList
	to         Writer
	key        sheet
	plainEdges bool
	budget     budget.Budget

	graphs   int
	vertices numbering
	// labels holds each label's number, by kind, at a cost in memory.
	labels map[string]map[string]string
	cost   int
	err    error
}

func (w *numericWriter) Begin(id, class string) error {
	number := strconv.Itoa(w.graphs)
	if w.graphs, w.vertices = w.graphs+1, (numbering{}); id != number {
		w.err = cmp.Or(w.err, w.key.row("graph", number, id))
	}
	if class != "" && w.plainEdges {
		w.err, class = cmp.Or(w.err, w.key.row("class", number, class)), ""
	}
	return cmp.Or(w.to.Begin(number, class), w.err)
}

func (w *numericWriter) Vertex(id, label string) error {
	err := w.to.Vertex(strconv.Itoa(w.vertices.add(id)), w.number("vertex", label))
	return cmp.Or(err, w.err)
}

func (w *numericWriter) Edge(from, to, label string, directed bool) error {
	if directed && w.plainEdges {
		w.lose(`directed edges are written as "e", from their first vertex to their second: read the file as directed`)
	}
	err := w.to.Edge(strconv.Itoa(w.vertices.find(from)), strconv.Itoa(w.vertices.find(to)), w.number("edge", label), directed && !w.plainEdges)
	return cmp.Or(err, w.err)
}

func (w *numericWriter) number(kind, label string) string {
	numbers := w.labels[kind]
	number, known := numbers[label]
	if !known && w.err == nil {
		number, w.cost = strconv.Itoa(len(numbers)), w.cost+96+len(label)
		numbers[strings.Clone(label)] = number
		w.err = cmp.Or(w.budget.Check("the table of labels so far", w.cost, 75), w.key.row(kind, number, label))
	}
	return number
}

func (w *numericWriter) Close() error     { return cmp.Or(w.to.Close(), w.key.out.Flush(), w.err) }
func (w *numericWriter) losses() []string { return append(Losses(w.to), w.lossList...) }
