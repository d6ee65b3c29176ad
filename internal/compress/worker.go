package compress

import (
	"context"
	"iter"
	"slices"

	"github.com/gravel/gravel/dedup"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// batchLane is how many candidates share one reading of their parents' instances.
const batchLane = 8

// worker finds instances in one host at a time, reusing its memory.
type worker struct {
	*searcher
	host *host
	// room is the memory for sorting.
	room int

	reader  tableReader
	singles []instance
	child   instance
	pickers [batchLane]picker
	marked  contraction
	// These have an entry for each vertex of the host.
	seen  []uint64
	place []uint16
	load  []uint32
}

// each calls visit for each unit, with its page as the worker's host.
func (w *worker) each(units iter.Seq[int], lanes int, visit func(unit, lane int) error) (err error) {
	for unit := range units {
		if w.host == nil || w.host.number != unit/lanes {
			w.host = nil // so that the two are not held at once
			if w.host, err = w.hosts.get(unit / lanes); err != nil {
				return err
			}
		}
		if err := visit(unit, unit%lanes); err != nil {
			return err
		}
	}
	return nil
}

// eachChunk calls visit with a parent's instances in the host.
func (w *worker) eachChunk(ctx context.Context, parent uint32, visit func([]instance) error) error {
	if w.Edges > 0 {
		return w.reader.read(ctx, w.Table, w.host.number, int(parent), visit)
	}
	for vertices := range slices.Chunk(w.host.labelled(graph.Label(parent)), 1024) {
		w.singles = wire.Resize(w.singles, len(vertices))
		for i := range vertices {
			w.singles[i] = instance{vertices: vertices[i : i+1]}
		}
		if err := visit(w.singles); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// eachParent calls visit for the instances of some probes' parents, with the
// index of a probe and its routes. For any one probe the order is fixed.
func (w *worker) eachParent(ctx context.Context, probes []*probe, visit func(probe int, in *instance, routes []route) error) error {
	var parents []uint32
	for _, p := range probes {
		for _, r := range p.routes {
			parents = append(parents, r.Parent)
		}
	}
	slices.Sort(parents)
	for _, parent := range slices.Compact(parents) {
		err := w.eachChunk(ctx, parent, func(chunk []instance) (err error) {
			for n, p := range probes {
				routes := p.routesFrom(parent)
				for i := 0; len(routes) > 0 && i < len(chunk) && err == nil; i++ {
					err = visit(n, &chunk[i], routes)
				}
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// extensions yields the arcs by which a route extends an instance. Of like edges
// between two vertices, only the lowest that is free is taken.
func (h *host) extensions(in *instance, r *route) iter.Seq[arc] {
	return func(yield func(arc) bool) {
		x := r.Extension
		near := in.vertices[x.From]
		if !x.IsLeaf() {
			far := in.vertices[x.To]
			if a, ok := h.freeArc(in, near, x.Kind.To(h.labels[far]), far); ok {
				yield(a)
			}
			return
		}
		last := absent
		for _, a := range h.from(near, x.Kind, 0) {
			if a.kind != x.Kind || a.to != last && !slices.Contains(in.vertices, a.to) && !yield(a) {
				return
			}
			last = a.to
		}
	}
}

// freeArc returns the lowest arc of a kind between two vertices that is not part
// of an instance.
func (h *host) freeArc(in *instance, near uint32, kind lattice.Kind, far uint32) (arc, bool) {
	for _, a := range h.from(near, kind, far) {
		if a.kind != kind || a.to != far {
			break
		}
		if !in.has(a.edge) {
			return a, true
		}
	}
	return arc{}, false
}

// grown returns the child of an instance. It is valid until the next call.
func (w *worker) grown(in *instance, r *route, a arc) *instance {
	child := &w.child
	child.vertices = wire.Resize(child.vertices, len(r.place))
	for at, v := range in.vertices {
		child.vertices[r.place[at]] = v
	}
	if r.Extension.IsLeaf() {
		child.vertices[r.place[len(in.vertices)]] = a.to
	}
	at, _ := slices.BinarySearch(in.edges, a.edge)
	child.edges = append(append(append(child.edges[:0], in.edges[:at]...), a.edge), in.edges[at:]...)
	child.edits = in.edits
	return child
}

// picker collects and tallies the instances of one substructure in one host.
type picker struct {
	host          *host
	used, covered bitset.Set
	tallies       [retired]tally
	// visit, if set, sees each instance taken.
	visit func(*instance) error
}

func (p *picker) reset(h *host, visit func(*instance) error) *picker {
	p.host, p.tallies, p.visit = h, [retired]tally{}, visit
	p.used.Reset(len(h.labels))
	p.covered.Reset(len(h.graphs))
	return p
}

func (p *picker) take(in *instance, edges int) error {
	one, graph := tally{Instances: 1, Edges: edges, Edits: in.edits}, uint32(0)
	for _, v := range in.vertices {
		if v != absent {
			p.used.Add(v)
			one.Vertices, graph = one.Vertices+1, p.host.graphOf[v]
		}
	}
	one.Graphs = int(wire.Bit(!p.covered.Has(graph)))
	p.covered.Add(graph)
	p.tallies[p.host.graphs[graph].side].add(one)
	if p.visit == nil {
		return nil
	}
	return p.visit(in)
}

// pick gives each probe's picker every instance that shares no vertex with an
// earlier one. The pickers must have been reset.
func (w *worker) pick(ctx context.Context, probes []*probe) error {
	return w.eachParent(ctx, probes, func(n int, in *instance, routes []route) error {
		return w.pickChild(&w.pickers[n], in, routes)
	})
}

// pickChild gives a picker the first child of an instance that is still free. As
// part of pick's closure its loop would not be inlined, and would allocate.
func (w *worker) pickChild(p *picker, in *instance, routes []route) error {
	for _, v := range in.vertices {
		if p.used.Has(v) {
			return nil
		}
	}
	for i := range routes {
		for a := range w.host.extensions(in, &routes[i]) {
			if !p.used.Has(a.to) {
				return p.take(w.grown(in, &routes[i], a), len(in.edges)+1)
			}
		}
	}
	return nil
}

// disjoint visits the vertex-disjoint instances of a child, and tallies them.
func (w *worker) disjoint(ctx context.Context, p *probe, visit func(*instance) error) ([retired]tally, error) {
	picker := w.pickers[0].reset(w.host, visit)
	if !w.inexact() {
		err := w.pick(ctx, []*probe{p})
		return picker.tallies, err
	}
	err := w.newMatcher(p).pick(ctx, picker, 0, w.allowance(p.size()))
	return picker.tallies, err
}

// distinct visits the closest instance of a child, without its edges, for each set
// of vertices that holds any, and tallies them.
func (w *worker) distinct(ctx context.Context, p *probe, visit func(*instance) error) ([retired]tally, error) {
	merger := dedup.NewMerger(w.Store, w.room)
	var set, copied []uint32
	add := func(in *instance) error {
		set = append(set[:0], in.vertices...)
		slices.Sort(set)
		present, _ := slices.BinarySearch(set, absent)
		// The merger keeps the least list, so the edits go first.
		copied = append(append(copied[:0], uint32(in.edits)), in.vertices...)
		return merger.Add(set[:present], copied)
	}
	picker := w.pickers[0].reset(w.host, visit)
	var err error
	if w.inexact() {
		err = w.newMatcher(p).search(ctx, picker.used, 0, w.allowance(p.size()), add)
	} else {
		err = w.eachChild(ctx, p, add)
	}
	if err == nil {
		var in instance
		err = merger.Drain(ctx, func(_, closest []uint32) error {
			in.edits, in.vertices = int(closest[0]), closest[1:]
			return picker.take(&in, len(p.shape.Edges))
		})
	}
	// Overlapping instances save no more than the graph has, so they could be
	// charged for more edits than they can earn.
	picker.tallies[positive].Edits, picker.tallies[negative].Edits = 0, 0
	return picker.tallies, err
}

// eachChild visits a child's instances, pseudo-duplicates too. Past the first
// level, one instance is extended in at most HubLimit like ways.
func (w *worker) eachChild(ctx context.Context, p *probe, visit func(*instance) error) error {
	return w.eachParent(ctx, []*probe{p}, func(_ int, in *instance, routes []route) error {
		for i := range routes {
			taken := 0
			for a := range w.host.extensions(in, &routes[i]) {
				if taken++; taken > w.HubLimit && w.Edges > 0 {
					w.noteHubLimit()
					break
				}
				if err := visit(w.grown(in, &routes[i], a)); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// measure returns all that a child's value depends on, for the worker's host.
func (w *worker) measure(ctx context.Context, p *probe) (sub substructure, err error) {
	if w.Metric == MDL {
		w.marked.reset(len(w.host.labels), w.host.edgeCount)
		sub.Tallies, err = w.disjoint(ctx, p, w.marked.add)
		sub.Profiles = w.marked.profiles(w.host)
		for side := range retired {
			sub.Profiles[side].Edits = sub.Tallies[side].Edits
		}
	}
	switch {
	case err != nil:
	case w.Overlap:
		sub.Tallies, err = w.distinct(ctx, p, nil)
	case w.Metric != MDL:
		sub.Tallies, err = w.disjoint(ctx, p, nil)
	}
	return sub, err
}
