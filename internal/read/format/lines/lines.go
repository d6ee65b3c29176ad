// Package lines parses what gSpan text, Subdue and MoSS share: a line for each vertex and edge.
package lines

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// Dialect is one of the formats with a line for each vertex and edge.
type Dialect struct {
	format.Splitter
	// Keywords says which lines there are, for a message.
	Keywords string
	// Directed says that "e" lines are directed.
	Directed bool
	Percent  bool
	// Other reads a line that is no vertex or edge, if it knows the keyword.
	Other func(p *Parser, keyword string, line *Fields) (known bool, err error)
}

const remedy = "add a line for it to this graph"

func (d *Dialect) Read(s *format.Reading, set []*format.Document) error {
	sp := d.Splitter
	sp.Piece = func(at format.Place, text string) format.Piece {
		return func(out *format.Sink) error {
			p := Parser{Dialect: d, out: out, Builder: format.Builder{Place: at, Remedy: remedy}}
			p.doubts.Notes, p.mirror.Probing = &out.Notes, at.Line == 1 && !out.Simple
			return p.parse(text)
		}
	}
	sp.Parts = func(at format.Place, env format.Env) func(string, bool) format.Piece {
		p := &Parser{Dialect: d, Builder: format.Builder{Place: at, Remedy: remedy}}
		return func(text string, last bool) format.Piece {
			return func(out *format.Sink) error {
				p.out, p.doubts.Notes = out, &out.Notes
				if last {
					return p.parse(text)
				}
				return cmp.Or(p.parseLines(text), p.Spill(env, p.countDegrees))
			}
		}
	}
	return s.WithText(set[0], func(text *plain.Reader) error { return sp.Split(s, text) })
}

// Parser parses whole graphs. Ids and labels are substrings of the text, so
// a line costs no allocation.
type Parser struct {
	*Dialect
	format.Builder
	out  *format.Sink
	Open bool
	// Closed says that the graph's last line may have been read.
	Closed bool
	// Counted says that the graph's first line may have given its size, not an id.
	Counted bool
	mirror  format.MirrorProbe
	doubts  format.Doubts
	// bare counts the vertices of the graph in hand that have no label, not even an empty one.
	bare int
	// degrees is kept for a Counted graph.
	degrees []int32
}

func (p *Parser) parse(text string) error {
	if err := p.parseLines(text); err != nil {
		return err
	}
	err := p.EndGraph()
	p.mirror.Report(p.out, p.Name)
	return err
}

func (p *Parser) parseLines(text string) error {
	directed := format.Directs(p.out.Direction, format.Unmarked, p.Directed)
	p.out.Notes.MarksDirection = p.out.Notes.MarksDirection || !p.Directed && !directed
	line := new(Fields)
	for ; text != ""; p.Line++ {
		if n := p.plainLine(text, directed); n > 0 {
			text = text[n:]
			continue
		}
		*line = Fields{percent: p.Percent}
		line.Rest, text, _ = strings.Cut(text, "\n")
		if err := p.parseLine(line); err != nil {
			return err
		}
		if p.Err != nil && !p.out.SkipInvalid {
			return p.Err
		}
	}
	return nil
}

func (p *Parser) parseLine(line *Fields) error {
	whole := line.Rest
	keyword := strings.ToLower(line.Word())
	if len(keyword) > 1 && strings.Contains(keyword, "\u00a0") {
		line.Rest = strings.ReplaceAll(whole, "\u00a0", " ")
		return p.parseLine(line)
	}
	if p.Closed && keyword != "" && keyword != "x" && !plain.IsComment(keyword) {
		if err := p.EndGraph(); err != nil {
			return err
		}
	}
	switch keyword {
	case "v":
		p.VertexLine(line)
	case "e":
		p.edgeLine(line, format.Unmarked)
	case "d":
		p.edgeLine(line, format.MarkedDirected)
	case "u":
		p.edgeLine(line, format.MarkedUndirected)
	default:
		line.Rest = strings.TrimLeft(whole, " \t\f")
		known, err := p.Other(p, keyword, line)
		if err != nil {
			return err
		}
		// Control-Z ends a file from DOS.
		if !known && keyword != "" && keyword != "\x1a" && !plain.IsComment(keyword) {
			p.Open, line.Rest = true, whole
			p.Fail("a line cannot start with %q: %s", plain.Shorten(line.Word()), p.Keywords)
		}
	}
	if line.doubtful {
		p.doubts.Warn(p.Place, `what looks like a comment is read as part of the label: start a comment with " # ", or put the label in quotes`)
	}
	if line.err != nil {
		p.Fail("%w", line.err)
	}
	return nil
}

// VertexLine reads what follows a vertex's keyword.
func (p *Parser) VertexLine(line *Fields) {
	p.Open = true
	if id, _ := line.Text(); id != "" {
		p.bare += int(wire.Bit(strings.TrimSpace(line.Rest) == ""))
		p.Vertex(id, line.Label())
	} else if line.err == nil {
		p.Fail(`the vertex has no id: write "v ID LABEL"`)
	}
}

func (p *Parser) edgeLine(line *Fields, m format.Mark) {
	p.Open = true
	from, _ := line.Text()
	if to, ok := line.Text(); ok {
		p.Edge(from, to, line.Label(), format.Directs(p.out.Direction, m, p.Directed))
	} else if line.err == nil {
		p.Fail(`the edge lacks a vertex: write "e FROM TO LABEL"`)
	}
}

// EndGraph hands over the graph in hand, if any.
func (p *Parser) EndGraph() error {
	if !p.Open {
		return nil
	}
	if p.Counted && p.Complete() {
		p.countDegrees()
		dropDegrees(&p.Graph, p.degrees)
	}
	switch p.out.GraphID {
	case format.None:
		p.Graph.ID = ""
	case format.ByFile:
		p.Graph.ID = format.Stem(p.Name)
	}
	if p.bare > 1 && p.bare == len(p.Graph.Vertices) && p.out.VertexLabel != format.None {
		p.out.Notes.Warn("%s: a graph's vertices have no labels, so all are alike: write a label after each id, or give --vertex-label none", p.Name)
	}
	p.Open, p.Closed, p.Counted, p.bare, p.degrees = false, false, false, 0, nil
	p.mirror.Look(p.out, &p.Builder)
	return p.Finish(p.out)
}

// graphLine matches the lines of gSpan text, Subdue and MoSS.
var graphLine = regexp.MustCompile(`^(?i:t#|t$|[tg][ \t\x{a0}]+[^ \t,;]|x[pn]($|[ \t%])|[vn][ \t\x{a0}]+[^ \t,;]|[eud][ \t\x{a0}]+[^ \t,;]+[ \t\x{a0}])`)

// DialectOf names the format of such lines by the first that only one has, or returns "".
func DialectOf(h *format.Head) string {
	if first := h.First; !graphLine.MatchString(first) || first[0] < 'a' && h.Hints("smiles") || h.Hints("tables") && first[0]|0x20 != 't' {
		return ""
	}
	percent := false
	for text := range strings.Lines(h.Text) {
		line := Fields{Rest: strings.TrimSpace(text), percent: true}
		percent = percent || strings.HasPrefix(line.Rest, "%")
		switch keyword := strings.ToLower(line.Word()); {
		case keyword == "t" || strings.HasPrefix(keyword, "t#"):
			return "gspan"
		case keyword == "xp" || keyword == "xn":
			return "subdue"
		case keyword == "g", keyword == "n" && format.PlainNumber(line.Word()) >= 0:
			return "nel"
		case keyword == "n" && h.Hint == nil:
			return "" // ammonia, as SMILES
		}
	}
	switch {
	case h.Hints("subdue") || h.Hints("nel"):
		return h.Hint.Names[0]
	case percent && h.Hint == nil:
		return "subdue"
	}
	return "gspan"
}

// countDegrees adds the edges in hand to those that have gone ahead.
func (p *Parser) countDegrees() {
	if !p.Counted {
		return
	}
	p.degrees = append(p.degrees, make([]int32, len(p.Graph.Vertices)-len(p.degrees))...)
	for _, e := range p.Graph.Edges {
		p.degrees[e.From]++
		p.degrees[e.To]++
	}
}

// dropDegrees knows the benchmarks of subgraph matching, which start with
// "t VERTICES EDGES" and end each vertex line in the vertex's degree.
func dropDegrees(g *graph.Graph, degrees []int32) {
	for v, vertex := range g.Vertices {
		if _, degree, _ := strings.Cut(vertex.Label, " "); format.PlainNumber(degree) != int(degrees[v]) {
			return
		}
	}
	if format.PlainNumber(g.ID) != len(g.Vertices) {
		return
	}
	g.ID = ""
	for v := range g.Vertices {
		g.Vertices[v].Label, _, _ = strings.Cut(g.Vertices[v].Label, " ")
	}
}

// plainLine reads the line that text starts with, if it is like "v 3 C" or
// "e 3 4 x" in a graph whose vertices count up, as nearly all lines are. It
// returns the line's length, or 0 to leave the line to the full parser.
func (p *Parser) plainLine(text string, directed bool) int {
	x := &p.Index
	if len(text) < 4 || text[1] != ' ' || x.Mapped || x.Count == 0 || p.Closed {
		return 0
	}
	first, at := numberAt(text, 2)
	switch first -= x.First; {
	case at == 0:
	case text[0] == 'v' && first == x.Count:
		if end := lastWordAt(text, at); end > 0 {
			x.Count++
			p.Graph.Vertices = append(p.Graph.Vertices, graph.Vertex{ID: text[2 : at-1], Label: text[at:end]})
			return end + 1
		}
	case text[0] == 'e' && uint(first) < uint(x.Count):
		second, at := numberAt(text, at)
		if second -= x.First; at == 0 || uint(second) >= uint(x.Count) {
			return 0
		}
		if end := lastWordAt(text, at); end > 0 {
			p.Graph.Edges = append(p.Graph.Edges, graph.Edge{From: first, To: second, Label: text[at:end], Directed: directed})
			return end + 1
		}
	}
	return 0
}

// numberAt reads what plainNumber accepts, and a space. Otherwise next is 0.
func numberAt(text string, start int) (n, next int) {
	at := start
	for ; at < len(text) && text[at]-'0' <= 9; at++ {
		n = n*10 + int(text[at]-'0')
	}
	if digits := at - start; at == len(text) || text[at] != ' ' || digits != 1 && (digits == 0 || digits > 9 || text[start] == '0') {
		return 0, 0
	}
	return n, at + 1
}

// lastWordAt returns where a word ends that has no quote or comment mark in it
// and is the last of its line, or 0.
func lastWordAt(text string, start int) int {
	at := start
	for at < len(text) && text[at] > '%' {
		at++
	}
	if at == len(text) || text[at] != '\n' || at-start > format.MaxLabel {
		return 0
	}
	return at
}
