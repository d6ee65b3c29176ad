package count

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/stage"
)

// A search that skips patterns cannot leave a child to one fixed parent, since that may
// have been skipped. Each pattern offers the children that it needs instead, and the
// offers meet under their canonical labels.

// draft adds a pattern's family with its children left open.
func (b *familyBuilder) draft(pattern member, frequent []lattice.Counted) {
	if len(frequent) == 0 {
		return
	}
	b.decode(pattern.Label, pattern.Symmetries)
	d := lattice.Draft{Label: pattern.Label, Symmetries: pattern.Symmetries, Frequent: frequent}
	// Only all instances can show that an extension is perfect.
	for i := 0; !pattern.incomplete && i < len(frequent) && d.Candidates < lattice.MostCandidates; i++ {
		if frequent[i].Support == pattern.Support {
			frequent[i], frequent[d.Candidates] = frequent[d.Candidates], frequent[i]
			d.Candidates++
		}
	}
	f := &b.family
	*f = lattice.Family{Source: pattern.familyNumber, Number: pattern.number, Vertices: b.shape.Vertices, Slots: f.Slots[:0], Draft: &d}
	for _, route := range pattern.Routes {
		f.Routes, d.Repeats = append(f.Routes, lattice.Route{Slot: route.Slot, Place: route.Place}), len(route.Rule) > 0
	}
	b.listSlots(frequent)
	d.ClassOf = make([]uint32, len(f.Slots))
	for class, x := range frequent {
		for _, member := range b.parentClass.Members(x.Extension, nil) {
			d.ClassOf[f.FindSlot(member)] = uint32(class)
		}
	}
	b.out.Add(f, b.alphabet)
}

// Offer chooses the children of a pass's drafts by the evidence, and returns their families
// as a branch without instances.
func Offer(ctx context.Context, j *job.Job, pass *stage.Pass, in stage.Pruning) (stage.Branch, error) {
	list := func(_ context.Context, emit func(int, []lattice.Counted) error) error {
		for i, f := range pass.Families {
			if err := emit(i, f.Draft.Frequent); err != nil {
				return err
			}
		}
		return nil
	}
	return buildFamilies(ctx, j, in, nil, list, func(b *familyBuilder) patternFunc[int] {
		return func(_ *results.Batch, i int, frequent []lattice.Counted) error {
			f, children := pass.Families[i], pass.Evidence[i].Children()
			b.decode(f.Draft.Label, f.Draft.Symmetries)
			b.build(member{Child: new(lattice.Child), number: f.Number, familyNumber: uint32(i)}, frequent, func(class int) (canon.Form, bool) {
				return b.labelIf(children&lattice.ClassBit(uint32(class)) != 0, frequent[class].Extension)
			})
			return nil
		}
	})
}

// Group sorts a level's offers by canonical label, and leaves each child to the first family
// that offers it. Every family knows the child's whole support, and can grow all its instances.
func Group(ctx context.Context, j *job.Job, offers []stage.Branch, alphabet *lattice.Alphabet) ([]stage.Branch, error) {
	first, err := firstOffers(ctx, j, offers)
	if err != nil {
		return nil, err
	}
	var kept []stage.Branch
	offer := uint32(0)
	for _, b := range offers {
		w := j.Store.NewWriter()
		defer w.Discard()
		var out lattice.FamilyWriter
		b.Patterns = 0
		err := lattice.EachBlock(ctx, j.Store, b.Families, func(families []lattice.Family) (err error) {
			for _, f := range families {
				f.Children = slices.DeleteFunc(f.Children, func(lattice.Child) bool {
					offer++
					return !first.Has(offer - 1)
				})
				if b.Patterns += len(f.Children); len(f.Children) > 0 {
					out.Add(&f, alphabet)
				}
			}
			for _, block := range out.Take() {
				err = cmp.Or(err, w.Append(block))
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		if b.Families, err = w.Finish(); err != nil {
			return nil, err
		} else if b.Patterns > 0 {
			kept = append(kept, b)
		}
	}
	return kept, nil
}

// firstOffers numbers the offers in order, and returns the first for each label.
func firstOffers(ctx context.Context, j *job.Job, offers []stage.Branch) (bitset.Set, error) {
	byLabel := kv.NewSorter(j.Store)
	feed, count := byLabel.Feed(j.Budget.Share(40)), 0
	var key, last []byte
	for _, b := range offers {
		err := lattice.EachBlock(ctx, j.Store, b.Families, func(families []lattice.Family) (err error) {
			for _, f := range families {
				for _, child := range f.Children {
					// The hash spares the sorter the long beginnings that labels share.
					key = wire.AppendText(binary.BigEndian.AppendUint64(key[:0], xxhash.Sum64(child.Label)), child.Label)
					key = binary.BigEndian.AppendUint32(key, uint32(count))
					err, count = cmp.Or(err, feed.Add(key, nil)), count+1
				}
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	if err := j.Budget.Check(fmt.Sprintf("a level of %d patterns", count), count/8, 40); err != nil {
		return nil, err
	}
	first := bitset.New(count)
	return first, byLabel.Drain(ctx, func(key, _ []byte) error {
		if label := key[:len(key)-4]; !bytes.Equal(label, last) {
			first.Add(binary.BigEndian.Uint32(key[len(label):]))
			last = append(last[:0], label...)
		}
		return nil
	})
}
