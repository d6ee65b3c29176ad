package read

import (
	"fmt"
	"strconv"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/read/format/plain"
)

type rowKind uint8

// The kinds of row, in the order in which they are sorted.
const (
	brokenRow rowKind = iota // label is the cause
	classRow                 // label is the graph's class, or empty
	vertexRow
	impliedRow // a vertex that may be mentioned again
	edgeRow
)

// row is one fact about a graph. A vertex's id is in from.
type row struct {
	kind            rowKind
	mark            mark
	document, line  int
	from, to, label string
}

func (r row) append(b []byte) []byte {
	b = wire.Append(wire.Append(append(b, byte(r.kind), byte(r.mark)), r.document), r.line)
	return wire.AppendText(wire.AppendText(wire.AppendText(b, r.from), r.to), r.label)
}

// rowReader unpacks rows. Their texts are parts of one string.
type rowReader struct {
	wire.Reader
	all string
}

func newRowReader(data []byte) rowReader { return rowReader{wire.NewReader(data), string(data)} }

func (r *rowReader) text() string {
	n := len(r.Text())
	return r.all[r.Offset()-n : r.Offset()]
}

func (r *rowReader) row() row {
	return row{rowKind(r.Int()), mark(r.Int()), r.Int(), r.Int(), r.text(), r.text(), r.text()}
}

// packer takes the rows of one graph after another, and makes pieces of them.
type packer struct {
	reading   *reading
	documents []*document
	remedy    string
	// pairsUp says that an edge listed both ways is one undirected edge.
	pairsUp bool
	// begun says that a piece has been made.
	begun bool

	// done holds finished graphs: each an id, its conventions, a number of rows,
	// and the rows.
	done []byte
	cost int

	// The graph in hand. If it is too large, only its size is kept.
	first      place
	rows       []byte
	count      int
	textLength int
}

func (p *packer) add(r row) {
	if p.count == 0 {
		p.first = place{p.documents[r.document].name, r.line}
	}
	p.textLength += len(r.from) + len(r.to) + len(r.label)
	if p.count++; p.graphCost() <= p.reading.env.Budget.Share(100) {
		p.rows = r.append(p.rows)
	}
}

func (p *packer) graphCost() int { return budget.GraphCost(1+p.count, p.textLength) }

// conventions says how a graph's edges are to be understood.
type conventions struct {
	// directed says that unmarked edges are directed.
	directed bool
	// byPlace says that edges name vertices by their places from 0, not by id.
	byPlace bool
}

// end finishes the graph in hand.
func (p *packer) end(id string, c conventions) error {
	cost := p.graphCost() + 2*len(id)
	if cost > batchCost {
		if err := p.reading.env.Budget.CheckGraph(fmt.Sprintf("%s:%d: the graph", p.first.name, p.first.line), cost); err != nil {
			return err
		}
	}
	p.done = wire.Append(wire.Append(wire.AppendText(p.done, id), wire.Bit(c.directed)), wire.Bit(c.byPlace))
	p.done = append(wire.Append(p.done, p.count), p.rows...)
	if p.rows, p.count, p.textLength = p.rows[:0], 0, 0; cap(p.rows) > batchSize {
		p.rows = nil
	}
	if p.cost += cost; p.cost < batchCost {
		return nil
	}
	return p.flush()
}

func (p *packer) flush() error {
	if cost := p.cost; len(p.done) > 0 {
		return p.reading.add(cost, p.take())
	}
	return nil
}

// take makes a piece of the finished graphs.
func (p *packer) take() piece {
	data, mirror := p.done, mirrorProbe{probing: !p.begun && !p.pairsUp && !p.reading.Simple}
	p.done, p.cost, p.begun = nil, 0, true
	return func(out *sink) error { return p.unpack(data, mirror, out) }
}

// close passes on the finished graphs, whether or not reading ended in a fault.
func (p *packer) close(err error) error {
	if err == nil {
		return p.flush()
	}
	p.reading.pieces = append(p.reading.pieces, p.take())
	return err
}

func (p *packer) unpack(data []byte, mirror mirrorProbe, out *sink) error {
	b := builder{remedy: p.remedy, place: place{p.documents[0].name, 1}}
	for rows := newRowReader(data); rows.More(); {
		b.graph.ID = rows.text()
		c := conventions{rows.Int() == 1, rows.Int() == 1}
		for range rows.Int() {
			r := rows.row()
			b.place = place{p.documents[r.document].name, r.line}
			if c.byPlace && r.kind == vertexRow {
				r.from = strconv.Itoa(len(b.graph.Vertices))
			}
			b.addRow(r, directs(out.Direction, r.mark, c.directed))
		}
		mirror.look(out, &b)
		if p.pairsUp && b.complete() {
			out.thin(&b.graph, func(e graph.Edge, rising, falling int) int {
				if e.From == e.To {
					return (falling + 1) / 2
				}
				return max(rising, falling)
			})
		}
		if err := b.finish(out); err != nil {
			return err
		}
	}
	mirror.report(out, b.name)
	return nil
}

func (b *builder) addRow(r row, directed bool) {
	switch r.kind {
	case brokenRow:
		b.fail("%s", r.label)
	case classRow:
		if class := b.graph.Class; class == "" {
			b.graph.Class = r.label
		} else if r.label != "" && r.label != class {
			b.fail("the graph's class is %q here and %q elsewhere: give it one class, or --class none", plain.Shorten(r.label), plain.Shorten(class))
		}
	case vertexRow:
		b.vertex(r.from, r.label)
	case impliedRow:
		b.imply(r.from, r.label)
	case edgeRow:
		b.edge(r.from, r.to, r.label, directed)
	}
}
