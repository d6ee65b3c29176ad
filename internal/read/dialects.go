package read

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/gravel/gravel/graph"
)

// The classes of a Subdue file's XP and XN examples.
const (
	Positive = "positive"
	Negative = "negative"
)

var gspan = dialect{
	splitter: splitter{starts: startsGSpanGraph, terminator: findTerminator},
	keywords: "gSpan text has t, v, e, u and d lines, and --input-format names another format",
	other: func(p *lineParser, keyword string, line *fields) (bool, error) {
		switch {
		case keyword == "t" || strings.HasPrefix(keyword, "t#"):
			err := p.endGraph()
			rest, marked := strings.CutPrefix(strings.TrimLeft(line.rest[1:], " \t"), "#")
			line.rest = rest
			if p.open = true; !strings.HasPrefix(strings.TrimSpace(line.rest), "* ") {
				p.graph.ID, _ = line.text()
				p.counted = !marked && plainNumber(line.word()) >= 0
			}
			return true, err
		case p.open && len(p.graph.Vertices) == 0 && strings.HasPrefix(line.rest, "# class: "):
			line.rest = line.rest[len("# class: "):]
			p.graph.Class = line.label()
		}
		return keyword == "x" || strings.HasPrefix(keyword, "x:") || minersRemark.MatchString(keyword), nil
	},
}

// minersRemark matches the first words of what gBolt and Python's gspan-mining
// write between their patterns.
var minersRemark = regexp.MustCompile(`^(parent|(support|where|read|mine|total):|---+)$`)

// dropDegrees knows the benchmarks of subgraph matching, which start with
// "t VERTICES EDGES" and end each vertex line in the vertex's degree.
func dropDegrees(g *graph.Graph) {
	degrees := make([]int, len(g.Vertices))
	for _, e := range g.Edges {
		degrees[e.From]++
		degrees[e.To]++
	}
	for v, vertex := range g.Vertices {
		if _, degree, _ := strings.Cut(vertex.Label, " "); plainNumber(degree) != degrees[v] {
			return
		}
	}
	if plainNumber(g.ID) != len(g.Vertices) {
		return
	}
	g.ID = ""
	for v := range g.Vertices {
		g.Vertices[v].Label, _, _ = strings.Cut(g.Vertices[v].Label, " ")
	}
}

func startsGSpanGraph(line []byte) bool {
	return hasKeyword(line, 't') || len(line) > 1 && line[0]|0x20 == 't' && line[1] == '#'
}

// findTerminator returns the bounds of the first "t # -1" line that ends after
// from, or -1.
func findTerminator(text []byte, from int, atEnd bool) (start, end int) {
	for end = bytes.LastIndexByte(text[:from], '\n') + 1; ; {
		at := bytes.Index(text[end:], []byte("-1"))
		if at < 0 {
			return -1, -1
		}
		at += end
		start, end = bytes.LastIndexByte(text[:at], '\n')+1, len(text)
		if rest := bytes.IndexByte(text[at:], '\n'); rest >= 0 {
			end = at + rest
		} else if !atEnd {
			return -1, -1
		}
		if line := bytes.TrimSpace(text[start:end]); line[0]|0x20 == 't' && string(bytes.TrimLeft(line[1:], "# \t\u00a0")) == "-1" {
			return start, end
		}
	}
}

// subdueStart matches the first line of an example or a substructure.
var subdueStart = regexp.MustCompile(`^(?i:x[pn]|p?s)($|[ \t%])`)

var subdueClasses = map[string]string{"xp": Positive, "xn": Negative, "ps": "", "s": ""}

var subdue = dialect{
	splitter: splitter{starts: subdueStart.Match},
	keywords: "a Subdue file has XP, XN, PS, S, v, e, u and d lines, and --input-format names another format",
	directed: true,
	percent:  true,
	other: func(p *lineParser, keyword string, line *fields) (bool, error) {
		class, starts := subdueClasses[keyword]
		if !starts {
			return false, nil
		}
		err := p.endGraph()
		p.open, p.graph.Class = true, class
		// Gravel writes what Subdue has no place for as "% graph: ID class: CLASS".
		if _, remark, found := strings.Cut(line.rest, "% graph: "); found {
			remark := fields{rest: remark}
			if p.graph.ID, _ = remark.text(); remark.word() == "class:" {
				p.graph.Class, _ = remark.text()
			}
		}
		return true, err
	},
}

// In MoSS's node and edge lists a graph's name and class follow its edges.
var nel = dialect{
	splitter: splitter{
		ends:   func(line []byte) bool { return hasKeyword(line, 'g') || hasKeyword(line, 'x') },
		trails: func(line []byte) bool { return !hasKeyword(line, 'n') && !hasKeyword(line, 'v') },
	},
	keywords: "a node and edge list has n, v, e, g and x lines, and --input-format names another format",
	other: func(p *lineParser, keyword string, line *fields) (bool, error) {
		switch line.word(); keyword {
		case "n":
			p.vertexLine(line)
		case "g":
			p.open, p.closed, p.graph.ID = true, true, line.label()
		case "x":
			p.closed = p.open
			p.graph.Class, _ = line.text()
		case "s":
			// MoSS describes a substructure that it has found.
		default:
			return false, nil
		}
		return true, nil
	},
}

func hasKeyword(line []byte, letter byte) bool {
	return line[0]|0x20 == letter && (len(line) == 1 || isSpace(line[1]))
}
