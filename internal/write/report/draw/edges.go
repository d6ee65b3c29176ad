package draw

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/write/report/draw/layout"
)

const (
	// In a bundle of more than mostApart edges, equal ones are drawn once, counted.
	mostApart = 4
	// A label on at least leastImplied edges is written once, under the drawing.
	leastImplied = 5
	loopSize     = 44
)

// edgeBundle is the edges between two vertices, or the loops at one.
type edgeBundle struct {
	from, to int
	strands  []strand
}

// strand is one drawn line.
type strand struct {
	label              string
	directed, reversed bool
	edges              []int
	text               string
}

// impliedLabel returns the commonest edge label if leaving it out clears the
// drawing and leaves no doubt, or else "".
func impliedLabel(edges []graph.Edge) (label string) {
	counts := map[string]int{}
	for _, e := range edges {
		if counts[e.Label]++; counts[e.Label] > counts[label] {
			label = e.Label
		}
	}
	if counts[""] > 0 || counts[label] < leastImplied {
		return ""
	}
	return label
}

func bundle(edges []graph.Edge, implied string) (bundles []edgeBundle) {
	index := map[[2]int]int{}
	for i, e := range edges {
		pair := [2]int{min(e.From, e.To), max(e.From, e.To)}
		if _, known := index[pair]; !known {
			index[pair], bundles = len(bundles), append(bundles, edgeBundle{from: pair[0], to: pair[1]})
		}
		b := &bundles[index[pair]]
		b.strands = append(b.strands, strand{label: e.Label, directed: e.Directed, reversed: e.Directed && e.From > e.To, edges: []int{i}})
	}
	for i := range bundles {
		b := &bundles[i]
		if len(b.strands) > mostApart {
			b.strands = merge(b.strands)
		}
		for j := range b.strands {
			s := &b.strands[j]
			if s.label != implied {
				s.text = Clip(s.label, longestEdge)
			}
			if len(s.edges) > 1 {
				s.text += fmt.Sprintf(" ×%d", len(s.edges))
			}
		}
	}
	return bundles
}

func merge(strands []strand) (merged []strand) {
	for _, s := range strands {
		at := slices.IndexFunc(merged, func(m strand) bool { return m.label == s.label && m.directed == s.directed && m.reversed == s.reversed })
		if at < 0 {
			merged = append(merged, s)
		} else {
			merged[at].edges = append(merged[at].edges, s.edges...)
		}
	}
	return merged
}

// connect draws a bundle as curves that bow apart.
func (d *diagram) connect(b edgeBundle) {
	detour := 0.0
	if d.flows {
		detour = d.detour(b)
	}
	from, to := d.nodes[b.from], d.nodes[b.to]
	across := layout.Unit(to.centre-from.centre) * 1i
	for i, s := range b.strands {
		bow := detour + (float64(i)-float64(len(b.strands)-1)/2)*20
		control := (from.centre+to.centre)/2 + layout.Scale(across, 2*bow)
		start, end := from.rim(control), to.rim(control)
		if d.flows {
			start, control, end = between(from, to, control)
		} else if bow == 0 {
			start, end = from.rim(to.centre), to.rim(from.centre)
			control = (start + end) / 2
		}
		d.directions[b.from], d.directions[b.to] = append(d.directions[b.from], control-start), append(d.directions[b.to], control-end)
		curve := func(t float64) point {
			return layout.Scale(start, (1-t)*(1-t)) + layout.Scale(control, 2*t*(1-t)) + layout.Scale(end, t*t)
		}
		switch {
		case s.reversed:
			start = d.arrow(control, start)
		case s.directed:
			end = d.arrow(control, end)
		}
		d.lines = append(d.lines, d.route(s.edges, start, 'Q', control, end)...)
		d.cover(curve(0.5), 0)
		d.traces = append(d.traces, trace{[3]point{start, curve(0.5), end}, s.text, []point{curve(0.5), curve(0.36), curve(0.64), curve(0.24), curve(0.76)}})
	}
}

// loop draws a vertex's loops as petals on its free side.
func (d *diagram) loop(b edgeBundle) {
	node, gap := d.nodes[b.from], layout.Widest(d.directions[b.from])
	step := gap.Width / float64(len(b.strands)+1)
	opening := min(0.55, step*0.48)
	for i, s := range b.strands {
		outward := layout.Heading(gap.From + step*float64(i+1))
		base := node.centre + layout.Scale(outward, node.reach(outward)-imag(node.half))
		leaving := base + layout.Scale(outward*layout.Heading(-opening), loopSize+imag(node.half))
		returning := base + layout.Scale(outward*layout.Heading(opening), loopSize+imag(node.half))
		start, end := base+layout.Scale(layout.Unit(leaving-base), imag(node.half)), base+layout.Scale(layout.Unit(returning-base), imag(node.half)+1)
		if s.directed {
			end = d.arrow(returning, end)
		}
		d.lines = append(d.lines, d.route(s.edges, start, 'C', leaving, returning, end)...)
		tip := (start + end + 3*(leaving+returning)) / 8
		d.cover(tip, complex(10, 10))
		beyond := tip + layout.Scale(outward, labelBox(0, s.text).reach(outward)+3)
		d.traces = append(d.traces, trace{[3]point{start, tip, end}, s.text, []point{beyond, tip}})
	}
}

// arrow draws a head at tip, and returns where the line from behind should end.
func (d *diagram) arrow(behind, tip point) point {
	back := layout.Scale(layout.Unit(behind-tip), arrowLength)
	d.arrows.add(tip, 'L', tip+back*(1+0.42i), tip+back*(1-0.42i), tip)
	return tip + back*0.8
}

// label puts each edge's text at the first of its places where it hides the least.
func (d *diagram) label() {
	taken := slices.Clone(d.nodes)
	for i, t := range d.traces {
		if t.text == "" {
			continue
		}
		hidden := func(place point) (area float64) {
			b := labelBox(place, t.text)
			for _, other := range taken {
				area += b.overlap(other)
			}
			for j, other := range d.traces {
				distance := min(layout.DistanceToSegment(place, other.course[0], other.course[1]), layout.DistanceToSegment(place, other.course[1], other.course[2]))
				if j != i {
					area += 4 * max(0, edgeFont-distance)
				}
			}
			return math.Round(area)
		}
		b := labelBox(slices.MinFunc(t.places, func(a, b point) int { return cmp.Compare(hidden(a), hidden(b)) }), t.text)
		taken = append(taken, b)
		d.cover(b.centre, b.half)
		d.text("edge-label", b.centre, t.text)
	}
}
