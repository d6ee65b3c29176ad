package count

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/stage"
)

// A search that skips patterns cannot leave a child to one fixed parent, since that may
// have been skipped. Each pattern offers the children that it needs instead, and the
// offers meet in sorted runs keyed by canonical label.

// Group leaves each child among a level's offers to the first family that offers it. Every
// family knows the child's whole support, and can grow all its instances.
func Group(ctx context.Context, j *job.Job, offers []stage.Branch, alphabet *lattice.Alphabet) ([]stage.Branch, error) {
	g := grouper{Job: j, workers: j.Budget.Fit(15, budget.MiB)}
	first, err := g.firstOffers(ctx, offers)
	if err != nil {
		return nil, err
	}
	var kept []stage.Branch
	g.offers = 0
	for _, b := range offers {
		if b, err = g.keep(ctx, b, first, alphabet); err != nil {
			return nil, err
		} else if b.Patterns > 0 {
			kept = append(kept, b)
		}
	}
	return kept, nil
}

// grouper numbers the offers as it walks them.
type grouper struct {
	*job.Job
	workers, offers int
}

// offered is a block of families, and the number of its first child.
type offered struct {
	lattice.FamilyBlock
	first uint32
}

// walk works on a branch's blocks on all cores, and takes the results in order.
func (g *grouper) walk(ctx context.Context, b stage.Branch, work func(worker int, o offered) ([]lattice.FamilyBlock, error), take func([]lattice.FamilyBlock) error) error {
	return parallel.Pipeline[offered, []lattice.FamilyBlock]{
		Workers: g.workers,
		Produce: func(_ context.Context, emit func(offered, int) error) (err error) {
			cursor := g.Store.Scan(b.Families)
			for err == nil && cursor.Next() {
				o := offered{slices.Clone(cursor.Value()), uint32(g.offers)}
				g.offers += o.Size().Children
				err = emit(o, 0)
			}
			return cmp.Or(cursor.Close(), err)
		},
		Transform: func(_ context.Context, worker int, o offered) ([]lattice.FamilyBlock, error) { return work(worker, o) },
		Consume:   take,
	}.Run(ctx)
}

// firstOffers returns the number of the first offer of each label.
func (g *grouper) firstOffers(ctx context.Context, offers []stage.Branch) (bitset.Set, error) {
	byLabel := kv.NewSorter(g.Store)
	feeds := make([]*kv.Feed, g.workers)
	for i := range feeds {
		feeds[i] = byLabel.Feed(g.Budget.Share(40) / g.workers)
	}
	feed := func(worker int, o offered) (_ []lattice.FamilyBlock, err error) {
		var key []byte
		for _, f := range o.Families() {
			for _, child := range f.Children {
				// The hash spares the sorter the long beginnings that labels share.
				key = wire.AppendText(binary.BigEndian.AppendUint64(key[:0], xxhash.Sum64(child.Label)), child.Label)
				key = binary.BigEndian.AppendUint32(key, o.first)
				err, o.first = cmp.Or(err, feeds[worker].Add(key, nil)), o.first+1
			}
		}
		return nil, err
	}
	for _, b := range offers {
		if err := g.walk(ctx, b, feed, func([]lattice.FamilyBlock) error { return nil }); err != nil {
			return nil, err
		}
	}
	if err := g.Budget.Check(fmt.Sprintf("a level of %d patterns", g.offers), g.offers/8, 30); err != nil {
		return nil, err
	}
	first := bitset.New(g.offers)
	var last []byte
	return first, byLabel.Drain(ctx, func(key, _ []byte) error {
		if label := key[:len(key)-4]; !bytes.Equal(label, last) {
			first.Add(binary.BigEndian.Uint32(key[len(label):]))
			last = append(last[:0], label...)
		}
		return nil
	})
}

// keep returns a branch with only the wanted offers.
func (g *grouper) keep(ctx context.Context, b stage.Branch, wanted bitset.Set, alphabet *lattice.Alphabet) (stage.Branch, error) {
	w := g.Store.NewWriter()
	defer w.Discard()
	b.Patterns = 0
	err := g.walk(ctx, b, func(_ int, o offered) ([]lattice.FamilyBlock, error) {
		var out lattice.FamilyWriter
		for _, f := range o.Families() {
			f.Children = slices.DeleteFunc(f.Children, func(lattice.Child) bool {
				o.first++
				return !wanted.Has(o.first - 1)
			})
			if len(f.Children) > 0 {
				out.Add(&f, alphabet)
			}
		}
		return out.Take(), nil
	}, func(blocks []lattice.FamilyBlock) (err error) {
		for _, block := range blocks {
			b.Patterns, err = b.Patterns+block.Size().Children, cmp.Or(err, w.Append(block))
		}
		return err
	})
	if err == nil {
		b.Families, err = w.Finish()
	}
	return b, err
}
