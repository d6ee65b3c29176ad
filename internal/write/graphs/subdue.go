package graphs

import (
	"bufio"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/read/subdue"
)

// NewSubdue returns a writer of Subdue's graph files, whose vertices count from 1.
// A comment keeps a graph's id and class.
func NewSubdue(w io.Writer) Writer { return &subdueWriter{out: buffered(w)} }

type subdueWriter struct {
	out      *bufio.Writer
	graphs   int
	vertices numbering
}

// negativeClasses are the classes that make an XN example.
var negativeClasses = []string{subdue.Negative, "xn", "-1", "-1.0", "0", "0.0", "false", "no", "inactive"}

func (w *subdueWriter) Begin(id, class string) error {
	w.vertices = numbering{}
	keyword, implied := "XP", subdue.Positive
	if slices.Contains(negativeClasses, strings.ToLower(class)) {
		keyword, implied = "XN", subdue.Negative
	}
	b := append(w.out.AvailableBuffer(), keyword...)
	if id != strconv.Itoa(w.graphs) || class != implied {
		b = AppendWord(append(AppendWord(append(b, " % graph: "...), id), " class: "...), class)
	}
	w.graphs++
	return write(w.out, append(b, '\n'))
}

func (w *subdueWriter) Vertex(id, label string) error {
	return w.line("v", label, w.vertices.add(id))
}

func (w *subdueWriter) Edge(from, to, label string, directed bool) error {
	keyword := "u"
	if directed {
		keyword = "d"
	}
	return w.line(keyword, label, w.vertices.find(from), w.vertices.find(to))
}

func (w *subdueWriter) line(keyword, label string, vertices ...int) error {
	b := append(w.out.AvailableBuffer(), keyword...)
	for _, v := range vertices {
		b = strconv.AppendInt(append(b, ' '), int64(v+1), 10)
	}
	if b = append(b, ' '); strings.Contains(label, "%") {
		b = strconv.AppendQuote(b, label)
	} else {
		b = AppendWord(b, label)
	}
	return write(w.out, append(b, '\n'))
}

func (w *subdueWriter) Close() error { return w.out.Flush() }

// numbering counts a graph's vertices from 0. It holds only the ids that do not
// count up from the first.
type numbering struct {
	first, count int
	others       map[string]int
}

func (n *numbering) add(id string) int {
	if n.count == 0 {
		n.first, _ = strconv.Atoi(id)
	}
	var digits [20]byte
	if id != string(strconv.AppendInt(digits[:0], int64(n.first+n.count), 10)) {
		if n.others == nil {
			n.others = map[string]int{}
		}
		n.others[strings.Clone(id)] = n.count
	}
	n.count++
	return n.count - 1
}

func (n *numbering) find(id string) int {
	if v, ok := n.others[id]; ok {
		return v
	}
	number, _ := strconv.Atoi(id)
	return number - n.first
}
