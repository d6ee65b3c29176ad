package draw

import (
	"hash/crc32"
	"math"
	"slices"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/write/report/draw/layout"
)

const (
	vertexFont, edgeFont       = 13, 11
	longestVertex, longestEdge = 18, 14
	// The length of an edge grows from the least until the labels fit.
	leastSpan, mostSpan = 56, 240
	colours             = 12
	arrowLength         = 9
)

// box is a rectangle, given by its centre and half its size.
type box struct{ centre, half point }

// reach returns the distance from the centre to the outline in a direction, taking
// the box for one with round ends.
func (b box) reach(direction point) float64 {
	radius := imag(b.half)
	flat, dx, dy := max(0, real(b.half)-radius), math.Abs(real(direction)), math.Abs(imag(direction))
	if radius > 13 { // It has several lines, and so corners.
		return min(real(b.half)/dx, radius/dy)
	}
	if radius*dx < flat*dy {
		return radius / dy
	}
	return flat*dx + math.Sqrt(max(0, radius*radius-flat*flat*dy*dy))
}

// rim returns the point just outside the outline on the way to a target.
func (b box) rim(target point) point {
	direction := layout.Unit(target - b.centre)
	return b.centre + layout.Scale(direction, b.reach(direction)+1)
}

func (b box) overlap(other box) float64 {
	apart, both := b.centre-other.centre, b.half+other.half
	return max(0, real(both)-math.Abs(real(apart))) * max(0, imag(both)-math.Abs(imag(apart)))
}

func vertexBox(lines []string) box {
	if lines[0] == "" {
		return box{half: complex(7, 7)}
	}
	width := 0.0
	for _, line := range lines {
		width = max(width, textWidth(line))
	}
	return box{half: complex(max(13, width*vertexFont/2+7), 13+lineHeight/2.0*float64(len(lines)-1))}
}

func labelBox(centre point, text string) box {
	if text == "" {
		return box{centre: centre}
	}
	return box{centre, complex(textWidth(text)*edgeFont/2+2, edgeFont/2+1.5)}
}

// diagram is a labelled multigraph on its way to the canvas.
type diagram struct {
	*canvas
	nodes []box
	flows bool
	// directions holds the ways in which edges leave each vertex.
	directions    [][]point
	lines, arrows path
	traces        []trace
}

// trace is a drawn edge: its rough course, its label, and where that may go.
type trace struct {
	course [3]point
	text   string
	places []point
}

func (c *canvas) network(vertices []string, edges []graph.Edge) {
	d := diagram{canvas: c, directions: make([][]point, len(vertices))}
	implied := impliedLabel(edges)
	bundles, names := bundle(edges, implied), make([][]string, len(vertices))
	if d.flows = isFlow(edges); d.flows {
		names = d.flow(vertices, edges, bundles)
	} else {
		for v, label := range vertices {
			names[v] = []string{Clip(label, longestVertex)}
		}
		d.box(names)
		d.spread(edges, bundles)
	}
	for _, b := range bundles {
		if b.from != b.to {
			d.connect(b)
		}
	}
	for _, b := range bundles {
		if b.from == b.to {
			d.loop(b)
		}
	}
	c.path("edge", d.lines)
	c.path("arrow", d.arrows)
	d.label()
	for v, label := range vertices {
		c.vertex(d.nodes[v], label, names[v])
	}
	if implied != "" {
		which := "all"
		if slices.ContainsFunc(edges, func(e graph.Edge) bool { return e.Label != implied }) {
			which = "other"
		}
		c.caption(which + " edges: " + Clip(implied, 2*longestEdge))
	}
}

// box makes a node for each name.
func (d *diagram) box(names [][]string) {
	d.nodes = make([]box, len(names))
	for v, lines := range names {
		d.nodes[v] = vertexBox(lines)
	}
}

// spread places the vertices as a chemist would.
func (d *diagram) spread(edges []graph.Edge, bundles []edgeBundle) {
	for v, at := range layout.Place(len(d.nodes), edges, func(int) bool { return len(d.nodes) <= 2 }) {
		d.nodes[v].centre = at
	}
	span := d.span(bundles)
	for v := range d.nodes {
		d.nodes[v].centre = layout.Scale(d.nodes[v].centre, span)
	}
}

// span returns the length of an edge at which vertices and labels have room.
func (d *diagram) span(bundles []edgeBundle) float64 {
	span := float64(leastSpan)
	need := func(a, b box, between func(direction point) float64) {
		direction := layout.Unit(b.centre - a.centre)
		span = max(span, (a.reach(direction)+b.reach(direction)+between(direction))/max(0.1, layout.Length(b.centre-a.centre)))
	}
	for v, a := range d.nodes {
		for _, b := range d.nodes[:v] {
			need(a, b, func(point) float64 { return 8 })
		}
	}
	for _, b := range bundles {
		for _, s := range b.strands {
			if b.from != b.to {
				need(d.nodes[b.from], d.nodes[b.to], func(direction point) float64 {
					room := 2*labelBox(0, s.text).reach(direction) + 14 + 10*float64(len(b.strands))
					if s.directed {
						room += arrowLength
					}
					return room
				})
			}
		}
	}
	return min(span, mostSpan)
}

func (c *canvas) vertex(b box, label string, lines []string) {
	corner, shown := b.centre-b.half, strings.Join(lines, "")
	c.cover(b.centre, b.half)
	if c.printf("<g class='vertex hue%d'>", crc32.ChecksumIEEE([]byte(label))%colours); shown != label {
		c.printf("<title>%s</title>", Escape(Clip(label, 200)))
	}
	c.printf("<rect x='%s' y='%s' width='%s' height='%s' rx='%s'/>", number(real(corner)), number(imag(corner)),
		number(2*real(b.half)), number(2*imag(b.half)), number(min(13, imag(b.half))))
	for i := 0; label != "" && i < len(lines); i++ {
		c.text("name", b.centre+complex(0, lineHeight*(float64(i)-float64(len(lines)-1)/2)), lines[i])
	}
	c.printf("</g>")
}

func (c *canvas) caption(text string) {
	low, high := layout.Bounds(c.extent)
	b := labelBox(complex(real(low+high)/2, imag(high)+14), text)
	c.cover(b.centre, b.half)
	c.text("edge-label", b.centre, text)
}
