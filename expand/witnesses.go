package expand

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"sort"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/instances"
)

// Support needs one instance in each graph, and a hub or a clique has billions. So once
// a family's children weigh more in a graph than finding them with the matcher would
// cost, their instances there are dropped. They and their descendants then have only
// witnesses in that graph, which this file gathers into rows for package count.
//
// An instance weighs 1, and 1 more for every borderPerInstance arcs that leave it. Each
// child is allowed childAllowance, a half for each vertex that the matcher might start from,
// and a share of settlingCost, which is paid once for all of its graphs.
//
// A search that fails costs the matcher about as much as the instances would. It pays where
// the graphs' lists rule most children out, which takes many graphs with witnesses. So the
// allowance is multiplied by leniency while few graphs have some.
const (
	borderPerInstance = 16
	childAllowance    = 24
	settlingCost      = 1 << 13
	leniency          = 3
)

func (w *worker) allowanceOf(f *family) int {
	if !w.Write {
		return math.MaxInt
	}
	return cmp.Or(w.MostInstances, w.allowanceFactor*(f.allowance+len(f.Children)*w.vertices()/2))
}

// graphSet has some graphs, and in a large set a few others.
type graphSet []uint64

func (s graphSet) has(graph uint32) bool {
	return s != nil && s[graph>>6%uint32(len(s))]>>(graph%64)&1 != 0
}

// listWitnessed finds the graphs that have witnesses.
func (p *pass) listWitnessed(ctx context.Context) error {
	if len(p.From.Witnesses) > 0 {
		p.witnessed = make(graphSet, 1<<14)
	}
	graphs := 0
	err := p.From.Witnesses.EachRow(ctx, p.Store, func(r instances.Row) {
		p.witnessed[r.Graph>>6%uint32(len(p.witnessed))] |= 1 << (r.Graph % 64)
		graphs += int(p.Copies.Of(r.Graph))
	})
	if p.allowanceFactor = 1; graphs < p.FewGraphs {
		p.allowanceFactor = leniency
	}
	return err
}

// rowWriter is a worker's part in the rows. It feeds a sorter with pieces, keyed by
// their graph. A family that may have too many instances adds its number to the key,
// and starts its piece with its weight, its allowance and whether it is shared.
type rowWriter struct {
	feed *kv.Feed
	// reporting says that the graph in hand may have witnesses. Its complete patterns
	// are then wanted too, since they tell which others it lacks.
	reporting      bool
	complete       []byte
	key, piece     []byte
	samples        []uint32
	childWitnesses map[uint32][]byte
	pieceErr       error
}

// report adds the children that family n has shown to its graph's row.
func (w *worker) report(n uint32) {
	if !w.Write || !w.out.shared && w.weight <= w.allowance {
		for i := 0; w.reporting && i < len(w.present); i++ {
			w.complete = instances.Entry{Pattern: w.present[i]}.Append(w.complete)
		}
		return
	}
	if len(w.present) == 0 {
		return
	}
	if clear(w.childWitnesses); w.weight > w.allowance {
		w.sampleChildren(&w.plan.families[n])
		w.out.dropGroup()
	}
	w.piece = wire.Append(wire.Append(wire.Append(w.piece[:0], w.weight), w.allowance), wire.Bit(w.out.shared))
	for _, child := range w.present {
		w.piece = instances.Entry{Pattern: child, State: instances.Overflowing, Witnesses: w.childWitnesses[child]}.Append(w.piece)
	}
	w.key = binary.BigEndian.AppendUint32(w.out.host.AppendKey(w.key[:0]), n)
	w.pieceErr = cmp.Or(w.pieceErr, w.feed.Add(w.key, w.piece))
}

// sampleChildren takes a witness of each child from a few instances of its parent.
func (w *worker) sampleChildren(f *family) {
	size := len(f.Vertices)
	w.samples = unpack(w.samples, w.out.instances, w.out.width)
	for at, stride := 0, size*(len(w.samples)/size/4+1); at < len(w.samples); at += stride {
		for i, v := range w.samples[at : at+size] {
			w.parent[i], w.position[v] = v, uint16(i)
		}
		w.findOpenings(f)
		for _, o := range w.openings {
			if s := f.steps[o.slot]; s != nil && w.childWitnesses[s.child] == nil {
				child := make([]uint32, len(s.route.Place))
				for i, v := range append(w.parent[:size:size], o.takes)[:len(child)] {
					child[s.route.Place[i]] = v
				}
				w.childWitnesses[s.child] = wire.AppendEach(nil, child)
			}
		}
	}
}

// sendPresent ends the graph in hand.
func (w *worker) sendPresent() error {
	if len(w.complete) > 0 {
		w.pieceErr = cmp.Or(w.pieceErr, w.feed.Add(w.out.host.AppendKey(w.key[:0]), w.complete))
		w.complete = w.complete[:0]
	}
	return w.pieceErr
}

// numberWitnesses passes on those of a block's witnesses whose patterns are in the plan.
func (w *worker) numberWitnesses(block []byte) error {
	families := w.plan.families
	for row := range instances.Rows(block) {
		w.piece = w.piece[:0]
		for in := wire.NewReader(row.Entries); in.More(); {
			found := instances.ReadFound(&in)
			// A very large family comes in several parts.
			for n := sort.Search(len(families), func(i int) bool { return families[i].Number >= found.Parent }); n < len(families) && families[n].Number == found.Parent; n++ {
				if slot := families[n].FindSlot(found.Extension); slot >= 0 && families[n].steps[slot] != nil {
					w.piece = instances.Entry{Pattern: families[n].steps[slot].child, State: instances.Witnessed, Witnesses: found.Witnesses}.Append(w.piece)
				}
			}
		}
		if len(w.piece) > 0 {
			if err := w.feed.Add(row.AppendKey(w.key[:0]), w.piece); err != nil {
				return err
			}
		}
	}
	return nil
}

func droppedKey(graph, source uint32) []byte {
	return binary.BigEndian.AppendUint64(nil, uint64(graph)<<32|uint64(source))
}

// isDropped reports whether the shared groups of a source in the graph in hand proved
// too heavy together, after they were written.
func (w *worker) isDropped(source uint32) (dropped bool, err error) {
	if w.From.Dropped.Entries > 0 {
		_, dropped, err = w.store.Get(w.From.Dropped, droppedKey(w.stamp-1, source), nil)
	}
	return dropped, err
}
