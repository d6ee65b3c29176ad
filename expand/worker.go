package expand

import (
	"cmp"
	"context"
	"iter"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/postings"
	"github.com/gravel/gravel/internal/mine/tally"
)

// worker runs a plan over stretches of an instance table.
type worker struct {
	hostReader
	plan *plan
	// The children's extensions go to tally, and their graphs to lists. Either may be nil.
	tally *tally.Tally
	lists *postings.Collector
	out   tableWriter

	// instances counts the children's instances since it was last asked for.
	instances int

	block    []byte
	sources  []uint32
	parent   []uint32
	openings []opening
	// grown marks the slots of the family in hand that have given a child.
	seen  [maxBitSlots]extensionSet
	grown uint64
	// position is the inverse of parent, and stale for other vertices.
	position []uint16

	possible []uint32
	listed   []bool
}

// run expands the given blocks of table, and writes the next table's blocks to
// out, unless that is nil. It returns how many instances the children have there.
func (w *worker) run(ctx context.Context, table kv.Blocks, blocks iter.Seq[int], out kv.Writer) (instances int, err error) {
	w.out.run, w.instances = out, 0
	for n := range blocks {
		if w.block, err = w.store.Block(table, n, w.block); err != nil {
			return 0, err
		}
		for in := wire.NewReader(w.block); in.More(); {
			if err := cmp.Or(w.record(&in), w.out.err, ctx.Err()); err != nil {
				return 0, err
			}
		}
		if w.tally != nil && w.tally.Err() != nil {
			return 0, w.tally.Err()
		}
	}
	if w.lists != nil {
		err = w.lists.Flush()
	}
	return w.instances, cmp.Or(err, w.out.close())
}

// record expands the groups of one graph whose patterns are in the plan.
func (w *worker) record(in *wire.Reader) error {
	page, index, loaded := in.Int(), in.Int(), false
	// Sources before the plan's first wrap around, and so fall outside too.
	source := -w.plan.firstSource
	for step := in.Uint32(); step != 0; step = in.Uint32() {
		source += step - 1
		header := in.Int()
		data, shared := in.Take(header>>1), header&1 == 1
		if source >= uint32(len(w.plan.bySource)-1) {
			continue
		}
		from, to := w.plan.bySource[source], w.plan.bySource[source+1]
		if from == to {
			continue
		}
		if !loaded {
			if err := w.load(page, index); err != nil {
				return err
			}
			w.position = wire.Resize(w.position, max(w.vertices(), maxMaskVertices))
			w.out.beginGraph(page, index, w.vertices())
			loaded = true
		}
		w.sources = unpack(w.sources, data, w.out.width)
		w.group(from, to, shared)
	}
	return nil
}

// group grows the instances of one source into each of its families.
func (w *worker) group(from, to uint32, shared bool) {
	if to-from > manyFamilies && w.plan.routeIndex[from] != nil {
		for _, n := range w.possibleFamilies(w.plan.routeIndex[from], w.sources) {
			w.family(n, shared)
		}
		return
	}
	for n := from; n < to; n++ {
		w.family(n, shared)
	}
}

func (w *worker) family(n uint32, shared bool) {
	f := &w.plan.families[n]
	w.out.beginGroup(n, shared)
	w.growParents(f, w.sources)
	w.countSeen(f)
	w.out.endGroup()
	if w.tally != nil {
		w.tally.Settle(w.stamp, shared, f.firstCounter, f.firstCounter+f.counters)
	}
}
