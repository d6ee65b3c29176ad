package expand

import (
	"slices"

	"github.com/gravel/gravel/internal/base/wire"
)

// growParents finds the family's instances that grow from the group in hand.
func (w *worker) growParents(f *family) {
	w.parent = wire.Resize(w.parent, len(f.Vertices))
	sources := len(w.sources) / f.sourceSize
	for n := 0; len(f.entries) == 0 && n < sources; n++ {
		w.visitParent(f, inOrder, n, noVertex)
	}
	for i := range f.entries {
		switch e := &f.entries[i]; {
		case !e.IsLeaf():
			for n := range sources {
				if source := w.source(f, n); w.copies(source[e.From], source[e.To], e.kind) > e.Copies && e.Rule.KeepsClosing(source, e.kind.Directed()) {
					w.visitParent(f, e.Place, n, noVertex)
				}
			}
		case len(w.words) > 0:
			for i := range w.words {
				w.attachByMask(f, e, &w.words[i])
			}
		default:
			for n := range sources {
				w.attachByArcs(f, e, n)
			}
		}
	}
}

func (w *worker) source(f *family, n int) []uint32 { return w.sources[n*f.sourceSize:][:f.sourceSize] }

// attachByMask visits each parent that the sources give by a route to a new vertex, over one word's edges.
func (w *worker) attachByMask(f *family, e *entrance, word *maskWord) {
	first, second := word.byCode[e.code%16][0], word.byCode[e.code%16][1]
	from, size := w.sources[e.From:], f.sourceSize
	for n, source := range word.sources {
		at := word.at[uint8(from[n*size])]
		for edges := word.usable(source) & at.border & (first&^at.second | second&at.second); edges != 0; edges &= edges - 1 {
			end := word.from(at, edges&-edges)
			if end.code == e.code && (e.code != 0 || w.types[end.typ].kind == e.kind) && (len(e.Rule) == 0 || e.Rule.KeepsLeaf(w.source(f, n), uint32(end.far))) {
				w.visitParent(f, e.Place, n, uint32(end.far))
			}
		}
	}
}

// attachByArcs is attachByMask for one source in a graph of any size.
func (w *worker) attachByArcs(f *family, e *entrance, n int) {
	source := w.source(f, n)
	for _, a := range w.arcsLike(source[e.From], e.kind) {
		if typ := &w.types[a.typ]; typ.kind == e.kind {
			leaf := a.to
			for leaf < a.to+typ.twins && slices.Contains(source, leaf) {
				leaf++
			}
			if leaf < a.to+typ.twins && e.Rule.KeepsLeaf(source, leaf) {
				w.visitParent(f, e.Place, n, leaf)
			}
		}
	}
}

const noVertex = ^uint32(0)

// visitParent puts the vertices of source n and a new one, if any, in the parent's
// order, and grows the parent's children. It writes the parent out if it has any.
func (w *worker) visitParent(f *family, place []uint16, n int, leaf uint32) {
	source, parent, position := w.source(f, n), w.parent, w.position
	for i, at := range place[:len(source)] {
		parent[at], position[source[i]] = source[i], at
	}
	if leaf != noVertex {
		parent[place[len(source)]], position[leaf] = leaf, place[len(source)]
	}
	var children, border int
	switch {
	case f.evidence != nil:
		for i := range w.words {
			w.words[i].take(n, leaf)
		}
		w.build(f)
	case len(w.words) > 0 && f.bitwise:
		children, border = w.growByMask(f, n, leaf)
	default:
		children, border = w.growByOpenings(f)
	}
	if children > 0 {
		weight := children * (1 + border/borderPerInstance)
		if w.weight <= w.allowance {
			w.out.add(parent, weight)
		}
		w.instances, w.weight = w.instances+children*int(w.sighting.Copies), w.weight+weight
	}
}

// inParent reports whether the parent has a vertex.
func (w *worker) inParent(v uint32) bool {
	at := int(w.position[v])
	return at < len(w.parent) && w.parent[at] == v
}
