package draw

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/write/report/draw/layout"
)

const (
	// In a flow, a name is broken into lines, and cut off only at longestName.
	longestName, lineHeight = 120, 15
	// A card is about this much wider than high.
	cardShape = 1.25
)

// isFlow reports whether a graph has edges, and all are directed.
func isFlow(edges []graph.Edge) bool {
	return len(edges) > 0 && !slices.ContainsFunc(edges, func(e graph.Edge) bool { return !e.Directed })
}

// wrap breaks a name at spaces into lines of about equal length.
func wrap(name string, lineLength int) (lines []string) {
	name = Clip(name, longestName)
	length := utf8.RuneCountInString(name)
	width := length/((length+lineLength-1)/lineLength+int(wire.Bit(length == 0))) + 5
	for word := range strings.SplitAfterSeq(name, " ") {
		if last := len(lines) - 1; last >= 0 && utf8.RuneCountInString(lines[last]+strings.TrimSpace(word)) <= width {
			lines[last] += word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// flow places the vertices in layers, and returns their names in lines. It tries some lengths of
// line, from top to bottom and from left to right, for the drawing that is largest on a card.
func (d *diagram) flow(vertices []string, edges []graph.Edge, bundles []edgeBundle) (best [][]string) {
	layers, smallest := layout.Flow(len(vertices), edges), math.Inf(1)
	var nodes []box
	for _, along := range []point{1i, 1} {
		for _, lineLength := range []int{longestName, 30, 16} {
			names := make([][]string, len(vertices))
			for v, label := range vertices {
				names[v] = wrap(label, lineLength)
			}
			d.box(names)
			d.stack(layers, bundles, along)
			var corners []point
			for _, b := range d.nodes {
				corners = append(corners, b.centre-b.half, b.centre+b.half)
			}
			low, high := layout.Bounds(corners)
			if size := max(real(high-low)/cardShape, imag(high-low)); size < 0.95*smallest {
				best, nodes, smallest = names, d.nodes, size
			}
		}
	}
	d.nodes = nodes
	return best
}

// between returns the part of a curve from one box's centre to another's that lies outside both.
func between(from, to box, control point) (start, middle, end point) {
	blend := func(s, t float64) point {
		return layout.Scale(from.centre, (1-s)*(1-t)) + layout.Scale(control, s+t-2*s*t) + layout.Scale(to.centre, s*t)
	}
	leaves := func(b box, t, step float64) float64 {
		for t += step; t > 0 && t < 1 && layout.Length(blend(t, t)-b.centre) < b.reach(layout.Unit(blend(t, t)-b.centre))+1; {
			t += step
		}
		return t
	}
	s, t := leaves(from, 0, 0.004), leaves(to, 1, -0.004)
	return blend(s, s), blend(s, t), blend(t, t)
}

// stack lays the layers out in a direction.
func (d *diagram) stack(layers [][]int, bundles []edgeBundle, along point) {
	across := 1 + 1i - along
	extent := func(half, direction point) float64 { return real(half)*real(direction) + imag(half)*imag(direction) }
	gap, apart := 24.0, 16.0
	for _, b := range bundles {
		for _, s := range b.strands {
			if b.from != b.to {
				gap = max(gap, 2*extent(labelBox(0, s.text).half, along)+18+4*float64(len(b.strands)))
			} else {
				apart = loopSize
			}
		}
	}
	depth := 0.0
	for _, layer := range layers {
		thickness, breadth := 0.0, -apart
		for _, v := range layer {
			thickness, breadth = max(thickness, extent(d.nodes[v].half, along)), breadth+2*extent(d.nodes[v].half, across)+apart
		}
		at := -breadth / 2
		for _, v := range layer {
			half := extent(d.nodes[v].half, across)
			d.nodes[v].centre, at = layout.Scale(along, depth+thickness)+layout.Scale(across, at+half), at+2*half+apart
		}
		// A wide fan needs more room to leave its vertex in.
		depth += 2*thickness + gap + max(0, breadth-2*extent(d.nodes[layer[0]].half, across))/16
	}
}

// detour returns the least bow that takes the edges between two vertices past all others.
func (d *diagram) detour(b edgeBundle) float64 {
	from, to := d.nodes[b.from].centre, d.nodes[b.to].centre
	across := layout.Unit(to-from) * 1i
	hits := func(bow float64) bool {
		for v, node := range d.nodes {
			for t := 0.04; t < 1 && v != b.from && v != b.to; t += 0.04 {
				if node.overlap(box{from + layout.Scale(to-from, t) + layout.Scale(across, 4*t*(1-t)*bow), complex(6, 6)}) > 0 {
					return true
				}
			}
		}
		return false
	}
	// Edges that go back keep to the other side.
	side := math.Copysign(1, float64(b.to-b.from)) * (1 - 2*float64(wire.Bit(b.strands[0].reversed)))
	for bow := 0.0; bow < 300; bow += 12 {
		if !hits(side * bow) {
			return side * bow
		} else if !hits(-side * bow) {
			return -side * bow
		}
	}
	return 0
}
