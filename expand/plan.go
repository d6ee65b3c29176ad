package expand

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/gravel/gravel/dedup"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/base/unionfind"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/tally"
)

// plan holds the families of one pass, as tables for the kernel. Families and
// children are numbered from 0 in the order of their blocks.
type plan struct {
	alphabet *lattice.Alphabet
	families []family
	children []child
	counters int

	// The families of source s are families[bySource[s-firstSource]:] up to
	// the next source's.
	firstSource uint32
	bySource    []uint32
	// routeIndex indexes the routes of sources that have many families.
	routeIndex map[uint32][]indexedRoute
}

type family struct {
	*lattice.Family
	// sourceSize is the number of vertices of the pattern's source.
	sourceSize int
	entries    []entrance
	// table says which slot an arc to a new vertex fills, with a row for each
	// position and a column for each code. open lists the rows that have slots.
	table  []uint16
	stride int
	open   []uint16
	// bitwise says that the family suits growByMask.
	bitwise bool
	// closing lists the other slots.
	closing []closingSlot
	// closingSlots marks those, and ruled the slots whose step has a rule.
	closingSlots, ruled uint64
	// steps has an entry for each slot, which is nil unless it gives a child.
	steps                  []*step
	firstCounter, counters int
	// allowance is the weight that the children may have in a graph of no size.
	allowance int
	// evidence is set for a draft.
	evidence lattice.Evidence
}

type closingSlot struct {
	kind     lattice.Kind
	copies   uint32
	slot     int32
	from, to uint16
}

// entrance is a route into a family's pattern.
type entrance struct {
	*lattice.Route
	// kind is that of the arc to look for, with its far label.
	kind lattice.Kind
	code uint8
}

// An entry of a family's table is twice the slot, plus one if that gives a child,
// or else one of these.
const (
	noSlot = 0xfffe
	// searchSlot says to look the arc's kind up among the slots.
	searchSlot = 0xfffc
)

// step is a route out of a family's pattern, with its child's counters.
type step struct {
	rule  dedup.Rule
	route *lattice.Route
	// counter gives, for each slot of the parent, the child's counter for it,
	// counted from firstCounter. It is nil in a wide family.
	counter      []uint16
	firstCounter uint32
	child        uint32
	// from repeats route.From, to spare the kernel a cache miss.
	from uint16
}

type child struct {
	*lattice.Child
	family uint32
	first  *step
}

// newPlan unpacks blocks of families, which it keeps.
func newPlan(ctx context.Context, blocks []lattice.FamilyBlock, alphabet *lattice.Alphabet, workers int) (*plan, error) {
	starts := make([]lattice.Size, len(blocks)+1)
	for i, block := range blocks {
		starts[i+1] = starts[i].Add(block.Size())
	}
	total := starts[len(blocks)]
	p := &plan{alphabet: alphabet, families: make([]family, total.Families), children: make([]child, total.Children), counters: total.Counters}
	var next atomic.Int64
	err := parallel.Each(ctx, min(workers, len(blocks)), func(ctx context.Context, _ int) error {
		c := compiler{plan: p}
		for i := int(next.Add(1)) - 1; i < len(blocks) && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
			c.compile(blocks[i], starts[i])
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	p.indexSources()
	return p, nil
}

func (p *plan) indexSources() {
	p.firstSource = p.families[0].Source
	p.bySource = make([]uint32, p.families[len(p.families)-1].Source-p.firstSource+2)
	for i := range p.families {
		p.bySource[p.families[i].Source-p.firstSource+1]++
	}
	p.routeIndex = map[uint32][]indexedRoute{}
	for s := range p.bySource[1:] {
		p.bySource[s+1] += p.bySource[s]
		if from, to := p.bySource[s], p.bySource[s+1]; to-from > manyFamilies && len(p.families[from].entries) > 0 {
			p.routeIndex[from] = p.indexRoutes(from, to)
		}
	}
}

// inOrder leaves each position of a pattern, or each slot's counter, where it is.
var inOrder = unionfind.New([]uint16(nil), max(lattice.MaxNarrowSlots, graph.MaxShapeEdges+1))

// compiler builds the tables of a plan's families.
type compiler struct {
	plan      *plan
	classes   lattice.Classes
	classOf   []lattice.Extension
	open      []uint16
	entrances wire.Slab[entrance]
	steps     wire.Slab[step]
	pointers  wire.Slab[*step]
	numbers   wire.Slab[uint16]
}

func (c *compiler) compile(block lattice.FamilyBlock, at lattice.Size) {
	families := block.Families()
	for i := range families {
		f := &c.plan.families[at.Families]
		*f = family{Family: &families[i], firstCounter: at.Counters, steps: c.pointers.Take(len(families[i].Slots))}
		c.compileEntrances(f)
		for j := range f.Children {
			first := c.compileSteps(f, &f.Children[j], at)
			c.plan.children[at.Children] = child{&f.Children[j], uint32(at.Families), first}
			f.allowance += childAllowance + settlingCost/int(max(1, f.Children[j].Support))
			at.Children++
			at.Counters += f.Counters(&f.Children[j], c.plan.alphabet)
		}
		c.compileTable(f)
		f.counters = at.Counters - f.firstCounter
		at.Families++
	}
}

func (c *compiler) compileEntrances(f *family) {
	f.sourceSize, f.entries = len(f.Vertices), c.entrances.Take(len(f.Routes))
	for i := range f.Routes {
		route := &f.Routes[i]
		f.entries[i] = entrance{Route: route, kind: route.Kind}
		if route.IsLeaf() {
			f.sourceSize = len(f.Vertices) - 1
			f.entries[i].code = c.plan.alphabet.Code(f.Vertices[route.Place[route.From]], route.Kind)
		} else {
			f.entries[i].kind = route.Kind.To(f.Vertices[route.Place[route.To]])
		}
	}
}

func (c *compiler) compileTable(f *family) {
	f.stride, f.bitwise = 1+c.plan.alphabet.Width(), len(f.Slots) <= maxBitSlots
	f.table = c.numbers.Take(f.stride * len(f.Vertices))
	for i := range f.table {
		f.table[i] = noSlot
	}
	c.open = c.open[:0]
	var kinds []lattice.Kind
	for i, slot := range f.Slots {
		if f.steps[i] != nil && len(f.steps[i].rule) > 0 {
			f.ruled |= 1 << i
		}
		if !slot.IsLeaf() {
			f.closing = append(f.closing, closingSlot{slot.Kind.To(f.Vertices[slot.To]), slot.Copies, int32(i), slot.From, slot.To})
			f.closingSlots |= 1 << i
			continue
		}
		if len(c.open) == 0 || c.open[len(c.open)-1] != slot.From {
			c.open, kinds = append(c.open, slot.From), c.plan.alphabet.Kinds(f.Vertices[slot.From])
		}
		code, entry := slices.Index(kinds, slot.Kind)+1, i<<1|int(wire.Bit(f.steps[i] != nil))
		if code == 0 || entry >= searchSlot {
			entry, f.bitwise = searchSlot, false
		}
		f.table[int(slot.From)*f.stride+code] = uint16(entry)
	}
	f.open = c.numbers.Clone(c.open)
}

func (c *compiler) compileSteps(f *family, pattern *lattice.Child, at lattice.Size) *step {
	steps := c.steps.Take(len(pattern.Routes))
	for i := range steps {
		route := &pattern.Routes[i]
		steps[i] = step{rule: route.Rule, route: route, firstCounter: uint32(at.Counters), child: uint32(at.Children), from: route.From}
		f.steps[f.FindSlot(route.Extension)] = &steps[i]
	}
	switch {
	case len(f.Slots) > lattice.MaxNarrowSlots:
	case len(steps) == 1 && len(pattern.Symmetries) == 0:
		steps[0].counter = inOrder[:len(f.Slots)]
	default:
		c.mergeCounters(f, pattern, steps)
	}
	return &steps[0]
}

// mergeCounters gives one counter to all slots that become extensions of the
// same class in the child, by whichever route.
func (c *compiler) mergeCounters(f *family, pattern *lattice.Child, steps []step) {
	first := &pattern.Routes[0]
	c.classes.Reset(pattern.Symmetries, len(first.Place))
	c.classOf = c.classOf[:0]
	for _, slot := range f.Slots {
		c.classOf = append(c.classOf, c.classes.Of(slot.Move(first.Place)))
	}
	for i := range steps {
		steps[i].counter = c.numbers.Take(len(f.Slots))
		for j, slot := range f.Slots {
			class := c.classOf[j]
			if i > 0 {
				class = c.classes.Of(slot.Move(steps[i].route.Place))
			}
			counter := c.plan.newVertexCounter(f, first, &c.classes, class)
			if counter < 0 {
				counter = slices.Index(c.classOf, class)
			}
			steps[i].counter[j] = uint16(counter)
		}
	}
}

// newVertexCounter returns the counter of a class of extensions if that is one
// of the coded ones at the child's new vertex, and otherwise -1.
func (p *plan) newVertexCounter(f *family, route *lattice.Route, classes *lattice.Classes, class lattice.Extension) int {
	if route.IsLeaf() && class.IsLeaf() && classes.Same(class.From, route.Place[len(f.Vertices)]) {
		if code := p.alphabet.Code(route.Kind.Far(), class.Kind); code > 0 {
			return len(f.Slots) + int(code) - 1
		}
	}
	return -1
}

// classifier returns, for one goroutine, the function by which a tally finds the
// class of a child's extension and its cell.
func (p *plan) classifier() tally.Classify {
	var classes lattice.Classes
	return func(n uint32, x lattice.Extension) (lattice.Extension, int) {
		c := &p.children[n]
		if len(c.Symmetries) == 0 {
			// The kernel asks only about extensions that have no cell.
			return x, -1
		}
		f, route := &p.families[c.family], c.first.route
		classes.Reset(c.Symmetries, len(route.Place))
		class := classes.Of(x)
		for i, counter := range c.first.counter {
			if slot := f.Slots[i]; slot.IsLeaf() == x.IsLeaf() && classes.Of(slot.Move(route.Place)) == class {
				return class, int(c.first.firstCounter) + int(counter)
			}
		}
		return class, -1
	}
}
