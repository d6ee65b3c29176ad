package match

import (
	"cmp"
	"context"
	"sync"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/rings"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// What the parts of a tree take in memory while it is built or walked, in bytes.
const (
	nodeBytes       = 160
	patternBytes    = 32
	typeBytes       = 48
	workerNodeBytes = 48

	// batchElements is how many vertices and edges are spelled at once, at most.
	batchElements = 1 << 15
)

// Slicer gathers any number of patterns into trees that fit in memory.
type Slicer struct {
	// WholeRings is as in [Labels]. Set it before the first pattern.
	WholeRings bool
	rings      rings.Finder

	room     int
	each     func(*Tree) error
	spellers []speller

	tree *Tree
	// rarity numbers the edge types as they come. Mined patterns come by falling
	// support, and in any list the common types tend to show up first.
	rarity map[lattice.Letter]uint32
	recent [256]ranked
	// paths finds the nodes, which are not yet in their final order.
	paths map[pathKey]uint32
	bytes int

	batch    []waiting
	elements int
}

type ranked struct {
	lattice.Letter
	rarity uint32
}

type pathKey struct {
	kind         lattice.Kind
	parent, ends uint32
}

// waiting is a pattern that is not yet in the tree.
type waiting struct {
	dataset.Numbered
	rarity []uint32
	spelling
	// The tree has the path as far as the node reached, and lacks the steps in rest.
	reached uint32
	rest    []step
	// alone is set for a pattern that has no spelling.
	alone *Plan
}

// NewSlicer returns a slicer that calls each for every tree, in the order of the
// patterns. A tree and that many walkers of it take about room bytes.
func NewSlicer(room, workers int, each func(*Tree) error) *Slicer {
	s := &Slicer{room: room, each: each, spellers: make([]speller, max(1, workers))}
	s.begin(0)
	return s
}

func (s *Slicer) begin(first int) {
	s.tree = &Tree{First: first, nodes: make([]node, 1), facts: []nodeFacts{{pattern: none}}}
	s.rarity, s.paths, s.bytes = map[lattice.Letter]uint32{}, map[pathKey]uint32{}, 0
	clear(s.recent[:])
}

// Add adds the next pattern, which may be reused afterwards. Patterns are
// numbered from 0. They may repeat, and need not be connected.
func (s *Slicer) Add(pattern *graph.Graph) error {
	if err := CheckSize(pattern); err != nil {
		return err
	}
	number(pattern, s.next(), s.tree.labels.add)
	return s.take()
}

// AddSet adds the graphs of a stored set as patterns, without the first skip.
func (s *Slicer) AddSet(ctx context.Context, st kv.Store, set *dataset.Set, skip int) error {
	var block dataset.Block
	var table []uint32
	label := func(n uint32) uint32 {
		if table[n] == unknown {
			table[n] = s.tree.labels.add(block.Labels[n].Text)
		}
		return table[n]
	}
	for n := range set.Blocks.Len() {
		if err := cmp.Or(ctx.Err(), block.Read(st, set, n)); err != nil {
			return err
		}
		var tree *Tree
		for g := &block.Graph; block.Next(); {
			if g.Number < skip {
				continue
			}
			if !fits(len(g.Vertices), len(g.Edges)) {
				id, err := set.Names(st, 0).ID(g.Number)
				return cmp.Or(err, tooLarge(id, len(g.Vertices), len(g.Edges)))
			}
			if tree != s.tree {
				tree, table = s.tree, make([]uint32, len(block.Labels))
			}
			renumber(g, s.next(), label)
			if err := s.take(); err != nil {
				return err
			}
		}
	}
	return nil
}

func renumber(g, to *dataset.Numbered, label func(uint32) uint32) {
	to.Vertices, to.Edges = append(to.Vertices[:0], g.Vertices...), append(to.Edges[:0], g.Edges...)
	for v, n := range g.Vertices {
		to.Vertices[v] = label(n)
	}
	for i := range g.Edges {
		to.Edges[i].Label = label(g.Edges[i].Label)
	}
}

// next returns the place for a pattern, which take then takes in.
func (s *Slicer) next() *dataset.Numbered {
	if len(s.batch) < cap(s.batch) {
		s.batch = s.batch[:len(s.batch)+1]
	} else {
		s.batch = append(s.batch, waiting{})
	}
	return &s.batch[len(s.batch)-1].Numbered
}

func (s *Slicer) take() error {
	w := &s.batch[len(s.batch)-1]
	if s.tree.labels.WholeRings = s.WholeRings; s.WholeRings {
		markRings(&w.Numbered, &s.rings)
	}
	w.rarity = wire.Resize(w.rarity, len(w.Edges))
	for i := range w.Edges {
		w.rarity[i] = s.rarityOf(&w.Numbered, &w.Edges[i])
	}
	if s.elements += 4 + len(w.Vertices) + len(w.Edges); s.elements < s.batchSize() {
		return nil
	}
	if s.insertBatch(); s.bytes+s.tree.labels.bytes < s.room {
		return nil
	}
	return s.Flush()
}

// batchSize grows with the tree, so that a few patterns touch little memory.
func (s *Slicer) batchSize() int { return min(256+s.tree.Len(), batchElements, s.room/(4*nodeBytes)) }

func (s *Slicer) rarityOf(g *dataset.Numbered, e *dataset.Edge) uint32 {
	near, far := g.Vertices[e.From], g.Vertices[e.To]
	if !e.Directed && near > far {
		near, far = far, near
	}
	letter := lattice.Letter{Near: graph.Label(near), Kind: lattice.NewKind(graph.Label(e.Label), e.Directed, graph.Label(far))}
	recent := &s.recent[uint8((near*31+far)*7+e.Label)]
	if recent.Letter == letter {
		return recent.rarity
	}
	rarity := s.rarity[letter]
	if rarity == 0 {
		rarity = uint32(len(s.rarity) + 1)
		s.rarity[letter] = rarity
		s.bytes += typeBytes
	}
	*recent = ranked{letter, rarity}
	return rarity
}

// Flush hands over the patterns added since the last tree, if there are any. Call
// it after the last pattern.
func (s *Slicer) Flush() error {
	s.insertBatch()
	tree := s.tree
	if tree.Len() == 0 {
		return nil
	}
	tree.spare = max(0, s.room-s.bytes-tree.labels.bytes)
	s.begin(tree.First + tree.Len())
	s.batch = nil
	tree.arrange()
	return s.each(tree)
}

func (s *Slicer) insertBatch() {
	var spelling sync.WaitGroup
	for worker := range s.spellers {
		spelling.Go(func() {
			for i := len(s.batch) * worker / len(s.spellers); i < len(s.batch)*(worker+1)/len(s.spellers); i++ {
				s.prepare(&s.spellers[worker], &s.batch[i])
			}
		})
	}
	spelling.Wait()
	for i := range s.batch {
		s.insert(&s.batch[i])
	}
	s.batch, s.elements = s.batch[:0], 0
}

// prepare does all for a pattern that leaves the tree unchanged.
func (s *Slicer) prepare(speller *speller, w *waiting) {
	if w.alone = nil; !speller.spell(&w.Numbered, w.rarity, &w.spelling) {
		w.alone = newPlan(&w.Numbered, nil, true)
		return
	}
	for w.reached, w.rest = 0, w.steps; len(w.rest) > 0; w.rest = w.rest[1:] {
		child := s.paths[keyOf(w.reached, w.rest[0])]
		if child == 0 {
			break
		}
		w.reached = child
	}
}

func keyOf(parent uint32, next step) pathKey {
	return pathKey{next.kind, parent, uint32(next.copies)<<16 | uint32(next.from)<<8 | uint32(next.to)}
}

func (s *Slicer) insert(w *waiting) {
	t := s.tree
	pattern := int32(t.Len())
	s.bytes += patternBytes
	if w.alone != nil {
		t.repeats, t.loners = append(t.repeats, none), append(t.loners, loner{pattern, w.alone})
		s.bytes += w.alone.Bytes()
		return
	}
	at := w.reached
	for _, next := range w.rest {
		at = s.child(at, next)
	}
	facts := &t.facts[at]
	t.repeats = append(t.repeats, facts.pattern)
	facts.pattern, facts.symmetries = pattern, w.symmetries
}

func (s *Slicer) child(parent uint32, next step) uint32 {
	key := keyOf(parent, next)
	at := s.paths[key]
	if t := s.tree; at == 0 {
		at = uint32(len(t.nodes))
		t.nodes, t.facts = append(t.nodes, node{step: next}), append(t.facts, nodeFacts{parent: parent, pattern: none})
		s.paths[key] = at
		s.bytes += nodeBytes + workerNodeBytes*len(s.spellers)
	}
	return at
}
