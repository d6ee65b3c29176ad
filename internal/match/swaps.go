package match

import (
	"cmp"
	"slices"

	"github.com/gravel/gravel/internal/base/wire"
)

// Any one embedding shows that a graph holds a pattern, so of two choices that a symmetry
// of the graph exchanges, only the lower need be tried. That keeps a search from trying
// the like limbs of a hub, or the members of a clique, in every order. The least embedding
// passes this rule, and the ones that break the pattern's own symmetry too.

// swap says that a symmetry of the graph exchanges a vertex with a lower one. It moves
// nothing else, but for the like trees that may hang on the two.
type swap struct {
	// lower is none if there is no such vertex. stem is the neighbour that two trees hang
	// on, and none for twins.
	lower, stem int32
}

// findSwaps returns one for each vertex, or an empty list if all would be none.
func (h *host) findSwaps() []swap {
	swaps := slices.Repeat([]swap{{none, none}}, len(h.vertices))
	h.findLikeTrees(swaps)
	h.findTwins(swaps)
	if !slices.ContainsFunc(swaps, func(s swap) bool { return s.lower != none }) {
		return []swap{}
	}
	return swaps
}

// findLikeTrees peels leaves off the graph, and numbers the forms of the trees so freed.
func (h *host) findLikeTrees(swaps []swap) {
	type peeled struct {
		stem, form, root uint32
	}
	left, forms := make([]uint32, len(h.vertices)), make([]uint32, len(h.vertices))
	var leaves, below []uint32
	for v := range left {
		if left[v] = uint32(len(h.arcsOf(uint32(v)))); left[v] == 1 {
			leaves = append(leaves, uint32(v))
		}
	}
	var trees []peeled
	var key []byte
	numbers := map[string]uint32{}
	for ; len(leaves) > 0; leaves = leaves[1:] {
		v, stem := leaves[0], arc{to: leaves[0]}
		below = below[:0]
		for _, a := range h.arcsOf(v) {
			if forms[a.to] == 0 {
				stem = a
			} else {
				below = append(below, forms[a.to])
			}
		}
		if stem.to == v { // a loop, or the last vertex of a whole tree
			continue
		}
		slices.Sort(below)
		key = wire.AppendEach(wire.Append(wire.Append(wire.Append(key[:0], h.vertices[v].label), stem.kind), stem.copies), below)
		if forms[v] = numbers[string(key)]; forms[v] == 0 {
			forms[v] = uint32(len(numbers) + 1)
			numbers[string(key)] = forms[v]
		}
		trees = append(trees, peeled{stem.to, forms[v], v})
		if left[stem.to]--; left[stem.to] == 1 {
			leaves = append(leaves, stem.to)
		}
	}
	slices.SortFunc(trees, func(a, b peeled) int {
		return cmp.Or(cmp.Compare(a.stem, b.stem), cmp.Compare(a.form, b.form), cmp.Compare(a.root, b.root))
	})
	for i := 1; i < len(trees); i++ {
		if last, t := trees[i-1], trees[i]; last.stem == t.stem && last.form == t.form {
			swaps[t.root] = swap{int32(last.root), int32(t.stem)}
		}
	}
}

// findTwins finds vertices with the same arcs to all others. Digests name the pairs
// that are worth comparing.
func (h *host) findTwins(swaps []swap) {
	digest := func(a arc, to uint32) uint64 {
		x := (uint64(a.kind)*0x9e3779b97f4a7c15 ^ uint64(to)<<32 ^ uint64(a.copies)) * 0xd6e8feb86659fd93
		return (x ^ x>>29) * 0x9e3779b97f4a7c15
	}
	sums, last := make([]uint64, len(h.vertices)), map[uint64]uint32{}
	for v := range uint32(len(sums)) {
		arcs := h.arcsOf(v)
		for _, a := range arcs {
			sums[v] += digest(a, a.to)
		}
		if len(arcs) < 2 {
			continue
		}
		if u, ok := last[sums[v]]; ok && h.areTwins(u, v) {
			swaps[v] = swap{int32(u), none}
		}
		last[sums[v]] = v
		for _, a := range slices.Backward(arcs) {
			if a.to < v && swaps[v].lower == none && sums[v]-digest(a, a.to) == sums[a.to]-digest(a, v) && h.areTwins(a.to, v) {
				swaps[v] = swap{int32(a.to), none}
			}
		}
	}
}

func (h *host) areTwins(u, v uint32) bool {
	return h.vertices[u].label == h.vertices[v].label && len(h.arcsOf(u)) == len(h.arcsOf(v)) && !slices.ContainsFunc(h.arcsOf(v), func(a arc) bool {
		if a.to == u || a.to == v {
			a.to = u + v - a.to
		}
		return h.copies(u, a.kind, a.to) != a.copies
	})
}

// mirrors reports whether a place's choice of v would only repeat a lower one.
func (c *backjumper) mirrors(depth int, v uint32) bool {
	s := c.swaps[v]
	if s.lower == none || c.vertices[s.lower].used || s.stem != none && depth > 0 && c.image[c.plan.places[depth].entry.from] != uint32(s.stem) {
		return false
	}
	// Any of these could have taken the lower one.
	for place := range depth {
		if c.plan.places[place].label == c.vertices[v].label {
			c.blame(depth, place)
		}
	}
	return true
}
