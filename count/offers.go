package count

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"github.com/cespare/xxhash/v2"
	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/images"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/stage"
)

// With minimum-image support, a level's patterns come with the vertices that each position takes.
// Each offers the children that enough of those have an edge for. The offers meet under the child's
// canonical label, and a child that all its parents offer is counted within the sets that they have in common.
//
// An offer's key is a hash of the label, and then the label. Its value is the parent's place in
// its table, the child's position for each of the parent's, and from a single vertex the set itself.
const offerHash = 8

// offerer is one worker's part in making offers.
type offerer struct {
	stage.Imaging
	feed *kv.Feed

	labeller   canon.Labeller
	classes    lattice.Classes
	shape      graph.Shape
	entry      images.Entry
	set        bitset.Set
	key, value []byte
}

// offerEdges offers the edges at the vertices with one label.
func (o *offerer) offerEdges(label graph.Label) (err error) {
	from, to := o.Network.Range(label)
	if int(to-from) < o.Support {
		return nil
	}
	o.shape.Vertices, o.shape.Edges = append(o.shape.Vertices[:0], label), o.shape.Edges[:0]
	o.set.Reset(int(to - from))
	for place := range to - from {
		o.set.Add(place)
	}
	sets := map[lattice.Extension]*images.Steps{}
	for _, x := range o.frequentAt(0) {
		sets[x] = new(images.Steps)
	}
	if len(sets) == 0 {
		return nil
	}
	o.eachKind(0, func(place uint32, x lattice.Extension) {
		if set := sets[x]; set != nil {
			set.Add(place)
		}
	})
	for x, set := range sets {
		err = cmp.Or(err, o.offer(0, x, set.Packed))
	}
	return err
}

// eachKind visits, for each vertex in the set of a position, each kind of edge that it has, as a leaf or a loop.
func (o *offerer) eachKind(at uint16, visit func(place uint32, x lattice.Extension)) {
	from, _ := o.Network.Range(o.shape.Vertices[at])
	for place := range o.set.All {
		// The arcs before this one are of kinds that have been visited.
		var next, loop images.Arc = 0, math.MaxUint64
		for _, a := range o.Network.Arcs(from + place) {
			if a.To() == from+place {
				if a != loop {
					visit(place, lattice.Closing(at, at, lattice.Kind(a)))
				}
				loop = a
			} else if a >= next {
				kind := o.Network.Kind(a)
				_, end := o.Network.Range(kind.Far())
				next = images.NewArc(kind, end)
				visit(place, lattice.Leaf(at, kind))
			}
		}
	}
}

// frequentAt returns the leaves and loops that enough vertices in the set of a position have.
func (o *offerer) frequentAt(at uint16) (frequent []lattice.Extension) {
	leaves, loops := map[lattice.Kind]int{}, map[lattice.Kind]int{}
	o.eachKind(at, func(_ uint32, x lattice.Extension) {
		if x.IsLeaf() {
			leaves[x.Kind]++
		} else {
			loops[x.Kind]++
		}
	})
	for kind, vertices := range leaves {
		if vertices >= o.Support {
			frequent = append(frequent, lattice.Leaf(at, kind))
		}
	}
	for kind, vertices := range loops {
		if vertices >= o.Support {
			frequent = append(frequent, lattice.Closing(at, at, kind))
		}
	}
	return frequent
}

// offerChildren offers one extension from each class of a pattern.
func (o *offerer) offerChildren(number int, block []byte) (err error) {
	if o.entry.Read(block); o.entry.Support < o.Support {
		return nil
	}
	canon.Decode(o.entry.Label, &o.shape)
	frequent := map[lattice.Extension]bool{}
	for at, orbit := range o.entry.Orbits {
		if from, to := o.Network.Range(o.shape.Vertices[at]); int(orbit) == at {
			images.Unpack(&o.set, o.entry.Set(at), to-from)
			for _, x := range o.frequentAt(orbit) {
				frequent[x] = true
			}
		}
	}
	// The pattern is in canonical order, so these are its symmetries as it stands.
	form := o.labeller.Form(&o.shape)
	o.classes.Reset(form.Symmetries, len(o.shape.Vertices))
	wanted := maps.Clone(frequent)
	for x := range frequent {
		for far, label := range o.shape.Vertices {
			back := lattice.Leaf(o.entry.Orbits[far], x.Kind.Back(o.shape.Vertices[x.From]))
			if x.IsLeaf() && label == x.Kind.Far() && far != int(x.From) && frequent[back] {
				wanted[o.classes.Of(lattice.Closing(x.From, uint16(far), x.Kind))] = true
			}
		}
	}
	for x := range wanted {
		err = cmp.Or(err, o.offer(number, x, nil))
	}
	return err
}

func (o *offerer) offer(parent int, x lattice.Extension, set []byte) error {
	if !o.Limits.Allows(&o.shape, x) {
		return nil
	}
	positions := len(o.shape.Vertices)
	x.Apply(&o.shape)
	defer x.Undo(&o.shape)
	form := o.labeller.Form(&o.shape)
	o.key = append(binary.BigEndian.AppendUint64(o.key[:0], xxhash.Sum64(form.Label)), form.Label...)
	o.value = wire.Append(wire.Append(o.value[:0], parent), positions)
	for _, at := range form.Position[:positions] {
		o.value = wire.Append(o.value, at)
	}
	o.value = wire.AppendText(o.value, set)
	return o.feed.Add(o.key, o.value)
}

// groupOffers writes a block for each child: its label, and then its offers in a fixed order.
func groupOffers(ctx context.Context, w kv.Writer, offers kv.Records) (kv.Run, error) {
	var label []byte
	var group [][]byte
	flush := func() error {
		if len(group) == 0 {
			return nil
		}
		slices.SortFunc(group, bytes.Compare)
		defer func() { group = group[:0] }()
		return w.Append(append(wire.AppendText(nil, label), bytes.Join(group, nil)...))
	}
	err := offers(ctx, func(key, value []byte) (err error) {
		if !bytes.Equal(key[offerHash:], label) {
			err = flush()
			label = bytes.Clone(key[offerHash:])
		}
		group = append(group, bytes.Clone(value))
		return err
	})
	if err = cmp.Or(err, flush()); err != nil {
		return kv.Run{}, err
	}
	return w.Finish()
}
