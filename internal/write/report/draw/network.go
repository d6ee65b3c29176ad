package draw

import (
	"hash/crc32"
	"math"
	"slices"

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

func vertexBox(label string) box {
	if label == "" {
		return box{half: complex(7, 7)}
	}
	return box{half: complex(max(13, textWidth(Clip(label, longestVertex))*vertexFont/2+7), 13)}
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
	for v, at := range layout.Place(len(vertices), edges, func(int) bool { return len(vertices) <= 2 }) {
		d.nodes = append(d.nodes, box{at, vertexBox(vertices[v]).half})
	}
	implied := impliedLabel(edges)
	bundles := bundle(edges, implied)
	span := d.span(bundles)
	for v := range d.nodes {
		d.nodes[v].centre = layout.Scale(d.nodes[v].centre, span)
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
		c.vertex(d.nodes[v], label)
	}
	if implied != "" {
		which := "all"
		if slices.ContainsFunc(edges, func(e graph.Edge) bool { return e.Label != implied }) {
			which = "other"
		}
		c.caption(which + " edges: " + Clip(implied, 2*longestEdge))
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

func (c *canvas) vertex(b box, label string) {
	corner, shown := b.centre-b.half, Clip(label, longestVertex)
	c.cover(b.centre, b.half)
	if c.printf("<g class='vertex hue%d'>", crc32.ChecksumIEEE([]byte(label))%colours); shown != label {
		c.printf("<title>%s</title>", Escape(Clip(label, 200)))
	}
	c.printf("<rect x='%s' y='%s' width='%s' height='%s' rx='%s'/>", number(real(corner)), number(imag(corner)),
		number(2*real(b.half)), number(2*imag(b.half)), number(imag(b.half)))
	if label != "" {
		c.text("name", b.centre, shown)
	}
	c.printf("</g>")
}

func (c *canvas) caption(text string) {
	low, high := layout.Bounds(c.extent)
	b := labelBox(complex(real(low+high)/2, imag(high)+14), text)
	c.cover(b.centre, b.half)
	c.text("edge-label", b.centre, text)
}
