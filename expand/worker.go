package expand

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/instances"
	"github.com/gravel/gravel/internal/mine/postings"
	"github.com/gravel/gravel/internal/mine/tally"
)

// worker runs a plan over stretches of an instance table.
type worker struct {
	hostReader
	*pass
	plan *plan
	// The children's extensions go to tally, and their graphs to lists. Either may be nil.
	tally *tally.Tally
	lists *postings.Collector
	out   tableWriter
	// instances counts the children's instances since it was last asked for.
	instances int

	// sighting stands for the graph in hand in the tally.
	sighting tally.Sighting

	sources []uint32
	parent  []uint32
	// position is the inverse of parent, and stale for other vertices.
	position []uint16

	// A turn is the work on one family in one graph. present lists the children found in
	// it, perhaps more than once. Their weight may reach the allowance.
	turn              int
	present           []uint32
	weight, allowance int
	rowWriter

	builder
	examiner

	// grown marks the slots of the family in hand that have given a child.
	seen  [maxBitSlots]extensionSet
	grown uint64

	openings []opening
	filled   []filledSlot
	// For each slot: its place in filled, and the last turn in which it gave a child.
	filledAt  []int32
	presentIn []int
	telling   []arc

	possible []uint32
	listed   []bool
}

// run expands the given blocks, and writes the next table's to out, unless that is nil.
// The blocks of witnesses are numbered after those of instances. It returns how many
// instances the children have there.
func (w *worker) run(ctx context.Context, blocks iter.Seq[int], out *instances.Writer) (found int, err error) {
	w.out.run, w.instances = out, 0
	table := instances.Reader{Store: w.store, Table: slices.Concat(w.From.Instances, w.From.Witnesses)}
	defer table.Close()
	firstWitnesses := w.From.Instances.Len()
	for n := range blocks {
		block, err := table.Block(n)
		if err == nil && n >= firstWitnesses {
			err, block = w.numberWitnesses(block), nil
		}
		for in := wire.NewReader(block); err == nil && in.More(); {
			err = cmp.Or(w.record(ctx, &in), w.out.err, w.sendPresent(), ctx.Err())
		}
		if err == nil && w.tally != nil {
			err = w.tally.Err()
		}
		if err != nil {
			return 0, err
		}
	}
	if w.lists != nil {
		err = w.lists.Flush()
	}
	return w.instances, cmp.Or(err, w.mergeRuns(ctx), w.out.close())
}

// record expands the groups of one graph whose patterns are in the plan.
func (w *worker) record(ctx context.Context, in *wire.Reader) error {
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
			if w.stamp-1 != w.out.host.Graph {
				if err := w.mergeRuns(ctx); err != nil {
					return err
				}
			}
			w.position = wire.Resize(w.position, max(w.vertices(), maxMaskVertices))
			w.out.beginGraph(instances.Host{Graph: w.stamp - 1, Page: uint32(page), Index: uint32(index)}, w.vertices())
			w.sighting = tally.Sighting{Stamp: w.stamp, Copies: w.Copies.Of(w.stamp - 1)}
			loaded, w.reporting = true, w.witnessed.has(w.stamp-1)
		}
		if shared {
			if dropped, err := w.isDropped(source + w.plan.firstSource); err != nil {
				return err
			} else if dropped {
				continue
			}
		}
		w.sources = unpack(w.sources, data, w.out.width)
		w.group(from, to, shared)
	}
	return nil
}

// group grows the instances of one source into each of its families.
func (w *worker) group(from, to uint32, shared bool) {
	for i := range w.words {
		w.words[i].takeSources(w.sources, w.plan.families[from].sourceSize)
	}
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
	w.turn, w.present, w.weight, w.allowance = w.turn+1, w.present[:0], 0, w.allowanceOf(f)
	w.growParents(f)
	if w.countSeen(f); w.lists != nil {
		for _, child := range w.present {
			w.lists.Note(child, w.stamp)
		}
	}
	if w.reporting || w.out.shared || w.weight > w.allowance {
		w.report(n)
	}
	w.out.endGroup()
	if w.tally != nil {
		w.tally.Settle(w.sighting, shared, f.firstCounter, f.firstCounter+f.counters)
	}
}
