package count

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/match"
	"github.com/gravel/gravel/internal/mine/images"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/stage"
)

// Images returns the table of the frequent children of a level's patterns, by minimum-image support.
// Its progress goes to work, a part of the job's state.
func Images(ctx context.Context, j *job.Job, in stage.Imaging, work *images.Growth) (kv.Blocks, error) {
	// A worker holds two sets for each position.
	workers := j.Budget.Fit(30, budget.MiB/4+(in.Edges+2)*int(slices.Max(in.Network.Starts))/4)
	if !work.Grouped.Done {
		j.Portion(0, 0.2)
		if err := makeOffers(ctx, j, in, work, workers); err != nil {
			return nil, err
		}
		work.Pending = job.All(work.Grouped.Run.Entries)
	}
	j.Portion(0.2, 1)
	err := j.Sweep(ctx, job.Sweep{
		Pending: &work.Pending, Total: work.Grouped.Run.Entries, Workers: workers,
		Work: func(ctx context.Context, _, first int, candidates iter.Seq[int]) error {
			c, w := &imageCounter{Imaging: in, store: j.Store, imager: match.NewImager(ctx, in.Network)}, j.Store.NewWriter()
			defer w.Discard()
			for n := range candidates {
				if err := cmp.Or(c.count(work.Grouped.Run, n, w), ctx.Err()); err != nil {
					return err
				}
			}
			return work.Table.Finish(first, w)
		},
	})
	return work.Table.Blocks, err
}

func makeOffers(ctx context.Context, j *job.Job, in stage.Imaging, work *images.Growth, workers int) error {
	parents, offers := in.Table.Len(), kv.NewSorter(j.Store, work.Offers...)
	if in.Edges == 0 {
		parents = len(in.Network.Starts) - 1
	}
	if !work.Begun {
		work.Pending, work.Begun = job.All(parents), true
	}
	offerers := make([]*offerer, workers)
	for i := range offerers {
		offerers[i] = &offerer{Imaging: in, feed: offers.Feed(j.Budget.Share(20) / workers)}
	}
	err := j.Sweep(ctx, job.Sweep{
		Pending: &work.Pending, Total: parents, Workers: workers,
		Work: func(_ context.Context, worker, _ int, numbers iter.Seq[int]) (err error) {
			var block []byte
			for n := range numbers {
				if in.Edges == 0 {
					err = offerers[worker].offerEdges(graph.Label(n))
				} else if block, err = j.Store.Block(in.Table, n, block); err == nil {
					err = offerers[worker].offerChildren(n, block)
				}
				if err != nil {
					break
				}
			}
			return err
		},
		Save: func() (err error) {
			work.Offers, err = offers.Flush()
			return err
		},
	})
	if err != nil {
		return err
	}
	return j.Merge(ctx, job.Merge{Sorter: offers, Spilled: &work.Offers, Merged: &work.Grouped, Group: offerHash, Write: groupOffers})
}

// imageCounter is one worker's part in counting candidates.
type imageCounter struct {
	stage.Imaging
	store  kv.Store
	imager *match.Imager

	labeller               canon.Labeller
	pruner                 lattice.Pruner
	shape                  graph.Shape
	child, parent          images.Entry
	candidate, parentBlock []byte
}

// count appends a candidate to the table if it is frequent.
func (c *imageCounter) count(candidates kv.Run, n int, table kv.Writer) (err error) {
	if c.candidate, err = c.store.Block(kv.Blocks{candidates}, n, c.candidate); err != nil {
		return err
	}
	offers, e := wire.NewReader(c.candidate), &c.child
	e.Label = offers.Text()
	if canon.Decode(e.Label, &c.shape); !c.allParentsOffer(offers) {
		return nil
	}
	e.Orbits = c.labeller.Form(&c.shape).Symmetries.Orbits(e.Orbits, len(c.shape.Vertices))
	c.imager.Begin(&c.shape, e.Orbits)
	if enough, err := c.restrict(offers); !enough {
		return err
	}
	if e.Support = c.imager.Support(c.Support, c.Exact); e.Support == 0 {
		return nil
	}
	e.Example, e.Sets = c.imager.Example, wire.Resize(e.Sets, len(e.Orbits))
	for at, orbit := range e.Orbits {
		if e.Sets[at] = e.Sets[at][:0]; int(orbit) == at {
			e.Sets[at] = images.Pack(e.Sets[at], c.imager.Images(at))
		}
	}
	return table.Append(e.Append(nil))
}

// allParentsOffer reports whether there is an offer for each way to take an edge off the candidate.
func (c *imageCounter) allParentsOffer(offers wire.Reader) bool {
	made := 0
	for ; offers.More(); offers.Text() {
		offers.Int()
		for range offers.Int() {
			offers.Int()
		}
		made++
	}
	ways := map[string]bool{}
	for label, x := range c.pruner.Parents(&c.shape) {
		if ways[string(x.Append(slices.Clip(label)))] = true; len(ways) > made {
			return false
		}
	}
	return true
}

// restrict keeps each position to the images that it has in all parents, and reports whether those are enough.
func (c *imageCounter) restrict(offers wire.Reader) (enough bool, err error) {
	for c.child.Parents = c.child.Parents[:0]; offers.More(); {
		parent, positions := offers.Uint32(), make([]int, offers.Int())
		for i := range positions {
			positions[i] = offers.Int()
		}
		if own := offers.Text(); c.Edges == 0 {
			c.parent = images.Entry{Sets: [][]byte{own}, Orbits: []uint16{0}}
		} else if c.parentBlock, err = c.store.Block(c.Table, int(parent), c.parentBlock); err != nil {
			return false, err
		} else {
			c.parent.Read(c.parentBlock)
			c.child.Parents = append(c.child.Parents, parent)
		}
		for i, at := range positions {
			if c.imager.Restrict(at, c.parent.Set(i)) < c.Support {
				return false, nil
			}
		}
	}
	return true, nil
}
