// Package gspan reads gSpan text, the format of most miners and the one that is assumed.
package gspan

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/lines"
)

// Format is the entry for the list of formats.
var Format = &format.Format{
	Names: []string{"gspan", "lg"}, Extensions: []string{".lg", ".gspan"}, Read: dialect.Read, Mined: "t # 0 * ",
	Looks: format.Looks{
		format.Telling: func(h *format.Head) bool { return lines.DialectOf(h) == "gspan" },
		// The reader then says what is wrong.
		format.Faint: func(h *format.Head) bool { return h.First == "" || h.Hint == nil && laterGraphLine.MatchString(h.Text) },
	},
}

var laterGraphLine = regexp.MustCompile(`(?im)^\s*(t\s*#|v\s+\d+\s)`)

var dialect = lines.Dialect{
	Splitter: format.Splitter{Starts: startsGSpanGraph, Terminator: findTerminator},
	Keywords: "gSpan text has t, v, e, u and d lines, and --input-format names another format",
	Other: func(p *lines.Parser, keyword string, line *lines.Fields) (bool, error) {
		switch {
		case keyword == "t" || strings.HasPrefix(keyword, "t#"):
			err := p.EndGraph()
			rest, marked := strings.CutPrefix(strings.TrimLeft(line.Rest[1:], " \t"), "#")
			line.Rest = rest
			if p.Open = true; !strings.HasPrefix(strings.TrimSpace(line.Rest), "* ") {
				p.Graph.ID, _ = line.Text()
				p.Counted = !marked && format.PlainNumber(line.Word()) >= 0
			}
			return true, err
		case gramiStart.MatchString(line.Rest):
			// Within a graph that a "t" line began, it is a comment.
			if p.Graph.ID == "" && len(p.Graph.Vertices) > 0 {
				return true, p.EndGraph()
			}
		case p.Open && len(p.Graph.Vertices) == 0 && strings.HasPrefix(line.Rest, "# class: "):
			line.Rest = line.Rest[len("# class: "):]
			p.Graph.Class = line.Label()
		}
		return keyword == "x" || strings.HasPrefix(keyword, "x:") || minersRemark.MatchString(keyword), nil
	},
}

// gramiStart matches the line with which GraMi begins a graph.
var gramiStart = regexp.MustCompile(`^#\s*t\s+\d+\s*$`)

// minersRemark matches the first words of what gBolt and Python's gspan-mining
// write between their patterns.
var minersRemark = regexp.MustCompile(`^(parent|(support|where|read|mine|total):|---+)$`)

func startsGSpanGraph(line []byte) bool {
	return lines.HasKeyword(line, 't') || len(line) > 1 && line[0]|0x20 == 't' && line[1] == '#'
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
