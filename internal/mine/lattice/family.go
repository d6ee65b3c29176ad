package lattice

import (
	"slices"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/dedup"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
)

// MaxNarrowSlots is the most slots for which a family's children get an array
// of counters each. Beyond it, most pairs of slots never meet in a graph.
const MaxNarrowSlots = 320

// Family is a frequent pattern with the children that are grown from it. All
// positions are canonical ones.
type Family struct {
	// Source names the pattern's own parent in the stored instance table.
	Source uint32
	// Number is the pattern's place in its slice, by which witnesses name it.
	Number uint32
	// Routes lead from the source to the pattern. There are none if the table lists
	// the pattern's own instances, as it does for a single vertex.
	Routes   []Route
	Vertices []graph.Label
	// Slots lists all the pattern's frequent extensions, in order, also those
	// whose child is grown from another parent. A child's extension at an
	// inherited position can only be frequent if it is one of these.
	Slots    []Slot
	Children []Child
	// Draft is set while the children are still to be chosen.
	Draft *Draft
}

// Slot is an extension that a graph may offer to an instance.
type Slot struct {
	Extension
	// Copies is how many such edges the pattern has already.
	Copies uint32
}

// Child is a frequent pattern with one edge more than its parent.
type Child struct {
	Label      []byte
	Support    uint32
	Symmetries canon.Group
	// Routes has one entry for each slot of the parent that gives this child.
	Routes []Route
}

// Route turns an instance of a parent into an instance of its child.
type Route struct {
	Slot
	// Place gives the child's position for each of the parent's, and last for
	// the new vertex, if there is one.
	Place []uint16
	Rule  dedup.Rule
}

// Counters returns the size of the array of counters for a child of f: one for
// each slot, and one for each code at the new vertex.
func (f *Family) Counters(child *Child, alphabet *Alphabet) int {
	if len(f.Slots) > MaxNarrowSlots {
		return 0
	}
	if route := &child.Routes[0]; route.IsLeaf() {
		return len(f.Slots) + len(alphabet.Kinds(route.Kind.Far()))
	}
	return len(f.Slots)
}

// FindSlot returns -1 for an extension that is not frequent.
func (f *Family) FindSlot(x Extension) int32 {
	if i, found := slices.BinarySearchFunc(f.Slots, x, func(s Slot, x Extension) int { return s.Compare(x) }); found {
		return int32(i)
	}
	return -1
}

func (f *Family) append(b []byte) []byte {
	b = wire.AppendList(appendRoutes(wire.Append(wire.Append(b, f.Source), f.Number), f.Routes), f.Vertices)
	b = wire.Append(b, len(f.Slots))
	for _, slot := range f.Slots {
		b = wire.Append(slot.Append(b), slot.Copies)
	}
	b = wire.Append(b, len(f.Children))
	for i := range f.Children {
		child := &f.Children[i]
		b = wire.Append(wire.AppendText(b, child.Label), child.Support)
		b = appendRoutes(appendGroup(b, child.Symmetries), child.Routes)
	}
	if b = wire.Append(b, wire.Bit(f.Draft != nil)); f.Draft != nil {
		b = f.Draft.append(b)
	}
	return b
}

func appendGroup(b []byte, symmetries canon.Group) []byte {
	b = wire.Append(b, len(symmetries))
	for _, symmetry := range symmetries {
		b = wire.AppendList(b, symmetry)
	}
	return b
}

func appendRoutes(b []byte, routes []Route) []byte {
	b = wire.Append(b, len(routes))
	for i := range routes {
		route := &routes[i]
		b = wire.AppendList(wire.AppendList(wire.Append(route.Append(b), route.Copies), route.Place), route.Rule)
	}
	return b
}

// familyReader unpacks families into few allocations.
type familyReader struct {
	wire.Reader
	positions wire.Slab[uint16]
	labels    wire.Slab[graph.Label]
	groups    wire.Slab[[]uint16]
	slots     wire.Slab[Slot]
	counted   wire.Slab[Counted]
	classes   wire.Slab[uint32]
}

func (r *familyReader) family(f *Family, children []Child, routes *[]Route) {
	f.Source, f.Number, f.Routes, f.Vertices = r.Uint32(), r.Uint32(), r.routes(routes), wire.List(&r.Reader, &r.labels)
	f.Slots = r.slots.Take(r.Int())
	for i := range f.Slots {
		f.Slots[i] = r.slot()
	}
	f.Children = children[:r.Int()]
	for i := range f.Children {
		child := &f.Children[i]
		child.Label, child.Support, child.Symmetries, child.Routes = r.Text(), r.Uint32(), r.group(), r.routes(routes)
	}
	if r.Int() == 1 {
		f.Draft = r.draft()
	}
}

func (r *familyReader) group() canon.Group {
	symmetries := r.groups.Take(r.Int())
	for i := range symmetries {
		symmetries[i] = wire.List(&r.Reader, &r.positions)
	}
	return symmetries
}

func (r *familyReader) slot() Slot { return Slot{ReadExtension(&r.Reader), r.Uint32()} }

func (r *familyReader) routes(free *[]Route) []Route {
	n := r.Int()
	routes := (*free)[:n:n]
	*free = (*free)[n:]
	for i := range routes {
		routes[i] = Route{r.slot(), wire.List(&r.Reader, &r.positions), wire.List(&r.Reader, &r.positions)}
	}
	return routes
}
