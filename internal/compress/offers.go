package compress

import (
	"cmp"
	"context"
	"encoding/binary"
	"iter"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// offer is a source with a bound on the positive instances that it can give.
type offer struct {
	source
	count int
}

// countOffers is the first step of a level: it counts the beam's extensions and
// keeps the commonest.
func (s *searcher) countOffers(ctx context.Context) error {
	l := s.Level
	sorter := kv.NewSorter(s.Store, l.Counts...)
	counters := make([]offerCounter, len(s.workers))
	for i, w := range s.workers {
		counters[i] = offerCounter{worker: w, feed: sorter.Feed(w.room / 2), counts: map[extensionKey]int{}}
	}
	lanes := s.parentLanes()
	err := s.sweep(ctx, lanes, func(ctx context.Context, worker, _ int, units iter.Seq[int]) error {
		return s.workers[worker].each(units, lanes, func(_, lane int) error { return counters[worker].countLane(ctx, lane) })
	}, func() (err error) {
		l.Counts, err = sorter.Flush()
		return err
	})
	if err != nil {
		return err
	}
	offers, err := s.commonest(ctx, sorter)
	for _, o := range offers {
		l.Offers = wire.Append(o.Extension.Append(wire.Append(l.Offers, o.Parent)), o.count)
	}
	l.Counts = nil
	return err
}

// mostOffers bounds the extensions that a level labels, and the memory of their
// labels.
func (s *searcher) mostOffers() int { return max(8*s.width(), min(8192, 1<<19/(s.Edges+1))) }

func (s *searcher) commonest(ctx context.Context, sorter *kv.Sorter) ([]offer, error) {
	var offers []offer
	var current offer
	trim := func() {
		slices.SortFunc(offers, func(a, b offer) int { return cmp.Or(b.count-a.count, a.compare(b.source)) })
		offers = offers[:min(len(offers), s.mostOffers())]
	}
	settle := func() {
		if current.count >= s.leastScreened() {
			if offers = append(offers, current); len(offers) == 2*s.mostOffers() {
				trim()
			}
		}
	}
	err := sorter.Drain(ctx, func(key, value []byte) error {
		if next := readSource(key); next != current.source {
			settle()
			current = offer{source: next}
		}
		in := wire.NewReader(value)
		current.count += in.Int()
		return nil
	})
	settle()
	trim()
	return offers, err
}

func (s source) compare(t source) int {
	return cmp.Or(cmp.Compare(s.Parent, t.Parent), s.Extension.Compare(t.Extension))
}

func (s source) appendKey(b []byte) []byte {
	key := keyOf(s.Extension)
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(b, uint64(s.Parent)<<32|key.ends), key.kind)
}

func readSource(key []byte) source {
	head := binary.BigEndian.Uint64(key)
	return source{uint32(head >> 32), extensionKey{head, binary.BigEndian.Uint64(key[8:])}.extension()}
}

// extensionKey is an extension without padding, which hashes much faster.
type extensionKey struct{ ends, kind uint64 }

func keyOf(x lattice.Extension) extensionKey {
	return extensionKey{uint64(x.From)<<16 | uint64(x.To), uint64(x.Kind)}
}

func (k extensionKey) extension() lattice.Extension {
	return lattice.Extension{From: uint16(k.ends >> 16), To: uint16(k.ends), Kind: lattice.Kind(k.kind)}
}

// offerCounter counts the extensions of one parent at a time.
type offerCounter struct {
	*worker
	feed    *kv.Feed
	parent  uint32
	classes lattice.Classes
	orbits  []uint16
	counts  map[extensionKey]int
}

// countedEntry is the memory of an entry of offerCounter.counts.
const countedEntry = 64

func (c *offerCounter) countLane(ctx context.Context, lane int) error {
	h := c.host
	c.seen, c.place = wire.Resize(c.seen, len(h.labels)), wire.Resize(c.place, len(h.labels))
	clear(c.seen)
	clear(c.place)
	if c.Edges > 0 {
		return c.countParent(ctx, uint32(lane))
	}
	for rest := h.searched; len(rest) > 0; {
		label := h.labels[rest[0]]
		if err := c.countParent(ctx, uint32(label)); err != nil {
			return err
		}
		rest = rest[len(h.labelled(label)):]
	}
	return nil
}

func (c *offerCounter) countParent(ctx context.Context, number uint32) error {
	p := c.searcher.parent(number)
	c.parent, c.orbits = number, p.symmetries.Orbits(c.orbits, len(p.shape.Vertices))
	c.classes.Reset(p.symmetries, len(p.shape.Vertices))
	err := c.eachChunk(ctx, number, func(chunk []instance) error {
		for i := range chunk {
			if in := &chunk[i]; c.host.sideOf(in.vertices[0]) == positive {
				if err := c.count(in); err != nil {
					return err
				}
			}
		}
		return nil
	})
	return cmp.Or(err, c.flush())
}

// count adds an instance's extensions. Disjoint instances cannot share a vertex,
// so a vertex offers each kind of leaf only once for each orbit that it is in.
func (c *offerCounter) count(in *instance) (err error) {
	for at, v := range in.vertices {
		c.place[v] = uint16(at + 1)
	}
	for at, v := range in.vertices {
		orbit := c.orbits[at]
		fresh := orbit >= 64 || c.seen[v]>>orbit&1 == 0
		c.seen[v] |= 1 << orbit
		for arcs := c.host.at(v); len(arcs) > 0 && err == nil; {
			kind, like := arcs[0].kind, 1
			if len(arcs) > 1 && arcs[1].kind == kind {
				like = len(arcs) - len(c.host.from(v, kind+1, 0))
			}
			// An edge that closes this instance may be a leaf of the next.
			if free := c.countClosing(in, at, arcs[:like]); free > 0 && c.Overlap {
				c.counts[keyOf(lattice.Leaf(orbit, kind))] += free
			} else if free > 0 && fresh {
				c.counts[keyOf(lattice.Leaf(orbit, kind))]++
			}
			if arcs = arcs[like:]; len(c.counts)*countedEntry > c.room/2 {
				err = c.flush()
			}
		}
	}
	for _, v := range in.vertices {
		c.place[v] = 0
	}
	return err
}

// countClosing counts the closing extensions among some like arcs at a position.
// It returns a bound on how many of the arcs are free to bring a new vertex.
func (c *offerCounter) countClosing(in *instance, at int, like []arc) (free int) {
	v, kind := in.vertices[at], like[0].kind
	if len(like) > 8*len(in.vertices)+len(in.edges) {
		// At a hub it is quicker to look the instance's few vertices up.
		for far := at; far < len(in.vertices); far++ {
			if _, ok := c.host.freeArc(in, v, kind, in.vertices[far]); ok {
				c.counts[keyOf(lattice.Closing(uint16(at), uint16(far), kind))]++
			}
		}
		return len(like)
	}
	closed := absent
	for _, a := range like {
		far := c.place[a.to]
		if far != 0 && in.has(a.edge) {
			continue
		}
		if free += int(wire.Bit(a.to != v)); int(far) > at && a.to != closed {
			c.counts[keyOf(lattice.Closing(uint16(at), far-1, kind))]++
			closed = a.to
		}
	}
	return free
}

// flush hands the counts to the sorter, each under its class.
func (c *offerCounter) flush() error {
	var key [16]byte
	var value [binary.MaxVarintLen64]byte
	for packed, n := range c.counts {
		x := packed.extension()
		if !x.IsLeaf() {
			members := c.classes.Members(x, nil)
			x, n = slices.MinFunc(members, lattice.Extension.Compare), 0
			for _, member := range members {
				n += c.counts[keyOf(member)]
				delete(c.counts, keyOf(member))
			}
		}
		if err := c.feed.Add(source{c.parent, x}.appendKey(key[:0]), wire.Append(value[:0], n)); err != nil {
			return err
		}
	}
	if len(c.counts) > 1024 {
		// Walking a map takes as long as when it was at its fullest.
		c.counts = map[extensionKey]int{}
	}
	clear(c.counts)
	return nil
}

// degree counts the edges of a shape at a position.
func degree(shape *graph.Shape, at uint16) (n int) {
	for _, e := range shape.Edges {
		n += int(wire.Bit(e.From == at || e.To == at))
	}
	return n
}
