package compress

import (
	"cmp"
	"context"
	"errors"
	"math/bits"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// editLead is by how many edits a partial instance may exceed its own allowance.
// Without that limit, a large allowance would all be spent on the first few edges
// at every vertex of the host.
const editLead = 3

// errRootDone ends the search from one host vertex.
var errRootDone = errors.New("no more instances are wanted from this vertex")

// matcher finds inexact instances by backtracking from each vertex of the host.
//
// An edit changes a label or a direction, or leaves out an edge or a vertex.
// Insertions need no search: without them, the instance is closer still.
type matcher struct {
	*worker
	shape *graph.Shape
	// order lists the positions breadth first, and links the edges in the order in
	// which both their ends are reached.
	order []uint16
	links []graph.Link
	// around lists the edges at each position, as seen from there.
	around [][]spoke

	// at is the host's vertex for each position so far, and settled says which
	// links have been matched or left out.
	at      []uint32
	edges   []uint32
	settled []bool
	// unmet lists the spokes of reached positions that have no arc of their kind.
	unmet  []spoke
	used   bitset.Set
	budget int
	// steps is what the search from the current vertex may still take.
	steps int
	found func(*instance) error
}

// spoke is one of a matcher's links as seen from one end.
type spoke struct {
	link int
	far  uint16
	kind lattice.Kind
}

func (w *worker) newMatcher(p *probe) *matcher {
	shape := &p.shape
	m := &matcher{worker: w, shape: shape, links: slices.Clone(shape.Edges)}
	m.at, m.settled = make([]uint32, len(shape.Vertices)), make([]bool, len(shape.Edges))
	var rank []int
	m.order, rank = breadthFirst(shape)
	slices.SortStableFunc(m.links, func(a, b graph.Link) int {
		return cmp.Compare(max(rank[a.From], rank[a.To]), max(rank[b.From], rank[b.To]))
	})
	m.around = make([][]spoke, len(shape.Vertices))
	for i, e := range m.links {
		kind := lattice.NewKind(e.Label, e.Directed, shape.Vertices[e.To])
		m.around[e.From] = append(m.around[e.From], spoke{i, e.To, kind})
		m.around[e.To] = append(m.around[e.To], spoke{i, e.From, kind.Back(shape.Vertices[e.From])})
	}
	return m
}

// breadthFirst orders a shape's positions from its busiest, and gives each one's
// place in that order, counted from 1.
func breadthFirst(shape *graph.Shape) (order []uint16, rank []int) {
	busiest := uint16(0)
	for at := range uint16(len(shape.Vertices)) {
		if degree(shape, at) > degree(shape, busiest) {
			busiest = at
		}
	}
	order, rank = []uint16{busiest}, make([]int, len(shape.Vertices))
	rank[busiest] = 1
	for i := 0; i < len(order); i++ {
		for _, e := range shape.Edges {
			if far := e.From + e.To - order[i]; (e.From == order[i] || e.To == order[i]) && rank[far] == 0 {
				order = append(order, far)
				rank[far] = len(order)
			}
		}
	}
	return order, rank
}

// pick gives a picker disjoint instances, the closest first, with edits in the
// given range.
func (m *matcher) pick(ctx context.Context, p *picker, fewest, most int) error {
	return m.search(ctx, p.used, fewest, most, func(in *instance) error { return cmp.Or(p.take(in, len(in.edges)), errRootDone) })
}

// search visits the instances that avoid the used vertices, some more than once.
// Each number of edits gets a scan of its own, so the closest come first.
func (m *matcher) search(ctx context.Context, used bitset.Set, fewest, most int, visit func(*instance) error) error {
	m.used, m.found = used, visit
	for m.budget = fewest; m.budget <= most; m.budget++ {
		if err := m.scan(ctx); err != nil {
			return err
		}
	}
	return nil
}

// scan searches from each position in turn, with the earlier ones left out, for
// as long as the budget allows that.
func (m *matcher) scan(ctx context.Context) error {
	h := m.host
	m.load = wire.Resize(m.load, len(h.labels))
	clear(m.load)
	clear(m.settled)
	for at := range m.at {
		m.at[at] = absent
	}
	left := m.budget
	for skipped, root := range m.order {
		if left < skipped {
			break
		}
		roots := h.searched
		if left == skipped {
			roots = h.labelled(m.shape.Vertices[root])
		}
		for i, v := range roots {
			if i%64 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			if err := m.start(root, v, left); err != nil && !errors.Is(err, errRootDone) {
				return err
			}
		}
		for i, e := range m.links {
			if !m.settled[i] && (e.From == root || e.To == root) {
				m.settled[i], left = true, left-1
			}
		}
	}
	return nil
}

func (m *matcher) start(root uint16, v uint32, left int) error {
	if m.used.Has(v) {
		return nil
	}
	m.steps = m.HubLimit * m.HubLimit
	return m.reach(root, v, left-int(wire.Bit(m.host.labels[v] != m.shape.Vertices[root])))
}

// reach puts a vertex at a position and goes on, unless the edits that are known
// to lie ahead are too many. Each position not yet reached costs one at least if
// a reached neighbour has no arc of the right kind for it.
func (m *matcher) reach(at uint16, v uint32, left int) (err error) {
	known := len(m.unmet)
	m.at[at] = v
	for _, s := range m.around[at] {
		if m.at[s.far] == absent && !m.settled[s.link] {
			if arcs := m.host.from(v, s.kind, 0); len(arcs) == 0 || arcs[0].kind != s.kind {
				m.unmet = append(m.unmet, s)
			}
		}
	}
	var ahead uint64
	for _, s := range m.unmet {
		ahead |= uint64(wire.Bit(m.at[s.far] == absent && !m.settled[s.link])) << (s.far % 64)
	}
	if owed := bits.OnesCount64(ahead); owed <= left && m.budget-left+owed <= m.allowance(1+2*len(m.edges))+editLead {
		err = m.extend(left)
	}
	m.at[at], m.unmet = absent, m.unmet[:known]
	return err
}

// extend settles the first open link at a matched position, in every way that
// takes no more edits than are left.
func (m *matcher) extend(left int) error {
	for i, e := range m.links {
		if m.settled[i] || m.at[e.From] == absent && m.at[e.To] == absent {
			continue
		}
		near, far, kind := e.From, e.To, lattice.NewKind(e.Label, e.Directed, m.shape.Vertices[e.To])
		if m.at[near] == absent {
			near, far, kind = far, near, kind.Back(m.shape.Vertices[e.From])
		}
		m.settled[i] = true
		err := m.follow(m.at[near], far, kind, left)
		if err == nil && left > 0 {
			err = m.extend(left - 1)
		}
		m.settled[i] = false
		return err
	}
	return m.finish(left)
}

// follow tries the arcs of a vertex for a link to the position far, those of the
// right kind first.
func (m *matcher) follow(v uint32, far uint16, kind lattice.Kind, left int) error {
	to := uint32(0)
	if m.at[far] != absent {
		// That vertex's label has been paid for.
		to = m.at[far]
		kind = kind.To(m.host.labels[to])
	}
	for _, a := range m.host.from(v, kind, to) {
		if a.kind != kind || m.at[far] != absent && a.to != to {
			break
		}
		if err := m.try(a, far, left); err != nil {
			return err
		}
	}
	if left == 0 {
		return nil
	}
	for _, a := range m.host.at(v) {
		if a.kind != kind {
			if err := m.try(a, far, left-distance(a.kind, kind)); err != nil {
				return err
			}
		}
	}
	return nil
}

// distance counts the edits between two kinds of edge with their far vertices.
func distance(a, b lattice.Kind) int {
	x, y := link(a), link(b)
	return int(wire.Bit(x.Label != y.Label) + wire.Bit(x.From != y.From || x.Directed != y.Directed) + wire.Bit(a.Far() != b.Far()))
}

func (m *matcher) try(a arc, far uint16, left int) (err error) {
	if m.steps--; m.steps < 0 {
		m.noteHubLimit()
		return errRootDone
	}
	was := m.at[far]
	switch {
	case left < 0, was != absent && (a.to != was || slices.Contains(m.edges, a.edge)):
		return nil
	case was == absent && (m.used.Has(a.to) || slices.Contains(m.at, a.to) || !m.enter(a.to)):
		return nil
	}
	if m.edges = append(m.edges, a.edge); was == absent {
		err = m.reach(far, a.to, left)
	} else {
		err = m.extend(left)
	}
	m.edges = m.edges[:len(m.edges)-1]
	return err
}

// enter reports whether the search may pass through a vertex. A hub lets only so
// many through, or each of its neighbours would search all the others.
func (m *matcher) enter(v uint32) bool {
	if len(m.host.at(v)) <= m.HubLimit {
		return true
	}
	if m.load[v]++; int(m.load[v]) > m.HubLimit {
		m.noteHubLimit()
		return false
	}
	return true
}

// finish pays for what was never reached, and passes the instance on.
func (m *matcher) finish(left int) error {
	for _, v := range m.at {
		left -= int(wire.Bit(v == absent))
	}
	for _, settled := range m.settled {
		left -= int(wire.Bit(!settled))
	}
	if left < 0 || len(m.edges) == 0 {
		return nil
	}
	in := &m.child
	in.vertices, in.edges, in.edits = append(in.vertices[:0], m.at...), append(in.edges[:0], m.edges...), m.budget-left
	slices.Sort(in.edges)
	return m.found(in)
}
