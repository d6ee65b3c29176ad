package fromdb

import (
	"context"
	"encoding/binary"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/source/fromdb/database"
)

// end is where an edge leads: a vertex, or the borrowed value in one column of a
// row. A key column that is also a foreign key has no vertex of its own. It
// borrows that of the key it refers to, which may not be known yet.
type end uint64

const columnBits = 16

func vertexEnd(vertex int) end { return end(vertex) << 1 }

func borrowedEnd(row int, c *database.Column) end {
	return (end(row)<<columnBits|end(c.Position))<<1 | 1
}

func (e end) borrowed() bool { return e&1 == 1 }

// vertex returns the vertex, or the row of a borrowed value.
func (e end) vertex() int {
	if e.borrowed() {
		return int(e >> (columnBits + 1))
	}
	return int(e >> 1)
}

// whole writes the database as one graph. A row's number is that of its vertex.
type whole struct {
	plan *Plan
	env  *Env
	out  *output

	// latest is the latest row, and vertices its values' vertices by position.
	latest   int
	vertices map[int]int
	// edges holds the references' edges until the end. When a lookup resolves them
	// depends on the memory, and their order in the file must not.
	edges queue
	// loans holds what each borrowed value stands for, and the edges to those.
	loans       queue
	key, record []byte
}

// queue is a sorter with one inlet, and the number of edges in it.
type queue struct {
	*kv.Sorter
	*kv.Feed
	edges int
}

func (w *whole) newQueue() queue {
	sorter := kv.NewSorter(w.env.Store)
	return queue{Sorter: sorter, Feed: sorter.Feed(w.env.share(queueShare))}
}

func newWhole(p *Plan, env *Env, out *output) *whole {
	w := &whole{plan: p, env: env, out: out, vertices: map[int]int{}}
	w.edges, w.loans = w.newQueue(), w.newQueue()
	out.begin("0", "")
	return w
}

func (w *whole) row(t *table, fields []database.Value) (int, error) {
	var id string
	w.latest, id = w.out.vertex(t.Name)
	clear(w.vertices)
	for _, v := range t.values {
		if label, ok := v.label(fields); ok {
			if vertex := w.out.value(id, v.Name, label); v.isTarget {
				w.vertices[v.Position] = vertex
			}
		}
	}
	return w.latest, w.out.err
}

func (w *whole) address(b []byte, k *key) []byte {
	if !w.plan.byValue {
		return wire.Append(b, w.latest)
	}
	for _, c := range k.columns {
		to := vertexEnd(w.latest)
		if vertex, ok := w.vertices[c.Position]; ok {
			to = vertexEnd(vertex)
		} else if r, _ := k.table.origin(c); r != nil {
			to = borrowedEnd(w.latest, c)
		}
		b = wire.Append(b, to)
	}
	return b
}

func (w *whole) link(r *reference, from int, address []byte) error {
	ends := wire.NewReader(address)
	if !w.plan.byValue {
		w.edge(from, vertexEnd(ends.Int()), r.label)
		return w.out.err
	}
	for _, c := range r.columns {
		to := end(ends.Uint64())
		if origin, _ := r.table.origin(c); origin == r && r.table.isReferenced(c) {
			w.lend(borrowedEnd(from, c), to)
		}
		w.edge(from, to, c.Name)
	}
	return w.out.err
}

// lend records what a borrowed value stands for. It sorts before the edges.
func (w *whole) lend(value, to end) {
	w.key = binary.BigEndian.AppendUint64(w.key[:0], uint64(value))
	w.record = wire.Append(w.record[:0], to)
	w.out.keep(w.loans.Add(w.key, w.record))
}

func (w *whole) edge(from int, to end, label string) {
	q, first, second := &w.edges, uint64(from), to.vertex()
	if to.borrowed() {
		q, first, second = &w.loans, uint64(to), from
	}
	q.edges++
	w.key = append(wire.Append(binary.BigEndian.AppendUint64(w.key[:0], first), second), label...)
	w.out.keep(q.Add(w.key, nil))
}

// readEdge returns the two numbers and the label of a queued edge.
func readEdge(key []byte) (first, second int, label string) {
	r := wire.NewReader(key[8:])
	second = r.Int()
	return int(binary.BigEndian.Uint64(key)), second, string(key[8+r.Offset():])
}

func (w *whole) finish(ctx context.Context) error {
	if err := w.followLoans(ctx); err != nil {
		return err
	}
	tick := w.env.meter("write references", w.edges.edges)
	return w.edges.Drain(ctx, func(key, _ []byte) error {
		tick()
		w.out.edge(readEdge(key))
		return w.out.err
	})
}

// followLoans moves the edges to borrowed values one loan further in each round.
// An edge ends at the row if its value is borrowed from no row, or in a circle.
func (w *whole) followLoans(ctx context.Context) error {
	for round := 0; w.loans.edges > 0; round++ {
		loans := w.loans
		w.loans = w.newQueue()
		var value, lender end
		err := loans.Drain(ctx, func(key, record []byte) error {
			to := end(binary.BigEndian.Uint64(key))
			if len(record) > 0 {
				r := wire.NewReader(record)
				value, lender = to, end(r.Uint64())
				w.lend(value, lender)
				return w.out.err
			}
			next := vertexEnd(to.vertex())
			if to == value && round < w.plan.longestLoan() {
				next = lender
			}
			_, from, label := readEdge(key)
			w.edge(from, next, label)
			return w.out.err
		})
		if err != nil {
			return err
		}
	}
	return w.out.err
}

// longestLoan is the most references that a borrowed value is followed along.
func (p *Plan) longestLoan() int { return len(p.references) }
