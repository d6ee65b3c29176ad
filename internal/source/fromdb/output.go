package fromdb

import (
	"strconv"

	"github.com/gravel/gravel/internal/write/graphs"
)

// output numbers and counts what is written. Its first error sticks.
type output struct {
	w                       graphs.Writer
	graphs, vertices, edges int
	// next is the number of the current graph's next vertex.
	next int
	err  error
}

func (o *output) keep(err error) {
	if o.err == nil {
		o.err = err
	}
}

func (o *output) begin(id string) {
	o.graphs, o.next = o.graphs+1, 0
	o.keep(o.w.Begin(id, ""))
}

// vertex returns the new vertex's number, and its id.
func (o *output) vertex(label string) (int, string) {
	id := strconv.Itoa(o.next)
	o.vertices, o.next = o.vertices+1, o.next+1
	o.keep(o.w.Vertex(id, label))
	return o.next - 1, id
}

// value hangs a value on the row with the given id, and returns its number.
func (o *output) value(row, column, label string) int {
	number, id := o.vertex(label)
	o.edges++
	o.keep(o.w.Edge(row, id, column, true))
	return number
}

func (o *output) edge(from, to int, label string) {
	o.edges++
	o.keep(o.w.Edge(strconv.Itoa(from), strconv.Itoa(to), label, true))
}
