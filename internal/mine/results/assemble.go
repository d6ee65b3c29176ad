package results

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"iter"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/postings"
)

// Counted is a frequent pattern.
type Counted struct {
	// Label is the canonical label, over labels ranked by their text.
	Label   []byte
	Support int
	// Graphs, if set, yields the numbers of the pattern's graphs in order.
	Graphs iter.Seq2[int, error]
	// Extensions lists what is known of the supports of its extensions.
	Extensions []lattice.Counted
	// Complete and Uncounted are as in [Record].
	Complete  bool
	Uncounted int
}

// Assembler builds results from patterns that were counted part by part, as if one
// search had found them. It takes them in any order. Each tells its parents
// its support, which is what closed and maximal patterns are judged by. Its runs
// are in no state, so there must be no commit between NewAssembler and Finish.
type Assembler struct {
	// MaxRing is positive for patterns with whole rings. Each then tells the whole patterns
	// inside it, unless it has more edges than a positive MaxEdges.
	MaxRing, MaxEdges int

	store  kv.Store
	room   int
	sorter *kv.Sorter
	feed   *kv.Feed
	lists  *postings.Writer

	added      int
	shape      graph.Shape
	pruner     lattice.Pruner
	parts      lattice.Parts
	key, value []byte
}

// A message to a pattern has the pattern's size and label as its key. Its value
// is a support, twice a list's number plus one if it is complete, the uncounted graphs,
// and extensions. The support is 0 unless the message is the pattern's own.

// NewAssembler returns an assembler that takes about room bytes. End it with Discard.
func NewAssembler(s kv.Store, room int) *Assembler {
	sorter := kv.NewSorter(s)
	return &Assembler{store: s, room: room, sorter: sorter, feed: sorter.Feed(room / 2), lists: postings.NewWriter(s)}
}

// Discard gives up an unfinished assembler. After Finish it does nothing.
func (b *Assembler) Discard() { b.lists.Discard() }

// Add adds a pattern.
func (b *Assembler) Add(p Counted) error {
	if p.Graphs != nil {
		if err := b.lists.Add(uint32(b.added), p.Graphs); err != nil {
			return err
		}
	}
	canon.Decode(p.Label, &b.shape)
	err := b.send(len(b.shape.Edges), p)
	switch {
	case b.MaxEdges > 0 && len(b.shape.Edges) > b.MaxEdges:
	case b.MaxRing > 0:
		b.parts.Largest = b.MaxRing
		for edges, part := range b.parts.Of(&b.shape) {
			err = cmp.Or(err, b.tell(edges, part, lattice.Counted{Support: uint32(p.Support)}))
		}
	default:
		for parent, x := range b.pruner.Parents(&b.shape) {
			err = cmp.Or(err, b.tell(len(b.shape.Edges)-1, parent, lattice.Counted{Extension: x, Support: uint32(p.Support)}))
		}
	}
	b.added++
	return err
}

func (b *Assembler) tell(edges int, parent []byte, child lattice.Counted) error {
	return b.send(edges, Counted{Label: parent, Extensions: []lattice.Counted{child}})
}

func (b *Assembler) send(edges int, p Counted) error {
	b.key = append(binary.BigEndian.AppendUint16(b.key[:0], uint16(edges)), p.Label...)
	b.value = wire.Append(wire.Append(b.value[:0], p.Support), b.added<<1|int(wire.Bit(p.Complete)))
	b.value = lattice.AppendCounted(wire.Append(b.value, p.Uncounted), p.Extensions)
	return b.feed.Add(b.key, b.value)
}

// Finish returns the levels, the single edges first.
func (b *Assembler) Finish(ctx context.Context) ([]Level, error) {
	lists, err := b.lists.Finish()
	if err != nil {
		return nil, err
	}
	g := gatherer{Assembler: b, lists: lists}
	if err := b.sorter.Drain(ctx, func(key, value []byte) error { return g.receive(ctx, key, value) }); err != nil {
		return nil, err
	}
	err = cmp.Or(g.closePattern(), g.closeLevel(ctx))
	return g.levels, err
}

// gatherer turns the sorted messages into records.
type gatherer struct {
	*Assembler
	lists  kv.Run
	levels []Level

	records *kv.Sorter
	inlet   *kv.Feed

	key        []byte
	record     Record
	extensions []lattice.Counted
}

func (g *gatherer) receive(ctx context.Context, key, value []byte) error {
	if !bytes.Equal(key, g.key) {
		if err := g.closePattern(); err != nil {
			return err
		}
		for len(g.levels) < int(binary.BigEndian.Uint16(key)) {
			if err := g.closeLevel(ctx); err != nil {
				return err
			}
			g.levels, g.records = append(g.levels, Level{Lists: []kv.Run{g.lists}}), kv.NewSorter(g.store)
			g.inlet = g.records.Feed(g.room / 2)
		}
		g.key, g.record, g.extensions = append(g.key[:0], key...), Record{}, g.extensions[:0]
	}
	in := wire.NewReader(value)
	support, number, uncounted := in.Int(), in.Int(), in.Int()
	if g.extensions = lattice.ReadCounted(g.extensions, value[in.Offset():]); support > 0 {
		g.record.Support, g.record.Number, g.record.Complete, g.record.Uncounted = support, number>>1, number&1 == 1, uncounted
	} else {
		g.record.BestChild = max(g.record.BestChild, int(g.extensions[len(g.extensions)-1].Support))
	}
	return nil
}

func (g *gatherer) closePattern() error {
	if g.record.Support == 0 {
		return nil
	}
	g.value = lattice.AppendCounted(g.value[:0], lattice.SortCounted(g.extensions))
	g.record.Label, g.record.Extensions = g.key[2:], g.value
	var batch Batch
	batch.Add(g.record)
	return batch.Feed(g.inlet)
}

func (g *gatherer) closeLevel(ctx context.Context) (err error) {
	if len(g.levels) > 0 {
		g.levels[len(g.levels)-1].Records, err = Write(ctx, g.store.NewWriter(), g.records.Drain)
	}
	return err
}
