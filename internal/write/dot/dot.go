// Package dot writes graphs in Graphviz's DOT language.
package dot

import (
	"fmt"
	"unicode"
	"unicode/utf8"

	"github.com/gravel/gravel/graph"
)

// Graphviz refuses a quoted string of 16 KiB, but joins pieces.
const longestPiece = 8 << 10

// AppendText appends text as a quoted string that Graphviz shows as it is. A
// line feed starts a new line.
func AppendText(b []byte, text string) []byte {
	b = append(b, '"')
	piece := len(b)
	for _, r := range text {
		if len(b)-piece > longestPiece {
			b = append(b, `" + "`...)
			piece = len(b)
		}
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\', byte(r))
		case r == '\n':
			b = append(b, `\n`...)
		case r == '&': // Graphviz reads entities in plain strings too.
			b = append(b, "&amp;"...)
		case unicode.IsControl(r) || r == 0xfffe || r == 0xffff: // These would break its SVG.
			b = utf8.AppendRune(b, utf8.RuneError)
		default:
			b = utf8.AppendRune(b, r)
		}
	}
	return append(b, '"')
}

// AppendBody appends the statements for a graph's vertices and edges. Vertex v
// is named prefix followed by v, and prefix must be a plain identifier. Set
// digraph if the statements stand in one, as they must if any edge is directed.
func AppendBody(b []byte, prefix string, vertices []string, edges []graph.Edge, digraph bool) []byte {
	for v, label := range vertices {
		b = append(AppendText(fmt.Appendf(b, "  %s%d [label=", prefix, v), label), "];\n"...)
	}
	connector := "--"
	if digraph {
		connector = "->"
	}
	for _, e := range edges {
		b = AppendText(fmt.Appendf(b, "  %s%d %s %s%d [label=", prefix, e.From, connector, prefix, e.To), e.Label)
		if digraph && !e.Directed {
			b = append(b, ", dir=none"...)
		}
		b = append(b, "];\n"...)
	}
	return b
}
