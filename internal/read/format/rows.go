package format

import (
	"cmp"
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
	BrokenRow rowKind = iota // label is the cause
	ClassRow                 // label is the graph's class, or empty
	VertexRow
	ImpliedRow // a vertex that may be mentioned again
	EdgeRow
)

// Row is one fact about a graph. A vertex's id is in from.
type Row struct {
	Kind            rowKind
	Mark            Mark
	Document, Line  int
	From, To, Label string
}

// Append packs the row.
func (r Row) Append(b []byte) []byte {
	b = wire.Append(wire.Append(append(b, byte(r.Kind), byte(r.Mark)), r.Document), r.Line)
	return wire.AppendText(wire.AppendText(wire.AppendText(b, r.From), r.To), r.Label)
}

// rowReader unpacks rows. Their texts are parts of one string.
type rowReader struct {
	wire.Reader
	all string
}

// NewRowReader returns a reader of packed rows.
func NewRowReader(data []byte) rowReader { return rowReader{wire.NewReader(data), string(data)} }

func (r *rowReader) text() string {
	n := len(r.Text())
	return r.all[r.Offset()-n : r.Offset()]
}

func (r *rowReader) Row() Row {
	return Row{rowKind(r.Int()), Mark(r.Int()), r.Int(), r.Int(), r.text(), r.text(), r.text()}
}

// Packer takes the rows of one graph after another, and makes pieces of them.
type Packer struct {
	Reading   *Reading
	Documents []*Document
	Remedy    string
	// PairsUp says that an edge listed both ways is one undirected edge.
	PairsUp bool
	// begun says that a piece has been made.
	begun bool

	// done holds finished graphs: each an id, its conventions, a number of rows,
	// and the rows.
	done []byte
	cost int

	// The graph in hand. If it is too large, only its size is kept.
	first      Place
	rows       []byte
	Count      int
	textLength int
	// large has the start of a graph that is read in parts.
	large *Builder
}

// spill passes on the rows in hand, if their graph is to be read in parts.
func (p *Packer) spill(c Conventions) error {
	if p.large == nil && !p.PairsUp && p.Reading.Env.spills(p.graphCost()) {
		p.large = &Builder{Remedy: p.Remedy}
	} else if p.large == nil || p.graphCost() < BatchCost {
		return nil
	}
	return p.addPart(c, func(b *Builder, _ *Sink) error { return b.Spill(p.Reading.Env, nil) })
}

func (p *Packer) addPart(c Conventions, then func(*Builder, *Sink) error) error {
	b, data := p.large, p.rows
	p.rows, p.Count, p.textLength = nil, 0, 0
	return cmp.Or(p.flush(), p.Reading.Add(BatchCost, func(out *Sink) error {
		for rows := NewRowReader(data); rows.More(); {
			r := rows.Row()
			b.Place = Place{p.Documents[r.Document].Name, r.Line}
			b.addRow(r, Directs(out.Direction, r.Mark, c.Directed))
		}
		return then(b, out)
	}))
}

// Add adds a row to the graph in hand.
func (p *Packer) Add(r Row) {
	if p.Count == 0 {
		p.first = Place{p.Documents[r.Document].Name, r.Line}
	}
	p.textLength += len(r.From) + len(r.To) + len(r.Label)
	if p.Count++; !p.Overfull() {
		p.rows = r.Append(p.rows)
	}
}

// Overfull reports whether the graph in hand is too large to hold.
func (p *Packer) Overfull() bool { return p.graphCost() > p.Reading.Env.Budget.Share(100) }

func (p *Packer) graphCost() int { return budget.GraphCost(1+p.Count, p.textLength) }

// Conventions says how a graph's edges are to be understood.
type Conventions struct {
	// Directed says that unmarked edges are directed.
	Directed bool
	// ByPlace says that edges name vertices by their places from 0, not by id.
	ByPlace bool
}

// End finishes the graph in hand.
func (p *Packer) End(id string, c Conventions) error {
	if p.large != nil {
		defer func() { p.large = nil }()
		return p.addPart(c, func(b *Builder, out *Sink) error {
			b.Graph.ID = id
			return b.Finish(out)
		})
	}
	cost := p.graphCost() + 2*len(id)
	if cost > BatchCost {
		if err := p.Reading.Env.Budget.CheckGraph(fmt.Sprintf("%s:%d: the graph", p.first.Name, p.first.Line), cost); err != nil {
			return err
		}
	}
	p.done = wire.Append(wire.Append(wire.AppendText(p.done, id), wire.Bit(c.Directed)), wire.Bit(c.ByPlace))
	p.done = append(wire.Append(p.done, p.Count), p.rows...)
	if p.rows, p.Count, p.textLength = p.rows[:0], 0, 0; cap(p.rows) > BatchSize {
		p.rows = nil
	}
	if p.cost += cost; p.cost < BatchCost {
		return nil
	}
	return p.flush()
}

func (p *Packer) flush() error {
	if cost := p.cost; len(p.done) > 0 {
		return p.Reading.Add(cost, p.take())
	}
	return nil
}

// take makes a piece of the finished graphs.
func (p *Packer) take() Piece {
	data, mirror := p.done, MirrorProbe{Probing: !p.begun && !p.PairsUp && !p.Reading.Simple}
	p.done, p.cost, p.begun = nil, 0, true
	return func(out *Sink) error { return p.unpack(data, mirror, out) }
}

// Close passes on the finished graphs, whether or not reading ended in a fault.
func (p *Packer) Close(err error) error {
	if err == nil {
		return p.flush()
	}
	p.Reading.Pieces = append(p.Reading.Pieces, p.take())
	return err
}

func (p *Packer) unpack(data []byte, mirror MirrorProbe, out *Sink) error {
	b := Builder{Remedy: p.Remedy, Place: Place{p.Documents[0].Name, 1}}
	for rows := NewRowReader(data); rows.More(); {
		b.Graph.ID = rows.text()
		c := Conventions{rows.Int() == 1, rows.Int() == 1}
		for range rows.Int() {
			r := rows.Row()
			b.Place = Place{p.Documents[r.Document].Name, r.Line}
			if c.ByPlace && r.Kind == VertexRow {
				r.From = strconv.Itoa(len(b.Graph.Vertices))
			}
			b.addRow(r, Directs(out.Direction, r.Mark, c.Directed))
		}
		mirror.Look(out, &b)
		if p.PairsUp && b.Complete() {
			out.thin(&b.Graph, func(e graph.Edge, rising, falling int) int {
				if e.From == e.To {
					return (falling + 1) / 2
				}
				return max(rising, falling)
			})
		}
		if err := b.Finish(out); err != nil {
			return err
		}
	}
	mirror.Report(out, b.Name)
	return nil
}

func (b *Builder) addRow(r Row, directed bool) {
	switch r.Kind {
	case BrokenRow:
		b.Fail("%s", r.Label)
	case ClassRow:
		if class := b.Graph.Class; class == "" {
			b.Graph.Class = r.Label
		} else if r.Label != "" && r.Label != class {
			b.Fail("the graph's class is %q here and %q elsewhere: give it one class, or --class none", plain.Shorten(r.Label), plain.Shorten(class))
		}
	case VertexRow:
		b.Vertex(r.From, r.Label)
	case ImpliedRow:
		b.imply(r.From, r.Label)
	case EdgeRow:
		b.Edge(r.From, r.To, r.Label, directed)
	}
}

// Drop forgets the graph in hand.
func (p *Packer) Drop() { p.rows, p.Count, p.textLength = p.rows[:0], 0, 0 }
