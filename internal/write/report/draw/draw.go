// Package draw draws small graphs as SVG, for a page that includes [Style].
package draw

import (
	_ "embed"
	"fmt"
	"html"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/write/report/draw/layout"
)

// Style is the CSS for the drawings.
//
//go:embed style.css
var Style string

// SVG returns an svg element that shows a graph: as a skeletal formula if its
// labels are elements and bonds, and otherwise with every label written out. All
// text in it is escaped.
func SVG(vertices []string, edges []graph.Edge) string {
	svg, _ := Routed(vertices, edges)
	return svg
}

// Standalone is [SVG] as a document on one line, with its own style and light colours.
func Standalone(vertices []string, edges []graph.Edge) string {
	const colours = ".drawing { color: #1c2127; background: #fff; font-family: system-ui, sans-serif; --surface: #fff; --muted: #5b6470; --tint: 92%; --shade: 38%; }"
	style := strings.Join(strings.Fields(Style), " ") + colours
	return strings.Replace(SVG(vertices, edges), ">", " xmlns='http://www.w3.org/2000/svg'><style>"+style+"</style>", 1)
}

// Marked is [SVG] with some edges marked.
func Marked(vertices []string, edges []graph.Edge, marks []int) string {
	svg, routes := Routed(vertices, edges)
	mark := "><path class='mark' d='"
	for _, edge := range marks {
		mark += routes[edge]
	}
	// The label of the element is escaped, so this is where its content begins.
	return strings.Replace(svg, ">", mark+"'/>", 1)
}

// Routed is [SVG], and also returns each edge's course as the data of a path, with
// which a page can mark some edges.
func Routed(vertices []string, edges []graph.Edge) (svg string, routes []string) {
	c := canvas{routes: make([]string, len(edges))}
	if isMolecule(vertices, edges) {
		c.molecule(vertices, edges)
	} else {
		c.network(vertices, edges)
	}
	low, high := layout.Bounds(c.extent)
	low, high = low-complex(margin, margin), high+complex(margin, margin)
	width, height := math.Ceil(real(high-low)), math.Ceil(imag(high-low))
	return fmt.Sprintf("<svg class='drawing' role='img' aria-label='%s' viewBox='%.0f %.0f %.0f %.0f' width='%.0[4]f' height='%.0[5]f'>%s</svg>",
		Escape(describe(vertices, edges)), real(low), imag(low), width, height, c.body), c.routes
}

const margin = 6

type point = layout.Point

// canvas collects elements, and the points that must be in view.
type canvas struct {
	body   []byte
	extent []point
	routes []string
}

func (c *canvas) printf(format string, args ...any) { c.body = fmt.Appendf(c.body, format, args...) }

// cover keeps a box in view, given its centre and half its size.
func (c *canvas) cover(centre, half point) { c.extent = append(c.extent, centre-half, centre+half) }

func (c *canvas) text(class string, at point, text string) {
	c.printf("<text class='%s' x='%s' y='%s'>%s</text>", class, number(real(at)), number(imag(at)), Escape(text))
}

func (c *canvas) path(class string, p path) {
	if len(p) > 0 {
		c.printf("<path class='%s' d='%s'/>", class, p)
	}
}

// route records the course of some edges, and returns it.
func (c *canvas) route(edges []int, start point, command byte, points ...point) (p path) {
	p.add(start, command, points...)
	for _, edge := range edges {
		c.routes[edge] = string(p)
	}
	return p
}

// path is the data of a path element.
type path []byte

// add appends a stroke from start, through points that the command joins.
func (p *path) add(start point, command byte, points ...point) {
	*p = fmt.Appendf(*p, "M%s %s%c", number(real(start)), number(imag(start)), command)
	for i, q := range points {
		if i > 0 {
			*p = append(*p, ' ')
		}
		*p = fmt.Appendf(*p, "%s %s", number(real(q)), number(imag(q)))
	}
}

func number(x float64) string { return strconv.FormatFloat(math.Round(x*10)/10, 'f', -1, 64) }

// Escape makes users' text safe in HTML and SVG, between tags or in a quoted
// attribute, and shows the characters that would be invisible or reorder others.
func Escape(text string) string {
	return html.EscapeString(strings.Map(func(r rune) rune {
		switch {
		case r < ' ':
			return 0x2400 + r // its picture
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == 0xfffe || r == 0xffff:
			return unicode.ReplacementChar
		}
		return r
	}, text))
}

// Clip cuts text down to most characters, the last of which is then an ellipsis.
func Clip(text string, most int) string {
	seen, cut := 0, 0
	for at := range text {
		if seen++; seen == most {
			cut = at
		} else if seen > most {
			return text[:cut] + "…"
		}
	}
	return text
}

// textWidth estimates the width of text in ems.
func textWidth(text string) (width float64) {
	for _, r := range text {
		switch {
		case strings.ContainsRune("ijlftr .,:;'|!()[]", r):
			width += 0.38
		case r >= 0x1100 || strings.ContainsRune("mwMW@%", r):
			width++
		case unicode.IsUpper(r):
			width += 0.72
		default:
			width += 0.62
		}
	}
	return width
}

// describe spells the first edges for a screen reader.
func describe(vertices []string, edges []graph.Edge) string {
	const most = 12
	var parts []string
	for _, e := range edges[:min(most, len(edges))] {
		relation := " and "
		if e.Directed {
			relation = " to "
		}
		parts = append(parts, strings.TrimSpace(Clip(vertices[e.From], 40)+relation+Clip(vertices[e.To], 40)+" "+Clip(e.Label, 40)))
	}
	if len(edges) > most {
		parts = append(parts, fmt.Sprintf("%d more", len(edges)-most))
	}
	return fmt.Sprintf("Graph. Vertices: %d. Edges: %s", len(vertices), strings.Join(parts, "; "))
}
