package fromdb

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/source/fromdb/database"
)

// About what a member and a link take in memory.
const memberCost, linkCost = 200, 32

// member is a row in a root's graph.
type member struct {
	table *table
	// distance counts the references on the shortest allowed way from the root.
	distance          int
	values            []byte
	parents, children []link
	vertex            int
}

// link is a reference and the row at its other end.
type link struct {
	reference *reference
	row       int
}

// neighbourhood builds the graph of one root row after another.
type neighbourhood struct {
	plan *Plan
	env  *Env
	run  kv.Run
	// Each table has its own cursor, since its rows are often read in order.
	cursors []kv.Cursor
	key     []byte
	// shared caches the facts of rows that are referred to, as many graphs have them.
	shared index

	members []*member
	byRow   map[int]*member
	cost    int
}

func newNeighbourhood(p *Plan, env *Env, run kv.Run) *neighbourhood {
	return &neighbourhood{plan: p, env: env, run: run, cursors: make([]kv.Cursor, len(p.tables))}
}

func (n *neighbourhood) close() (err error) {
	for _, cursor := range n.cursors {
		if cursor != nil {
			err = errors.Join(err, cursor.Close())
		}
	}
	return err
}

// collect finds the rows that belong to the root, and then those that any of them
// refer to. It never goes from the latter to other rows that refer to them.
func (n *neighbourhood) collect(ctx context.Context, root int) error {
	clear(n.members)
	n.members, n.byRow, n.cost = n.members[:0], map[int]*member{}, 0
	if err := n.add(ctx, n.plan.root, root, 0, true); err != nil {
		return err
	}
	for next := 0; next != len(n.members); next++ {
		m := n.members[next]
		for _, child := range m.children {
			if n.byRow[child.row] != nil {
				continue
			}
			if err := n.add(ctx, child.reference.table, child.row, m.distance+1, true); err != nil {
				return err
			}
		}
	}
	return n.addParents(ctx)
}

func (n *neighbourhood) addParents(ctx context.Context) error {
	// A member is queued again if a shorter way to it turns up.
	for queue := append([]*member(nil), n.members...); len(queue) > 0; queue = queue[1:] {
		m := queue[0]
		if m.distance >= n.plan.options.Depth {
			continue
		}
		for _, parent := range m.parents {
			switch known := n.byRow[parent.row]; {
			case known == nil:
				if err := n.add(ctx, parent.reference.target.table, parent.row, m.distance+1, false); err != nil {
					return err
				}
			case known.distance > m.distance+1:
				known.distance = m.distance + 1
			default:
				continue
			}
			queue = append(queue, n.byRow[parent.row])
		}
	}
	return nil
}

func (n *neighbourhood) add(ctx context.Context, t *table, row, distance int, owned bool) error {
	m := &member{table: t, distance: distance}
	n.members, n.byRow[row], n.key = append(n.members, m), m, chunkKey(n.key, row, 0)
	var err error
	if owned {
		err = n.loadOwned(m, row)
	} else {
		err = n.loadShared(m)
	}
	if n.tooLarge() {
		root := wire.NewReader(n.members[0].values)
		return fault.New(fault.ErrLimit, "the graph of %s %s is too large for --memory %s: lower --depth, leave out tables, or raise --memory",
			n.plan.root.Name, root.Text(), budget.Size(n.env.Budget.Total))
	}
	return cmp.Or(err, ctx.Err())
}

func (n *neighbourhood) tooLarge() bool { return n.cost > n.env.Budget.Share(graphShare) }

// seek returns a cursor at the first facts of the row that n.key names.
func (n *neighbourhood) seek(t *table) (kv.Cursor, error) {
	if n.cursors[t.number] == nil {
		n.cursors[t.number] = n.env.Store.Scan(n.run)
	}
	cursor := n.cursors[t.number]
	if !cursor.Seek(n.key) {
		return nil, cmp.Or(cursor.Err(), fmt.Errorf("a row of %s is missing from the store", t.Name))
	}
	return cursor, nil
}

func (n *neighbourhood) loadOwned(m *member, row int) error {
	cursor, err := n.seek(m.table)
	if err != nil {
		return err
	}
	withChildren := m.table.owns && m.distance < n.plan.options.Depth
	n.readFacts(m, cursor.Value(), withChildren)
	for withChildren && !n.tooLarge() && cursor.Next() && binary.BigEndian.Uint64(cursor.Key()) == uint64(row) {
		n.readFacts(m, cursor.Value(), true)
	}
	return cursor.Err()
}

func (n *neighbourhood) loadShared(m *member) error {
	if facts := n.shared.get(n.key); facts != nil {
		n.readFacts(m, facts, false)
		return nil
	}
	cursor, err := n.seek(m.table)
	if err != nil {
		return err
	}
	if n.shared.size() > min(n.env.share(cacheShare), indexAtMost) {
		n.shared = index{}
	}
	n.shared.add(n.key, cursor.Value()[:n.readFacts(m, cursor.Value(), false)])
	return nil
}

// readFacts returns the number of bytes that it had use for.
func (n *neighbourhood) readFacts(m *member, facts []byte, withChildren bool) int {
	for r := wire.NewReader(facts); r.More(); n.cost += linkCost {
		switch kind := r.Int(); {
		case kind == factValues:
			m.values = bytes.Clone(r.Text())
			n.cost += memberCost + len(m.values)
		case kind == factParent:
			m.parents = append(m.parents, link{n.plan.references[r.Int()], r.Int()})
		case withChildren:
			m.children = append(m.children, link{n.plan.references[r.Int()], r.Int()})
		default:
			return r.Offset() - 1
		}
	}
	return len(facts)
}

// write writes the members, and every reference between two of them.
func (n *neighbourhood) write(out *output) {
	for i, m := range n.members {
		r := wire.NewReader(m.values)
		if id, class := r.Text(), r.Text(); i == 0 {
			out.begin(string(id), string(class))
		}
		var id string
		for m.vertex, id = out.vertex(m.table.Name); r.More(); {
			out.value(id, m.table.Columns[r.Int()].Name, string(r.Text()))
		}
	}
	for _, m := range n.members {
		for _, parent := range m.parents {
			switch r, to := parent.reference, n.byRow[parent.row]; {
			case to == nil:
			case n.plan.byValue:
				for i, c := range r.columns {
					out.edge(m.vertex, n.keyVertex(to, r.target.columns[i], n.plan.longestLoan()), c.Name)
				}
			default:
				out.edge(m.vertex, to.vertex, r.label)
			}
		}
	}
}

// keyVertex returns the vertex of a member's key value, which may be borrowed
// from another member. Without one it returns the member's own.
func (n *neighbourhood) keyVertex(m *member, c *database.Column, loans int) int {
	r := wire.NewReader(m.values)
	_, _ = r.Text(), r.Text()
	for vertex := m.vertex + 1; r.More(); vertex++ {
		if r.Int() == c.Position {
			return vertex
		}
		r.Text()
	}
	origin, target := m.table.origin(c)
	for _, parent := range m.parents {
		if lender := n.byRow[parent.row]; parent.reference == origin && lender != nil && loans > 0 {
			return n.keyVertex(lender, target, loans-1)
		}
	}
	return m.vertex
}
