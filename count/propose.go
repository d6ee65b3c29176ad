package count

import (
	"slices"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// proposer lists the claims of patterns, for one goroutine.
type proposer struct {
	limits  lattice.Limits
	support uint32
	// offers says that the search skips patterns, so that no parent's absence proves anything.
	offers bool
	// level has all frequent patterns of this size, and numbers those of the slice.
	level   lattice.Survivors
	numbers map[string]uint32
	// types lists the frequent edges at the labels that need it.
	types map[graph.Label][]lattice.Extension

	families familyBuilder
	labeller canon.Labeller
	pruner   lattice.Pruner
}

// newProposer returns one that can be copied for each goroutine.
func (s *settler) newProposer(support uint32) (p proposer, err error) {
	p = proposer{limits: s.Limits, support: support, offers: s.Offers(), types: map[graph.Label][]lattice.Extension{}}
	if support == 0 || slices.Max(s.witnessed) >= min(support, manyGraphs) {
		p.numbers = make(map[string]uint32, s.pass.Patterns)
		if p.level, err = s.Level(); err != nil {
			return p, err
		}
	}
	number := 0
	for _, f := range s.pass.Families {
		for i := range f.Children {
			if p.numbers != nil {
				p.numbers[string(f.Children[i].Label)] = uint32(number)
			}
			if route := &f.Children[i].Routes[0]; route.IsLeaf() && s.witnessed[number] >= max(1, support) {
				p.types[route.Kind.Far()] = nil
			}
			number++
		}
	}
	if len(p.types) == 0 {
		return p, nil
	}
	return p, s.Census.EachType(s.Store, func(near uint32, x lattice.Counted) error {
		if types, wanted := p.types[graph.Label(near)]; wanted {
			p.types[graph.Label(near)] = append(types, x.Extension)
		}
		return nil
	})
}

func (p *proposer) propose(out *proposal) {
	b := &p.families
	b.labeller = &p.labeller
	b.decode(out.Label, out.Symmetries)
	extensions := out.counted
	if out.witnessed >= max(1, p.support) {
		extensions = p.appendUnseen(extensions, out.member)
	}
	for i := range extensions {
		extensions[i].Extension = b.parentClass.Of(extensions[i].Extension)
	}
	for _, x := range lattice.SortCounted(extensions) {
		if bound := x.Support + out.witnessed; bound >= p.support && p.limits.Allows(&b.shape, x.Extension) {
			p.claim(out, x.Extension, bound)
		}
	}
}

// appendUnseen appends every extension that a pattern could have frequently, although no
// instance has it: its parent's slots, and the frequent edges at its new vertex.
func (p *proposer) appendUnseen(list []lattice.Counted, m member) []lattice.Counted {
	route := &m.Routes[0]
	for _, slot := range m.family.Slots {
		list = append(list, lattice.Counted{Extension: slot.Move(route.Place)})
	}
	if !route.IsLeaf() {
		return list
	}
	added := route.Place[len(m.family.Vertices)]
	for _, x := range p.types[route.Kind.Far()] {
		list = append(list, lattice.Counted{Extension: x.Move([]uint16{added})})
		for v, label := range p.families.shape.Vertices {
			if x.IsLeaf() && label == x.Kind.Far() && uint16(v) != added {
				list = append(list, lattice.Counted{Extension: lattice.Closing(added, uint16(v), x.Kind)})
			}
		}
	}
	return list
}

// claim adds an extension, unless its child has an infrequent parent.
func (p *proposer) claim(out *proposal, x lattice.Extension, bound uint32) {
	b, child := &p.families, &candidate{graphs: out.witnessed}
	if out.witnessed >= min(p.support, manyGraphs) && p.numbers != nil && !p.findParents(child, x) {
		return
	}
	form, owns := b.label(x)
	if owns = owns || p.offers; !owns && out.witnessed == 0 {
		return // Its support is known, and it needs no witnesses from here.
	}
	if form.Label == nil {
		form, _ = b.labelIf(true, x)
	}
	child.label = string(form.Label)
	out.candidates = append(out.candidates, child)
	out.claims = append(out.claims, claim{Slot: lattice.Slot{Extension: x, Copies: b.copies(x)}, bound: bound, place: b.positions.Clone(form.Position), owns: owns})
}

func (p *proposer) findParents(child *candidate, x lattice.Extension) (frequent bool) {
	x.Apply(&p.families.shape)
	defer x.Undo(&p.families.shape)
	for label := range p.pruner.Parents(&p.families.shape) {
		if number, inSlice := p.numbers[string(label)]; inSlice {
			child.parents = append(child.parents, number)
		} else if !p.offers && !p.level.MayHave(label) {
			return false
		}
	}
	return true
}
