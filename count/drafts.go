package count

import (
	"cmp"
	"context"
	"slices"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/stage"
)

// draft adds a pattern's family with its children left open.
func (b *familyBuilder) draft(pattern member, frequent []lattice.Counted) {
	if len(frequent) == 0 {
		return
	}
	b.decode(pattern.Label, pattern.Symmetries)
	d := lattice.Draft{Label: pattern.Label, Symmetries: pattern.Symmetries, Frequent: frequent}
	slices.SortStableFunc(frequent, func(x, y lattice.Counted) int { return cmp.Compare(y.Support, x.Support) })
	// Evidence proves something only if it covers all instances.
	if !pattern.incomplete && len(frequent) > 1 {
		for d.Examined < min(len(frequent), lattice.MostExamined) && frequent[d.Examined].Support == pattern.Support {
			d.Examined++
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
	return buildFamilies(ctx, j, in, stage.Branch{}, nil, list, func(b *familyBuilder) patternFunc[int] {
		return func(_ *results.Batch, i int, frequent []lattice.Counted) error {
			f, children := pass.Families[i], pass.Evidence[i].Children()
			b.decode(f.Draft.Label, f.Draft.Symmetries)
			b.build(member{Child: new(lattice.Child), number: f.Number, familyNumber: uint32(i)}, frequent, func(x lattice.Extension) (canon.Form, bool) {
				return b.labelIf(children&lattice.ClassBit(f.Draft.ClassOf[f.FindSlot(x)]) != 0, x)
			})
			return nil
		}
	})
}
