package input

import (
	"errors"
	"strconv"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/fault"
)

// gspanParser parses whole graphs of gSpan text. Ids and labels are substrings
// of the text, so a line costs no allocation.
type gspanParser struct {
	name      string
	line      int
	text      string
	direction Direction

	open  bool
	graph graph.Graph
	index vertexIndex
	early []earlyEdge
}

// earlyEdge is an edge listed before one of its vertices.
type earlyEdge struct {
	edge, line int
	from, to   string
}

func (p *gspanParser) parse(visit func(*graph.Graph) error) error {
	for text := p.text; text != ""; p.line++ {
		var line fields
		if end := strings.IndexByte(text, '\n'); end >= 0 {
			line.rest, text = text[:end], text[end+1:]
		} else {
			line.rest, text = text, ""
		}
		var err error
		switch keyword := line.word(); {
		case keyword == "v":
			err = p.vertex(&line)
		case keyword == "e":
			err = p.edge(&line, p.direction == Directed)
		case keyword == "u":
			err = p.edge(&line, false)
		case keyword == "d":
			err = p.edge(&line, p.direction != Undirected)
		case keyword == "t" || strings.HasPrefix(keyword, "t#"):
			if err = p.finish(visit); err == nil {
				p.begin(keyword[1:], &line)
			}
		case keyword == "", keyword == "x", keyword == "x:", keyword[0] == '#', keyword[0] == '%':
		default:
			err = p.fail("a line cannot start with %q: gSpan text has t, v, e, u and d lines", shorten(keyword))
		}
		if err == nil && line.err != nil {
			err = p.fail("%v", line.err)
		}
		if err != nil {
			return err
		}
	}
	return p.finish(visit)
}

func (p *gspanParser) fail(format string, args ...any) error {
	return fault.At(p.name, p.line, format, args...)
}

func (p *gspanParser) begin(afterT string, line *fields) {
	p.open = true
	line.skipSpace()
	if p.graph.ID = strings.TrimPrefix(afterT, "#"); p.graph.ID == "" {
		if afterT == "" {
			line.rest = strings.TrimPrefix(line.rest, "#")
		}
		p.graph.ID, _ = line.text()
	}
}

func (p *gspanParser) vertex(line *fields) error {
	id, ok := line.text()
	if !ok {
		return p.fail(`the vertex has no id: write "v ID LABEL"`)
	}
	if !p.index.add(id, p.graph.Vertices) {
		return p.fail("vertex %q is repeated: give each vertex of a graph its own id", shorten(id))
	}
	p.open = true
	p.graph.Vertices = append(p.graph.Vertices, graph.Vertex{ID: id, Label: line.label()})
	return nil
}

func (p *gspanParser) edge(line *fields, directed bool) error {
	fromID, _ := line.text()
	toID, ok := line.text()
	if !ok {
		return p.fail(`the edge lacks a vertex: write "e FROM TO LABEL"`)
	}
	from, to := p.index.find(fromID), p.index.find(toID)
	if from < 0 || to < 0 {
		p.early = append(p.early, earlyEdge{len(p.graph.Edges), p.line, fromID, toID})
	}
	p.open = true
	p.graph.Edges = append(p.graph.Edges, graph.Edge{From: from, To: to, Label: line.label(), Directed: directed})
	return nil
}

func (p *gspanParser) finish(visit func(*graph.Graph) error) error {
	if !p.open {
		return nil
	}
	for _, early := range p.early {
		e := &p.graph.Edges[early.edge]
		if e.From, e.To = p.index.find(early.from), p.index.find(early.to); e.From < 0 || e.To < 0 {
			unknown := early.to
			if e.From < 0 {
				unknown = early.from
			}
			return fault.At(p.name, early.line, "the edge names the unknown vertex %q: add a v line for it to this graph", shorten(unknown))
		}
	}
	err := visit(&p.graph)
	p.graph.Reset()
	p.index.reset()
	p.open, p.early = false, p.early[:0]
	return err
}

// shorten keeps a long piece of input from flooding a message.
func shorten(text string) string {
	const most = 40
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "..."
}

// fields takes a line apart at its white space.
type fields struct {
	rest string
	err  error
}

func isSpace(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t' || c == '\r') }

func (f *fields) skipSpace() {
	for f.rest != "" && isSpace(f.rest[0]) {
		f.rest = f.rest[1:]
	}
}

func (f *fields) word() string {
	f.skipSpace()
	end := 0
	for end < len(f.rest) && !isSpace(f.rest[end]) {
		end++
	}
	word := f.rest[:end]
	f.rest = f.rest[end:]
	return word
}

// text returns the next word or quoted text, and whether there is one.
func (f *fields) text() (string, bool) {
	if f.skipSpace(); f.rest == "" || f.rest[0] != '"' {
		word := f.word()
		return word, word != ""
	}
	for end := 1; end < len(f.rest); end++ {
		switch f.rest[end] {
		case '\\':
			end++
		case '"':
			quoted := f.rest[:end+1]
			f.rest = f.rest[end+1:]
			if text, err := strconv.Unquote(quoted); err == nil {
				return text, true
			}
			return quoted[1:end], true
		}
	}
	f.rest, f.err = "", errors.New(`a quote is not closed: end the text with ", and write \" for a quote inside it`)
	return "", true
}

// label returns the rest of the line, with single spaces between its words.
func (f *fields) label() string {
	label, _ := f.text()
	if f.skipSpace(); f.rest == "" {
		return label
	}
	return strings.Join(append([]string{label}, strings.Fields(f.rest)...), " ")
}
