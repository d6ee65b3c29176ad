package expand

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/tally"
)

// The search for closed patterns has to see each instance of a pattern before it chooses
// the children. So a pass over drafts builds their own instances, examines them, and writes
// them as the table from which the next level grows.
//
// An instance that can be reached in several ways first goes into sorted runs keyed by edge
// code. They are merged when the worker leaves the graph, which drops the pseudo-duplicates.
// If two workers share a graph, a copy may survive with each. That changes no support.

const (
	runsShare = 20
	// draftWeight is the work that an instance in a table of drafts stands for.
	draftWeight = 2
)

// builder is a worker's memory for that.
type builder struct {
	runs *kv.Sorter
	// inlet is nil while the runs are empty.
	inlet   *kv.Feed
	code    []uint32
	shape   graph.Shape
	shapeOf *family
}

// restoreEvidence gives each draft its evidence, and returns them all.
func (p *pass) restoreEvidence() (lattice.Evidence, error) {
	size := 0
	for _, f := range p.Families {
		size += f.Draft.EvidenceSize()
	}
	all := make(lattice.Evidence, size)
	rest := all
	for i, f := range p.Families {
		size := f.Draft.EvidenceSize()
		p.Evidence, p.plan.families[i].evidence, rest = append(p.Evidence, rest[:size]), rest[:size], rest[size:]
	}
	return all, tally.LoadWords(p.Store, p.slice.Evidence, func(i int, word uint64) { all[i].Store(word) })
}

// build takes the instance in hand of a draft.
func (w *worker) build(f *family) {
	if w.examine(f); !f.Draft.Repeats {
		w.out.add(w.parent, draftWeight)
		return
	}
	if w.inlet == nil {
		w.runs = kv.NewSorter(w.store)
		w.inlet = w.runs.Feed(w.Budget.Share(runsShare) / w.workers)
	}
	w.key = w.appendEdgeCode(binary.BigEndian.AppendUint32(w.key[:0], w.out.pattern), f)
	w.piece = wire.AppendEach(wire.Append(w.piece[:0], wire.Bit(w.out.shared)), w.parent)
	w.pieceErr = cmp.Or(w.pieceErr, w.inlet.Add(w.key, w.piece))
}

// mergeRuns writes one instance for each edge code of the last graph.
func (w *worker) mergeRuns(ctx context.Context) error {
	if w.inlet == nil {
		return nil
	}
	w.out.endRecord()
	w.inlet, w.key = nil, w.key[:0]
	defer w.out.endGroup()
	return w.runs.Drain(ctx, func(key, value []byte) error {
		if bytes.Equal(key, w.key) {
			return nil
		}
		in := wire.NewReader(value)
		if shared := in.Int() == 1; len(w.key) == 0 || [4]byte(key) != [4]byte(w.key) {
			w.out.endGroup()
			w.out.beginGroup(binary.BigEndian.Uint32(key), shared)
		}
		for w.key, w.code = append(w.key[:0], key...), w.code[:0]; in.More(); {
			w.code = append(w.code, in.Uint32())
		}
		w.out.add(w.code, draftWeight)
		return w.out.err
	})
}

// appendEdgeCode appends the edges of the instance in hand: as a bit mask if that can tell
// them apart, and otherwise as numbers in ascending order.
func (w *worker) appendEdgeCode(key []byte, f *family) []byte {
	if w.shapeOf != f {
		canon.Decode(f.Draft.Label, &w.shape)
		w.shapeOf = f
	}
	if masks, ok := w.appendEdgeMasks(key); ok {
		return append(masks, 0)
	}
	w.code = w.code[:0]
	for _, e := range w.shape.Edges {
		from, to, kind := w.parent[e.From], w.parent[e.To], lattice.NewKind(e.Label, e.Directed, f.Vertices[e.To])
		if from < to {
			from, to, kind = to, from, kind.Back(f.Vertices[e.From])
		}
		w.code = append(w.code, w.edgeNumber(from, to, kind))
	}
	slices.Sort(w.code)
	return append(wire.AppendEach(key, w.code), 1)
}

// appendEdgeMasks fails if the graph has no masks, or loops or parallel edges.
func (w *worker) appendEdgeMasks(key []byte) (_ []byte, ok bool) {
	if len(w.words) == 0 || w.learnGraph().multiple {
		return nil, false
	}
	for i := range w.words {
		at, edges := &w.words[i].at, uint64(0)
		for _, e := range w.shape.Edges {
			edges |= at[uint8(w.parent[e.From])].border & at[uint8(w.parent[e.To])].border
		}
		key = binary.LittleEndian.AppendUint64(key, edges)
	}
	return key, true
}

// edgeNumber returns the place of an edge's arc, seen from its later end. Like leaves share
// an arc only at their neighbour, which comes before them.
func (h *host) edgeNumber(from, to uint32, kind lattice.Kind) uint32 {
	arcs := h.arcsLike(from, kind)
	if len(arcs) > hubDegree {
		arcs = arcTo(arcs, to)
	}
	for arcs[0].to != to || h.types[arcs[0].typ].kind != kind {
		arcs = arcs[1:]
	}
	return uint32(cap(h.arcs) - cap(arcs))
}
