package layout

import (
	"math"
	"slices"
)

// leafSpacing is the least distance between the neighbours of a hub.
const leafSpacing = 0.8

// block is a biconnected component, laid out on its own.
type block struct {
	*figure
	members []int
	// height is the length of the longest way on through the block.
	height int
}

// limb is all that hangs on a pivot through one block. Its first vertex belongs
// to that block.
type limb struct {
	pivot   int
	members []int
}

// assembly hangs the blocks of a figure on each other.
type assembly struct {
	*figure
	straight func(v int) bool
	blocksAt [][]*block
	placed   []bool
	order    []int
	limbs    []limb
}

// assemble places every vertex, and returns the limbs, the outermost first.
func assemble(f *figure, straight func(v int) bool) []limb {
	n := len(f.at)
	a := &assembly{figure: f, straight: straight, blocksAt: make([][]*block, n), placed: make([]bool, n), order: make([]int, 0, n)}
	// A tree grows from an end of its longest path, and anything else from its
	// largest ring system.
	order, _ := f.reach(0)
	end := order[n-1]
	var root *block
	for _, members := range f.blocks() {
		b := &block{figure: f.induced(members), members: members}
		if len(members) == 2 {
			degree := max(len(f.neighbours[members[0]]), len(f.neighbours[members[1]]))
			b.at[1] = complex(spoke(2*math.Pi/float64(degree)), 0)
		} else {
			b.placeBlock()
		}
		for _, v := range members {
			a.blocksAt[v] = append(a.blocksAt[v], b)
		}
		if root == nil || len(members) > len(root.members) || len(root.members) == 2 && slices.Contains(members, end) {
			root = b
		}
	}
	a.measure(root, -1)
	a.put(root, -1, func(p Point) Point { return p }, 1)
	return a.limbs
}

// spoke returns the length at which edges that are an angle apart end far enough
// from each other.
func spoke(angle float64) float64 {
	return max(1, leafSpacing/2/math.Sin(min(max(angle, 0.02), math.Pi)/2))
}

func (a *assembly) measure(b *block, entry int) int {
	for _, v := range b.members {
		for _, child := range a.blocksAt[v] {
			if v != entry && child != b {
				b.height = max(b.height, a.measure(child, v))
			}
		}
	}
	b.height += len(b.members) - 1
	return b.height
}

// put moves a block into place, and then all that hangs on it. A chain's next
// bend is to the given side.
func (a *assembly) put(b *block, entry int, move func(Point) Point, side float64) {
	for i, v := range b.members {
		if v != entry {
			a.at[v], a.placed[v], a.order = move(b.at[i]), true, append(a.order, v)
		}
	}
	for _, v := range b.members {
		if v != entry && len(a.blocksAt[v]) > 1 {
			a.branch(v, b, side)
		}
	}
}

// branch spreads the blocks that hang on v evenly over its free side.
func (a *assembly) branch(v int, parent *block, side float64) {
	gap, children := a.freeGap(v), a.children(v, parent, side)
	ahead, spare := Heading(gap.From+gap.Width/2), gap.Width
	for _, child := range children {
		spare -= child.wedge(v).Width
	}
	between := spare / float64(len(children)+1)
	if len(children) == 1 && len(parent.members) == 2 && len(children[0].members) == 2 && !a.straight(v) {
		gap.From += side * math.Pi / 3
	}
	for _, child := range children {
		wedge, size := child.wedge(v), 1.0
		if len(child.members) == 2 {
			size = max(1, spoke(between)/Length(child.at[1]))
		}
		origin, turn := child.at[slices.Index(child.members, v)], Scale(Heading(gap.From+between-wedge.From), size)
		next := side
		if bend := Cross(ahead, Heading(gap.From+between+wedge.Width/2)); math.Abs(bend) > 1e-6 {
			next = -math.Copysign(1, bend)
		}
		gap.From += between + wedge.Width
		first := len(a.order)
		a.put(child, v, func(p Point) Point { return a.at[v] + (p-origin)*turn }, next)
		a.limbs = append(a.limbs, limb{v, a.order[first:]})
	}
}

// children returns the blocks on v in the order of their angles. The highest go in
// the middle, and of two the higher goes to the given side.
func (a *assembly) children(v int, parent *block, side float64) (ordered []*block) {
	byHeight := slices.DeleteFunc(slices.Clone(a.blocksAt[v]), func(b *block) bool { return b == parent })
	slices.SortStableFunc(byHeight, func(x, y *block) int { return y.height - x.height })
	for i, child := range byHeight {
		if (i%2 == 0) == (side > 0) {
			ordered = append(ordered, child)
		} else {
			ordered = slices.Insert(ordered, 0, child)
		}
	}
	return ordered
}

// freeGap returns the gap between the placed edges at v that leads into the open.
func (a *assembly) freeGap(v int) (best Gap) {
	var directions []Point
	for _, w := range a.neighbours[v] {
		if a.placed[w] {
			directions = append(directions, a.at[w]-a.at[v])
		}
	}
	widest := Widest(directions)
	if widest.Width > math.Pi*0.9 {
		return widest
	}
	least := math.Inf(1)
	for _, gap := range Gaps(directions) {
		if crowding := a.crowding(a.at[v]+Heading(gap.From+gap.Width/2), a.placed); crowding < least-1e-6 {
			best, least = gap, crowding
		}
	}
	return best
}

// wedge returns the angles that the block's own edges take up at v.
func (b *block) wedge(v int) Gap {
	i := slices.Index(b.members, v)
	var directions []Point
	for _, j := range b.neighbours[i] {
		directions = append(directions, b.at[j]-b.at[i])
	}
	outside := Widest(directions)
	return Gap{outside.From + outside.Width, 2*math.Pi - outside.Width}
}
