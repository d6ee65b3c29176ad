package expand

import (
	"slices"

	"github.com/gravel/gravel/internal/base/wire"
)

// growParents finds the family's instances that grow from the given instances
// of its source.
func (w *worker) growParents(f *family, sources []uint32) {
	w.parent = wire.Resize(w.parent, len(f.Vertices))
	for size := f.sourceSize; len(sources) > 0; sources = sources[size:] {
		source := sources[:size]
		for i := range w.words {
			var edges edgeSet
			word := &w.words[i]
			for _, v := range source {
				edges = edges.plus(word.at[uint8(v)])
			}
			word.source = edges
		}
		if len(f.entries) == 0 {
			w.visitParent(f, inOrder, source, noVertex)
		}
		for i := range f.entries {
			switch e := &f.entries[i]; {
			case !e.IsLeaf():
				if w.copies(source[e.From], source[e.To], e.kind) > e.Copies && e.Rule.KeepsClosing(source, e.kind.Directed()) {
					w.visitParent(f, e.Place, source, noVertex)
				}
			case len(w.words) > 0:
				w.attachByMask(f, e, source)
			default:
				w.attachByArcs(f, e, source)
			}
		}
	}
}

// attachByMask visits each parent that a source gives by a route to a new vertex.
func (w *worker) attachByMask(f *family, e *entrance, source []uint32) {
	from := uint8(source[e.From])
	for i := range w.words {
		word := &w.words[i]
		for edges := word.usable(word.source) & word.at[from].border & word.byCode[e.code%16]; edges != 0; edges &= edges - 1 {
			end := word.from(word.source, edges&-edges)
			if end.code == e.code && (e.code != 0 || w.types[end.typ].kind == e.kind) && e.Rule.KeepsLeaf(source, uint32(end.far)) {
				w.visitParent(f, e.Place, source, uint32(end.far))
			}
		}
	}
}

// attachByArcs is attachByMask for a graph of any size.
func (w *worker) attachByArcs(f *family, e *entrance, source []uint32) {
	for _, a := range w.arcsLike(source[e.From], e.kind) {
		if typ := &w.types[a.typ]; typ.kind == e.kind {
			leaf := a.to
			for leaf < a.to+typ.twins && slices.Contains(source, leaf) {
				leaf++
			}
			if leaf < a.to+typ.twins && e.Rule.KeepsLeaf(source, leaf) {
				w.visitParent(f, e.Place, source, leaf)
			}
		}
	}
}

const noVertex = ^uint32(0)

// visitParent puts a source's vertices and a new one, if any, in the parent's
// order, and grows the parent's children. It writes the parent out if it has any.
func (w *worker) visitParent(f *family, place []uint16, source []uint32, leaf uint32) {
	parent, position := w.parent, w.position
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
			w.words[i].take(leaf)
		}
		w.build(f)
	case len(w.words) > 0 && f.bitwise:
		children, border = w.growByMask(f, leaf)
	default:
		children, border = w.growByOpenings(f)
	}
	if children > 0 {
		weight := children * (1 + border/borderPerInstance)
		if w.weight <= w.allowance {
			w.out.add(parent, weight)
		}
		w.instances, w.weight = w.instances+children, w.weight+weight
	}
}

// inParent reports whether the parent has a vertex.
func (w *worker) inParent(v uint32) bool {
	at := int(w.position[v])
	return at < len(w.parent) && w.parent[at] == v
}
