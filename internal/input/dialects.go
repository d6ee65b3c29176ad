package input

import (
	"bytes"
	"regexp"
	"strings"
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
			line.rest = strings.TrimPrefix(strings.TrimLeft(line.rest[1:], " \t"), "#")
			if p.open = true; !strings.HasPrefix(strings.TrimSpace(line.rest), "* ") {
				p.graph.ID, _ = line.text()
			}
			return true, err
		case p.open && len(p.graph.Vertices) == 0 && strings.HasPrefix(line.rest, "# class: "):
			line.rest = line.rest[len("# class: "):]
			p.graph.Class = line.label()
		}
		return keyword == "x" || strings.HasPrefix(keyword, "x:"), nil
	},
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

var subdueExample = regexp.MustCompile(`^(?i:x[pn])($|[ \t%])`)

var subdue = dialect{
	splitter: splitter{starts: func(line []byte) bool { return line[0]|0x20 == 'x' && subdueExample.Match(line) }},
	keywords: "a Subdue file has XP, XN, v, e, u and d lines, and --input-format names another format",
	directed: true,
	percent:  true,
	other: func(p *lineParser, keyword string, line *fields) (bool, error) {
		if keyword != "xp" && keyword != "xn" {
			return false, nil
		}
		err := p.endGraph()
		if p.open, p.graph.Class = true, Positive; keyword == "xn" {
			p.graph.Class = Negative
		}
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
