// Package gml reads the Graph Modelling Language, as NetworkX, igraph, Gephi and yEd write it.
package gml

import (
	"cmp"
	"errors"
	"html"
	"io"
	"regexp"
	"strings"
	"unicode"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// Format is the entry for the list of formats.
var Format = &format.Format{
	Names: []string{"gml"}, Extensions: []string{".gml"}, Read: readGML,
	Looks: format.Looks{format.Telling: func(h *format.Head) bool { return start.MatchString(h.Text[:min(len(h.Text), 4000)]) }},
}

var start = regexp.MustCompile(`^(?i:\s|#.*\n|(creator|version|comment)\s+("[^"]*"|\S+))*(?i:graph)\s*\[`)

// reader reads one document, which is a list of keys with values. A value may be a list again.
type reader struct {
	format.Packer
	format.Pickers
	lines *plain.Lines
	// rest is what is left of the current line.
	rest  string
	depth int
}

type token struct {
	text   string
	quoted bool
}

func (t token) is(mark string) bool { return !t.quoted && t.text == mark }

func readGML(s *format.Reading, set []*format.Document) error {
	return s.WithText(set[0], func(text *plain.Reader) error {
		r := &reader{Packer: format.Packer{Reading: s, Documents: set, Remedy: "add a node with that id to this graph"}, Pickers: format.NewPickers(s.Options), lines: plain.NewLines(text.Name, text)}
		graphs := 0
		err := r.list(func(key string, value token) error {
			if !strings.EqualFold(key, "graph") || !value.is("[") {
				return r.skip(key, value)
			}
			graphs++
			return r.graph()
		})
		if err == nil && graphs == 0 {
			err = r.place().Fault(`there is no "graph [": --input-format names another format`)
		}
		return r.Close(cmp.Or(err, r.Check(s, set[0])))
	})
}

func (r *reader) place() format.Place { return format.Place{Name: r.lines.Name, Line: r.lines.Number} }

// next returns a token, or io.EOF.
func (r *reader) next() (t token, err error) {
	for r.rest = strings.TrimSpace(r.rest); r.rest == "" || plain.IsComment(r.rest); r.rest = strings.TrimSpace(r.rest) {
		if r.rest, err = r.lines.Next(); err != nil {
			return t, err
		}
	}
	if r.rest[0] == '"' {
		return r.text()
	}
	end := strings.IndexFunc(r.rest, func(c rune) bool { return unicode.IsSpace(c) || strings.ContainsRune(`[]"`, c) })
	if end < 0 {
		end = len(r.rest)
	}
	t.text, r.rest = r.rest[:max(1, end)], r.rest[max(1, end):]
	return t, nil
}

// text reads a string, which may go on over lines.
func (r *reader) text() (token, error) {
	var whole strings.Builder
	for at, rest := r.place(), r.rest[1:]; ; {
		part, after, closed := strings.Cut(rest, `"`)
		if whole.WriteString(part); closed {
			r.rest = after
			return token{html.UnescapeString(whole.String()), true}, nil
		}
		var err error
		if rest, err = r.lines.Next(); errors.Is(err, io.EOF) || whole.Len() > plain.MaxLine {
			return token{}, at.Fault(`a quote is not closed: end the text with ", and write &quot; for a quote inside it`)
		} else if err != nil {
			return token{}, err
		}
		whole.WriteByte('\n')
	}
}

// list reads to the end of the current one. If a value opens another, visit must read to its end.
func (r *reader) list(visit func(key string, value token) error) error {
	if r.depth++; r.depth > format.MaxNesting {
		return r.place().TooDeep()
	}
	defer func() { r.depth-- }()
	for {
		key, err := r.next()
		if errors.Is(err, io.EOF) && r.depth == 1 || key.is("]") && r.depth > 1 {
			return nil
		}
		var value token
		if err == nil {
			value, err = r.next()
		}
		switch {
		case errors.Is(err, io.EOF):
			return r.place().Fault("the GML ends in the middle of a list: it is cut off")
		case err != nil:
			return err
		case key.quoted || key.is("[") || key.is("]") || value.is("]"):
			return r.place().Fault("the GML is broken at %q: write a key and then its value, with text in quotes", plain.Shorten(key.text))
		}
		if err := visit(key.text, value); err != nil {
			return err
		}
	}
}

func (r *reader) skip(_ string, value token) error {
	if value.is("[") {
		return r.list(r.skip)
	}
	return nil
}

// attributes reads a list. Those within it, such as graphics, go to inner.
func (r *reader) attributes(inner func(key string, value token) error) (list []format.Attribute, err error) {
	err = r.list(func(key string, value token) error {
		if value.is("[") {
			return inner(key, value)
		}
		list = r.Gather(list, key, value.text)
		return nil
	})
	return list, err
}

func (r *reader) graph() error {
	at := r.place()
	list, err := r.attributes(func(key string, value token) error {
		if key = strings.ToLower(key); key != "node" && key != "edge" {
			return r.skip(key, value)
		}
		return r.element(key == "node")
	})
	if err != nil {
		return err
	}
	directed, _ := format.ParseMark(format.Take(&list, "directed"))
	if label := format.IndexOf(list, "label"); label >= 0 && format.IndexOf(list, "name") < 0 {
		list = r.Gather(list, "name", list[label].Value)
	}
	return r.EndDescribed(at, &r.Pickers, list, format.Conventions{Directed: directed == format.MarkedDirected})
}

func (r *reader) element(isNode bool) error {
	row := format.Row{Kind: format.VertexRow, Line: r.lines.Number}
	list, err := r.attributes(r.skip)
	if err != nil {
		return err
	}
	if isNode {
		if row.From = format.Take(&list, "id"); r.Count == 0 && r.Reading.VertexLabel == "" && format.IndexOf(list, "label") >= 0 && len(list) > 1 {
			r.Reading.Notes.Warn(`%s: the attribute "label", where NetworkX puts a node's name, is taken for the label: --vertex-label can name another, such as %q`, r.lines.Name, list[1-min(1, format.IndexOf(list, "label"))].Name)
		}
		return r.AddLabelled(row, &r.Vertex, list)
	}
	if !r.Asks("value") {
		format.Take(&list, "value") // It is the edge's weight.
	}
	row.Kind, row.From, row.To = format.EdgeRow, format.Take(&list, "source"), format.Take(&list, "target")
	row.Mark, _ = format.ParseMark(format.Take(&list, "directed"))
	return r.AddLabelled(row, &r.Edge, list)
}
