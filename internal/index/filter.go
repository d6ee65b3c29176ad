package index

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/match"
)

// sieve finds some of the catalogue's fragments in graphs.
type sieve struct {
	fragments []fragment
	// tree is nil if there are no fragments.
	tree *match.Tree
}

func newSieve(fragments []fragment, workers int) (*sieve, error) {
	s := &sieve{fragments: fragments}
	// The catalogue's limits keep the tree small enough for any budget.
	slicer := match.NewSlicer(math.MaxInt, workers, func(tree *match.Tree) error {
		s.tree = tree
		return nil
	})
	var g graph.Graph
	for _, f := range fragments {
		readLabel(f.label, &g)
		if err := slicer.Add(&g); err != nil {
			return nil, err
		}
	}
	return s, slicer.Flush()
}

// filter narrows a set down to the graphs that have a query's fragments. It is
// not safe for concurrent use.
type filter struct {
	*sieve
	lists  *lists
	walker *match.Walker
	graphs int
}

func (s *sieve) filter(ctx context.Context, lists *lists, graphs int) *filter {
	f := &filter{sieve: s, lists: lists, graphs: graphs}
	if s.tree != nil {
		f.walker = s.tree.NewWalker(ctx, false)
	}
	return f
}

// narrowed is what the index knows of a query.
type narrowed struct {
	candidates *roaring.Bitmap
	// fragments counts the lists that were intersected.
	fragments int
	// parts holds the numbers of those from the catalogue, as varints.
	parts []byte
	// exact says that the query is a fragment, so all candidates are answers.
	exact bool
	// rarity has a weight for each edge, higher where fewer graphs have its like.
	rarity []float64
}

// narrow intersects the lists of a query's fragments, the shortest first, and
// without those that lie inside another. It stops once fewer than enough graphs are left.
func (f *filter) narrow(query *graph.Graph, enough int) (n narrowed, err error) {
	var held []fragment
	if held, n.rarity, err = f.fragmentsOf(query); err != nil {
		return n, err
	}
	n.candidates = roaring.New()
	if n.exact = len(held) == 0; n.exact {
		n.candidates.AddRange(0, uint64(f.graphs))
	}
	implied := map[int]bool{}
	for _, part := range held {
		for in := wire.NewReader(part.parts); in.More(); {
			implied[in.Int()] = true
		}
		if implied[part.number] {
			continue
		}
		if part.number > 0 {
			n.parts = wire.Append(n.parts, part.number)
		}
		list, err := f.lists.get(part.edges, part.label)
		if err != nil {
			return n, err
		}
		if n.fragments++; n.fragments == 1 {
			n.candidates = list.Clone()
		} else {
			n.candidates.And(list)
		}
		n.exact = n.exact || part.edges == len(query.Edges) && verticesOf(part.label) == len(query.Vertices)
		if n.candidates.GetCardinality() < uint64(enough) {
			break
		}
	}
	return n, nil
}

// fragmentsOf returns the fragments that a query holds, by rising support and
// falling size, so each comes before its own parts.
func (f *filter) fragmentsOf(query *graph.Graph) (held []fragment, rarity []float64, err error) {
	supports := map[string]int{}
	err = smallLabels(query, func(label []byte) error {
		support, seen := supports[string(label)]
		isEdge := len(rarity) < len(query.Edges)
		if !seen {
			part := fragment{label: slices.Clone(label), edges: int(wire.Bit(isEdge))}
			list, err := f.lists.get(part.edges, part.label)
			if err != nil {
				return err
			}
			support = int(list.GetCardinality())
			part.support, supports[string(label)] = support, support
			held = append(held, part)
		}
		if isEdge {
			rarity = append(rarity, math.Log(2*float64(f.graphs+1)/float64(support+1)))
		}
		return nil
	})
	if err == nil && f.walker != nil {
		var row match.Row
		row, err = f.walker.Match(query)
		for _, p := range row.Patterns {
			held = append(held, f.fragments[p])
		}
	}
	slices.SortStableFunc(held, func(a, b fragment) int {
		return cmp.Or(cmp.Compare(a.support, b.support), cmp.Compare(b.edges, a.edges))
	})
	return held, rarity, err
}
