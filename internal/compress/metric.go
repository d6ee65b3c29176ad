package compress

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/gravel/gravel/graph"
)

// judge values and ranks the substructures of one iteration.
type judge struct {
	Settings
	forest *forest
	// labels counts the labels in use before the iteration.
	labels int
}

// estimate returns the value of a substructure from its tallies, with DMDL
// standing in for MDL. More positive instances never lower it, and more negative
// ones never raise it.
func (j judge) estimate(shape *graph.Shape, tallies [retired]tally) float64 {
	pro, contra := j.forest.Sides[positive], j.forest.Sides[negative]
	switch j.Metric {
	case Count:
		return float64(tallies[positive].Instances - tallies[negative].Instances)
	case SetCover:
		return float64(tallies[positive].Graphs+contra.Graphs-tallies[negative].Graphs) / float64(pro.Graphs+contra.Graphs)
	}
	return ratio(float64(len(shape.Vertices)+nonZeroRows(shape)),
		[retired]float64{pro.after(tally{}), contra.after(tally{})},
		[retired]float64{pro.after(tallies[positive]), contra.after(tallies[negative])})
}

// value returns the value of a substructure that has been measured in full.
func (j judge) value(shape *graph.Shape, sub *substructure) float64 {
	if j.Metric != MDL {
		return j.estimate(shape, sub.Tallies)
	}
	var before, after [retired]float64
	for side := range retired {
		before[side] = j.forest.Profiles[side].bits(j.labels)
		after[side] = sub.Profiles[side].bits(j.labels+1) + sub.Profiles[side].joinBits(shape, j.labels)
	}
	return ratio(profileOf(shape).bits(j.labels), before, after)
}

// ratio compares the graphs with a definition plus the compressed positive ones.
// What the negative ones would save counts as a cost.
func ratio(definition float64, before, after [retired]float64) float64 {
	return (before[positive] + before[negative]) / max(1, definition+after[positive]+max(0, before[negative]-after[negative]))
}

// after returns the vertices plus edges left once the tallied instances are
// replaced, with one more for each edit. Overlapping instances may claim more
// than there is, hence the floors.
func (s size) after(t tally) float64 {
	return float64(max(s.Vertices-t.Vertices+t.Instances, min(s.Vertices, 1)) + max(s.Edges-t.Edges, 0) + t.Edits)
}

// nonZeroRows counts the rows of the adjacency matrix that hold an edge. An
// undirected edge is in the rows of both its ends.
func nonZeroRows(shape *graph.Shape) (rows int) {
	filled := make([]bool, len(shape.Vertices))
	for _, e := range shape.Edges {
		filled[e.From] = true
		filled[e.To] = filled[e.To] || !e.Directed
	}
	for _, is := range filled {
		if is {
			rows++
		}
	}
	return rows
}

func (t *tally) add(more tally) {
	*t = tally{t.Instances + more.Instances, t.Graphs + more.Graphs, t.Vertices + more.Vertices, t.Edges + more.Edges, t.Edits + more.Edits}
}

// compare puts the better substructure first. Of two with one value, the larger
// compresses more, but the smaller is the simpler rule for covering examples.
func (j judge) compare(a, b substructure) int {
	bySize := cmp.Compare(b.Edges, a.Edges)
	if j.Metric == SetCover {
		bySize = -bySize
	}
	return cmp.Or(cmp.Compare(b.Value, a.Value), bySize,
		cmp.Compare(b.Tallies[positive].Instances, a.Tallies[positive].Instances), bytes.Compare(a.Label, b.Label))
}

// admits reports whether sub would be among the first n of a ranked list, or
// among the ties that are kept with them.
func (j judge) admits(ranked []substructure, n int, sub substructure) bool {
	at, _ := slices.BinarySearchFunc(ranked, sub, j.compare)
	return at < n || j.Ties && at < maxTied && sub.Value == ranked[n-1].Value
}

// top ranks a list in place, and returns its first n with their ties.
func (j judge) top(list []substructure, n int) []substructure {
	slices.SortFunc(list, j.compare)
	for n < len(list) && j.Ties && n < maxTied && list[n].Value == list[n-1].Value {
		n++
	}
	return slices.Clone(list[:min(n, len(list))])
}
