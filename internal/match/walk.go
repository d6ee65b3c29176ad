package match

import (
	"context"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
)

const (
	// A walk may make this many visits, and some more for each vertex of the graph
	// and each node that it reaches, before plans take over.
	firstVisits, vertexVisits, nodeVisits = 1 << 15, 64, 512
	// Above manyChildren children it is cheaper to look them up by the graph's arcs.
	manyChildren = 48
	// heaviest keeps a node's sum of ways within 64 bits.
	heaviest = 1 << 20
	// plansBytes is the least room for a walker's cache of plans.
	plansBytes = 256 << 10
)

// Row says which patterns one graph holds.
type Row struct {
	// Graph is the graph's place in its set.
	Graph int
	// Patterns holds the patterns' numbers, ascending.
	Patterns []int
	// Counts, if asked for, holds the number of instances of each.
	Counts []Count
}

// Walker finds a tree's patterns in one graph at a time. It is not safe for
// concurrent use.
type Walker struct {
	Searcher
	tree     *Tree
	nodes    []node
	counting bool

	at      [treeSize]uint32
	marks   []mark
	reached []uint32
	visits  int

	plans    map[uint32]*Plan
	planRoom int
	numbered dataset.Numbered
	held     bitset.Set
	counts   []Count
	row      Row
}

// mark is what the walk through one graph knows of a node.
type mark struct {
	// ways counts the maps of the node's pattern that were met.
	ways uint64
	// settled counts the children that need no more visits.
	settled uint32
	done    bool
}

// NewWalker returns a walker, which also counts instances if counting is set.
func (t *Tree) NewWalker(ctx context.Context, counting bool) *Walker {
	w := &Walker{
		Searcher: Searcher{ctx: ctx}, tree: t, nodes: t.nodes, counting: counting,
		marks: make([]mark, len(t.nodes)), held: bitset.New(t.Len()),
		plans: map[uint32]*Plan{}, planRoom: plansBytes + 16*len(t.nodes),
	}
	if w.MarkRings(t.labels.WholeRings); counting {
		w.counts = make([]Count, t.Len())
	}
	return w
}

// Match returns the row of a graph, which is valid until the next call. It fails
// only if the walker's context has ended.
func (w *Walker) Match(g *graph.Graph) (Row, error) {
	w.tree.labels.Number(g, &w.numbered)
	w.row = Row{Patterns: w.row.Patterns[:0], Counts: w.row.Counts[:0]}
	w.appendRow(&w.numbered, &w.row)
	return w.row, w.ctx.Err()
}

// appendRow appends a graph's patterns and counts to those in row.
func (w *Walker) appendRow(g *dataset.Numbered, row *Row) {
	w.load(g)
	complete := w.walk()
	if !complete {
		w.searchBelow(0)
	}
	for _, n := range w.reached {
		if facts := &w.tree.facts[n]; facts.pattern != none {
			count := w.instances(n, complete)
			for p := facts.pattern; p != none; p = w.tree.repeats[p] {
				w.hold(p, count)
			}
		}
		w.marks[n] = mark{}
	}
	w.reached = w.reached[:0]
	for _, l := range w.tree.loners {
		if w.Holds(l.plan) {
			if w.hold(l.pattern, one); w.counting {
				w.counts[l.pattern] = w.Count(l.plan)
			}
		}
	}
	for p := range w.held.All {
		if row.Patterns = append(row.Patterns, w.tree.First+int(p)); w.counting {
			row.Counts = append(row.Counts, w.counts[p])
		}
	}
	clear(w.held)
}

func (w *Walker) hold(pattern int32, count Count) {
	if w.held.Add(uint32(pattern)); w.counting {
		w.counts[pattern] = count
	}
}

func (w *Walker) instances(n uint32, complete bool) Count {
	if !w.counting {
		return one
	}
	if symmetries := w.tree.facts[n].symmetries; complete && symmetries > 0 {
		return Count{small: w.marks[n].ways / uint64(symmetries)}
	}
	return w.Count(w.planOf(n))
}

// walk marks the nodes that the graph holds, and reports whether it got through.
func (w *Walker) walk() bool {
	w.visits = firstVisits + vertexVisits*len(w.vertices)
	for v := range w.vertices {
		start := &w.vertices[v]
		if root := w.tree.roots[start.label]; root != 0 && !w.marks[root].done {
			w.at[0], start.used = uint32(v), true
			w.visit(root, 1, 1)
			start.used = false
		}
	}
	return w.visits >= 0
}

// visit takes in a map of a node's pattern, which is at[:size] and stands for
// that many choices among parallel edges. It reports whether the node is done.
func (w *Walker) visit(n uint32, size int, ways uint64) bool {
	if w.visits--; w.visits < 0 {
		return true
	}
	m, self := &w.marks[n], &w.nodes[n]
	if m.ways == 0 {
		w.reached = append(w.reached, n)
		w.visits += nodeVisits
	}
	m.ways += ways
	if self.end-self.first > manyChildren {
		w.followArcs(self, m, size, ways)
	} else {
		for c := self.first; c < self.end; c++ {
			child := &w.nodes[c]
			if w.vertices[w.at[child.from%treeSize]].profile.at(child.slot) >= child.least && !w.marks[c].done && w.follow(c, size, ways) {
				m.settled++
			}
		}
	}
	m.done = m.settled == self.end-self.first && !w.counting
	return m.done
}

// follow takes a child's step in every way, and reports whether the child is done.
func (w *Walker) follow(c uint32, size int, ways uint64) bool {
	next := &w.nodes[c].step
	from := w.at[next.from%treeSize]
	if next.to != fresh {
		copies := w.copies(from, next.kind, w.at[next.to%treeSize])
		return copies >= uint32(next.copies) && w.visit(c, size, w.weigh(ways, copies, next))
	}
	arcs := w.near(&w.vertices[from], next.kind)
	for i := range arcs {
		a := &arcs[i]
		if a.kind != next.kind {
			continue
		}
		if a.copies < uint32(next.copies) {
			w.visits-- // or a hub's arcs could be read again and again at no cost
		} else if far := &w.vertices[a.to]; !far.used {
			w.at[size%treeSize], far.used = a.to, true
			done := w.visit(c, size+1, w.weigh(ways, a.copies, next))
			if far.used = false; done {
				return true
			}
		}
	}
	return false
}

// followArcs follows the children whose kind of arc the graph has in place.
func (w *Walker) followArcs(self *node, m *mark, size int, ways uint64) {
	// Children and arcs are in the same order, so each list skips ahead to the other.
	for c := self.first; c < self.end; {
		wanted := w.nodes[c].step
		arcs := w.arcsOf(w.at[wanted.from])
		switch at, _ := slices.BinarySearchFunc(arcs, arc{kind: wanted.kind}, compareArcs); {
		case at == len(arcs):
			wanted = step{from: wanted.from + 1}
		case arcs[at].kind != wanted.kind:
			wanted.kind = arcs[at].kind
		default:
			m.settled += wire.Bit(!w.marks[c].done && w.follow(c, size, ways))
			c++
			continue
		}
		skip, _ := slices.BinarySearchFunc(w.nodes[c:self.end], wanted, func(n node, s step) int { return compareSteps(n.step, s) })
		c += uint32(skip)
	}
}

func (w *Walker) weigh(ways uint64, copies uint32, next *step) uint64 {
	if copies == 1 {
		return ways
	}
	return w.weighParallel(ways, copies, next)
}

func (w *Walker) weighParallel(ways uint64, copies uint32, next *step) uint64 {
	if !w.counting {
		return 1
	}
	product := choose(copies, uint32(next.copies)).times(Count{small: ways})
	if product.large != nil || product.small > heaviest {
		w.visits = -1
	}
	return product.small
}

// searchBelow marks, by their plans, the patterns below a node that the graph holds.
// Of the nodes on the way it tests only those where paths part.
func (w *Walker) searchBelow(n uint32) {
	for c := w.nodes[n].first; c < w.nodes[n].end && w.ctx.Err() == nil; c++ {
		if m := &w.marks[c]; m.ways == 0 {
			passing := w.tree.facts[c].pattern == none && w.nodes[c].end-w.nodes[c].first == 1
			if !w.offers(c) || !passing && !w.Holds(w.planOf(c)) {
				continue
			}
			m.ways, w.reached = 1, append(w.reached, c)
		}
		w.searchBelow(c)
	}
}

// offers is a quick test that some vertex could take a node's step.
func (w *Walker) offers(n uint32) bool {
	next, isRoot := &w.nodes[n].step, w.tree.facts[n].parent == 0
	for i := range w.vertices {
		if v := &w.vertices[i]; isRoot && v.label == uint32(next.kind) || !isRoot && v.profile.at(next.slot) >= next.least {
			return true
		}
	}
	return false
}

func (w *Walker) planOf(n uint32) *Plan {
	plan := w.plans[n]
	if plan == nil {
		var g dataset.Numbered
		w.tree.pattern(n, &g)
		plan = newPlan(&g, nil, true)
		if plan.Bytes() <= w.planRoom {
			w.plans[n], w.planRoom = plan, w.planRoom-plan.Bytes()
		}
	}
	return plan
}
