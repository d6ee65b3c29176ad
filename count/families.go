package count

import (
	"slices"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/dedup"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// familyBuilder turns the frequent extensions of patterns into families. A child has
// many parents. Unless the search skips patterns, exactly one keeps it, without asking the others.
type familyBuilder struct {
	labeller *canon.Labeller
	alphabet *lattice.Alphabet
	newest   newestEdge
	out      lattice.FamilyWriter

	shape                   graph.Shape
	family                  lattice.Family
	parentClass, childClass lattice.Classes
	inverse, rule           []uint16
	positions               wire.Slab[uint16]
	labels                  wire.Slab[byte]
	routes                  []lattice.Route
}

// addVertex adds the family of the single vertex with the given label.
func (b *familyBuilder) addVertex(label graph.Label, frequent []lattice.Counted) {
	b.shape.Vertices, b.shape.Edges = append(b.shape.Vertices[:0], label), b.shape.Edges[:0]
	b.takeUp(nil)
	b.build(member{Child: new(lattice.Child), familyNumber: uint32(label)}, frequent, b.label)
}

// add adds the family of a pattern, if it has children of its own, given one extension
// from each frequent class.
func (b *familyBuilder) add(pattern member, frequent []lattice.Counted) {
	if len(frequent) > 0 {
		b.decode(pattern.Label, pattern.Symmetries)
		b.build(pattern, frequent, b.label)
	}
}

// decode turns to a pattern.
func (b *familyBuilder) decode(label []byte, symmetries canon.Group) {
	canon.Decode(label, &b.shape)
	b.takeUp(symmetries)
}

// takeUp turns to the pattern in shape.
func (b *familyBuilder) takeUp(symmetries canon.Group) {
	b.parentClass.Reset(symmetries, len(b.shape.Vertices))
	b.newest.reset(&b.shape)
}

// build adds the family of the pattern in hand. keeps returns the form of the child that
// an extension gives, if the family is to have it.
func (b *familyBuilder) build(pattern member, frequent []lattice.Counted, keeps func(lattice.Extension) (canon.Form, bool)) {
	f := &b.family
	f.Source, f.Number, f.Routes, f.Slots, f.Children, b.routes = pattern.familyNumber, pattern.number, pattern.Routes, f.Slots[:0], f.Children[:0], b.routes[:0]
	// Every part of a very large family repeats its slots.
	part := max(lattice.MaxNarrowSlots, len(frequent)/16)
	for i, x := range frequent {
		if form, ok := keeps(x.Extension); ok {
			f.Children = append(f.Children, b.child(x, form))
		}
		if len(f.Children) == part || len(f.Children) > 0 && i == len(frequent)-1 {
			if len(f.Slots) == 0 {
				b.listSlots(frequent)
			}
			f.Vertices = b.shape.Vertices
			b.out.Add(f, b.alphabet)
			f.Children, b.routes = f.Children[:0], b.routes[:0]
		}
	}
}

func (b *familyBuilder) listSlots(frequent []lattice.Counted) {
	for _, x := range frequent {
		copies := b.copies(x.Extension)
		for _, member := range b.parentClass.Members(x.Extension, nil) {
			b.family.Slots = append(b.family.Slots, lattice.Slot{Extension: member, Copies: copies})
		}
	}
	slices.SortFunc(b.family.Slots, func(x, y lattice.Slot) int { return x.Compare(y.Extension) })
}

func (b *familyBuilder) copies(x lattice.Extension) (copies uint32) {
	if !x.IsLeaf() {
		for _, e := range b.shape.Edges {
			copies += wire.Bit(lattice.Of(e) == x)
		}
	}
	return copies
}

// form turns to the child that is in shape.
func (b *familyBuilder) form() canon.Form {
	form := b.labeller.Form(&b.shape)
	b.childClass.Reset(form.Symmetries, len(form.Position))
	return form
}

// labelIf returns the form of the child that x gives, if that is wanted.
func (b *familyBuilder) labelIf(wanted bool, x lattice.Extension) (canon.Form, bool) {
	if !wanted {
		return canon.Form{}, false
	}
	x.Apply(&b.shape)
	defer x.Undo(&b.shape)
	return b.form(), true
}

// label returns the form of the child that x gives, if x adds its newest edge.
func (b *familyBuilder) label(x lattice.Extension) (canon.Form, bool) {
	x.Apply(&b.shape)
	defer x.Undo(&b.shape)
	ties := b.newest.contenders(&b.shape, x)
	if ties == nil {
		return canon.Form{}, false
	}
	form := b.form()
	class := func(tie contender) lattice.Extension {
		if x.IsLeaf() {
			return b.childClass.Of(lattice.Leaf(form.Position[tie.far], 0))
		}
		return lattice.Of(b.shape.Edges[tie.edge]).Move(form.Position)
	}
	last := class(ties[0])
	for _, tie := range ties[1:] {
		if other := class(tie); other.Compare(last) > 0 {
			last = other
		}
	}
	if x.IsLeaf() {
		return form, last == class(ties[0])
	}
	return form, slices.Contains(b.childClass.Members(last, nil), class(ties[0]))
}

// child records a child with a route from every extension in the class of x.
func (b *familyBuilder) child(x lattice.Counted, form canon.Form) lattice.Child {
	child := lattice.Child{Label: b.labels.Clone(form.Label), Support: x.Support}
	for _, symmetry := range form.Symmetries {
		child.Symmetries = append(child.Symmetries, b.positions.Clone(symmetry))
	}
	first := len(b.routes)
	b.routes = append(b.routes, lattice.Route{Place: b.positions.Clone(form.Position)})
	members := b.parentClass.Members(x.Extension, func(from int, symmetry []uint16) {
		known := b.routes[first+from].Place
		place := b.positions.Clone(known)
		for v, image := range symmetry {
			place[image] = known[v]
		}
		b.routes = append(b.routes, lattice.Route{Place: place})
	})
	child.Routes = b.routes[first:]
	copies := b.copies(x.Extension)
	for i, member := range members {
		route := &child.Routes[i]
		route.Slot = lattice.Slot{Extension: member, Copies: copies}
		if len(form.Symmetries) > 0 {
			route.Rule = b.ruleOf(route)
		}
	}
	return child
}

// ruleOf finds the edges that a symmetry of the child puts in the place of the
// route's own.
func (b *familyBuilder) ruleOf(route *lattice.Route) dedup.Rule {
	n := len(b.shape.Vertices)
	b.rule = b.rule[:0]
	if route.IsLeaf() {
		for v, at := range route.Place[:n] {
			if b.childClass.Same(at, route.Place[n]) {
				b.rule = append(b.rule, uint16(v))
			}
		}
		return b.positions.Clone(b.rule)
	}
	b.inverse = wire.Resize(b.inverse, n)
	for v, at := range route.Place {
		b.inverse[at] = uint16(v)
	}
	if members := b.childClass.Members(route.Move(route.Place), nil); len(members) > 1 {
		for _, member := range members {
			link := member.Link(n)
			b.rule = append(b.rule, b.inverse[link.From], b.inverse[link.To])
		}
	}
	return b.positions.Clone(b.rule)
}
