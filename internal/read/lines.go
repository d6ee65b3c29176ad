package read

import (
	"strings"

	"github.com/gravel/gravel/internal/read/format/plain"
)

// dialect is one of the formats with a line for each vertex and edge.
type dialect struct {
	splitter
	// keywords says which lines there are, for a message.
	keywords string
	// directed says that "e" lines are directed.
	directed bool
	percent  bool
	// other reads a line that is no vertex or edge, if it knows the keyword.
	other func(p *lineParser, keyword string, line *fields) (known bool, err error)
}

func (d *dialect) read(s *reading, set []*document) error {
	sp := d.splitter
	sp.piece = func(at place, text string) piece {
		return func(out *sink) error {
			p := lineParser{dialect: d, out: out, builder: builder{place: at, remedy: "add a line for it to this graph"}}
			p.mirror.probing = at.line == 1 && !out.Simple
			return p.parse(text)
		}
	}
	return s.withText(set[0], func(text *plain.Reader) error { return sp.split(s, text) })
}

// lineParser parses whole graphs. Ids and labels are substrings of the text, so
// a line costs no allocation.
type lineParser struct {
	*dialect
	builder
	out  *sink
	open bool
	// closed says that the graph's last line may have been read.
	closed bool
	// counted says that the graph's first line may have given its size, not an id.
	counted bool
	mirror  mirrorProbe
}

func (p *lineParser) parse(text string) error {
	directed := directs(p.out.Direction, unmarked, p.directed)
	p.out.notes.MarksDirection = p.out.notes.MarksDirection || !p.directed && !directed
	line := new(fields)
	for ; text != ""; p.line++ {
		if n := p.plainLine(text, directed); n > 0 {
			text = text[n:]
			continue
		}
		*line = fields{percent: p.percent}
		line.rest, text, _ = strings.Cut(text, "\n")
		if err := p.parseLine(line); err != nil {
			return err
		}
		if p.err != nil && !p.out.SkipInvalid {
			return p.err
		}
	}
	err := p.endGraph()
	p.mirror.report(p.out, p.name)
	return err
}

func (p *lineParser) parseLine(line *fields) error {
	whole := line.rest
	keyword := strings.ToLower(line.word())
	if len(keyword) > 1 && strings.Contains(keyword, "\u00a0") {
		line.rest = strings.ReplaceAll(whole, "\u00a0", " ")
		return p.parseLine(line)
	}
	if p.closed && keyword != "" && keyword != "x" && !plain.IsComment(keyword) {
		if err := p.endGraph(); err != nil {
			return err
		}
	}
	switch keyword {
	case "v":
		p.vertexLine(line)
	case "e":
		p.edgeLine(line, unmarked)
	case "d":
		p.edgeLine(line, markedDirected)
	case "u":
		p.edgeLine(line, markedUndirected)
	default:
		line.rest = strings.TrimLeft(whole, " \t\f")
		known, err := p.other(p, keyword, line)
		if err != nil {
			return err
		}
		// Control-Z ends a file from DOS.
		if !known && keyword != "" && keyword != "\x1a" && !plain.IsComment(keyword) {
			p.open, line.rest = true, whole
			p.fail("a line cannot start with %q: %s", plain.Shorten(line.word()), p.keywords)
		}
	}
	if line.err != nil {
		p.fail("%w", line.err)
	}
	return nil
}

func (p *lineParser) vertexLine(line *fields) {
	p.open = true
	if id, _ := line.text(); id != "" {
		p.vertex(id, line.label())
	} else if line.err == nil {
		p.fail(`the vertex has no id: write "v ID LABEL"`)
	}
}

func (p *lineParser) edgeLine(line *fields, m mark) {
	p.open = true
	from, _ := line.text()
	if to, ok := line.text(); ok {
		p.edge(from, to, line.label(), directs(p.out.Direction, m, p.directed))
	} else if line.err == nil {
		p.fail(`the edge lacks a vertex: write "e FROM TO LABEL"`)
	}
}

func (p *lineParser) endGraph() error {
	if !p.open {
		return nil
	}
	if p.counted && p.complete() {
		dropDegrees(&p.graph)
	}
	p.open, p.closed, p.counted = false, false, false
	p.mirror.look(p.out, &p.builder)
	return p.finish(p.out)
}
