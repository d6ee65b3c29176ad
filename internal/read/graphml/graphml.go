// Package graphml reads GraphML, also as yEd, Gephi and igraph write it.
package graphml

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// Format is the entry for the list of formats.
var Format = &format.Format{
	Names: []string{"graphml", "xml"}, Extensions: []string{".graphml", ".xml"}, Read: readGraphML,
	Looks: format.Looks{format.Telling: func(h *format.Head) bool { return strings.HasPrefix(h.First, "<") }},
	Mined: `<key id="support" for="graph"`, Attribute: `attr.name="%s"`,
}

// maxKeys bounds the attributes that a GraphML document declares.
const maxKeys = 10_000

// graphML reads one document. A graph inside a node joins the graph around it.
type graphML struct {
	format.Packer
	format.Pickers
	text    *format.TokenText
	decoder *xml.Decoder
	depth   int

	// names maps a key's id to its attribute's name.
	names map[string]string
	// declared and defaults hold the names and the default values, by element.
	declared map[string][]string
	defaults map[string][]format.Attribute
}

func readGraphML(s *format.Reading, set []*format.Document) error {
	return s.WithText(set[0], func(text *plain.Reader) error {
		g := &graphML{
			Packer:  format.Packer{Reading: s, Documents: set, Remedy: "add a node element for it to this graph"},
			Pickers: format.NewPickers(s.Options), text: format.NewTokenText(text),
			names: map[string]string{}, declared: map[string][]string{}, defaults: map[string][]format.Attribute{},
		}
		g.decoder = xml.NewDecoder(g.text)
		g.decoder.Entity = xml.HTMLEntity
		// The text is UTF-8 by now, whatever it declares.
		g.decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
		roots := 0
		_, err := g.children(func(root xml.StartElement) error {
			if roots++; tag(root) != "graphml" {
				return g.text.Place().Fault("the document is <%s>, not <graphml>: save the graphs as GraphML", plain.Shorten(root.Name.Local))
			}
			return g.document()
		})
		if err == nil && roots == 0 {
			err = g.text.Place().Fault("there is no <graphml> element: --input-format names another format")
		}
		return g.Close(cmp.Or(err, g.Check(text.Name)))
	})
}

func tag(e xml.StartElement) string { return strings.ToLower(e.Name.Local) }

func attr(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if strings.EqualFold(a.Name.Local, name) {
			return a.Value
		}
	}
	return ""
}

// children reads to the end of the current element, and returns the start of its
// own text. Each child goes to visit, which must read to that child's end.
func (g *graphML) children(visit func(xml.StartElement) error) (string, error) {
	if g.depth++; g.depth > format.MaxNesting {
		return "", g.text.Place().TooDeep()
	}
	defer func() { g.depth-- }()
	var text []byte
	for {
		g.text.NextToken()
		token, err := g.decoder.Token()
		switch token := token.(type) {
		case xml.StartElement:
			err = visit(token)
		case xml.CharData:
			text = append(text, token[:min(len(token), 2*format.MaxLabel-len(text))]...)
		case xml.EndElement:
			return string(text), nil
		}
		if errors.Is(err, io.EOF) {
			return "", nil
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return "", g.text.Place().Fault("the XML is broken (%s): correct it, or save it again", plain.Shorten(syntax.Msg))
		}
		if err != nil && token == nil && !errors.Is(err, fault.ErrInput) && !errors.Is(err, fault.ErrLimit) {
			return "", g.text.Place().Fault("the XML cannot be read (%v): save it again as XML 1.0", err)
		}
		if err != nil {
			return "", err
		}
	}
}

func (g *graphML) skip(xml.StartElement) error {
	_, err := g.children(g.skip)
	return err
}

func (g *graphML) document() error {
	_, err := g.children(func(e xml.StartElement) error {
		switch tag(e) {
		case "key":
			return g.key(e)
		case "graph":
			return g.graph(e)
		}
		return g.skip(e)
	})
	return err
}

func (g *graphML) key(e xml.StartElement) error {
	id, name := attr(e, "id"), cmp.Or(attr(e, "attr.name"), attr(e, "id"))
	owners := []string{strings.ToLower(attr(e, "for"))}
	if owners[0] == "" || owners[0] == "all" {
		owners = []string{"graph", "node", "edge"}
	}
	// yEd keeps the labels that it shows within its drawings.
	if kind := attr(e, "yfiles.type"); kind == "nodegraphics" || kind == "edgegraphics" {
		name = "label"
	} else if kind != "" {
		name = "position"
	}
	if len(g.names) == maxKeys || len(id)+len(name) > 1000 {
		return g.text.Place().Fault("there are more than %d keys, or a key's name is over 1,000 bytes, which are the limits", maxKeys)
	}
	g.names[id] = name
	for _, owner := range owners {
		g.declared[owner] = append(g.declared[owner], name)
	}
	_, err := g.children(func(child xml.StartElement) error {
		value, err := g.value(child)
		for _, owner := range owners {
			if tag(child) == "default" {
				g.defaults[owner] = g.Gather(g.defaults[owner], name, value)
			}
		}
		return err
	})
	return err
}

// value returns an element's text, or else that of the first label within it.
func (g *graphML) value(e xml.StartElement) (string, error) {
	var label string
	text, err := g.children(func(child xml.StartElement) error {
		inner, err := g.value(child)
		label = cmp.Or(label, inner)
		return err
	})
	if attr(e, "space") != "preserve" {
		text = strings.TrimSpace(text)
	}
	if name := tag(e); name != "data" && name != "default" && !strings.HasSuffix(name, "label") {
		text = ""
	}
	return cmp.Or(text, label), err
}

// content reads the children of a graph, a node or an edge, and returns its
// attributes. Unmarked edges within it get the given mark.
func (g *graphML) content(parent xml.StartElement, usual format.Mark) ([]format.Attribute, error) {
	list := slices.Clone(g.defaults[tag(parent)])
	_, err := g.children(func(e xml.StartElement) (err error) {
		switch tag(e) {
		case "data":
			var value string
			value, err = g.value(e)
			if name := cmp.Or(g.names[attr(e, "key")], attr(e, "key")); value != "" || name != "label" || len(list) == 0 {
				list = g.Gather(list, name, value)
			}
		case "node":
			err = g.element(e, format.Row{Kind: format.VertexRow, From: attr(e, "id")}, &g.Vertex)
		case "edge":
			m, _ := format.ParseMark(attr(e, "directed"))
			err = g.element(e, format.Row{Kind: format.EdgeRow, Mark: cmp.Or(m, usual), From: attr(e, "source"), To: attr(e, "target")}, &g.Edge)
		case "graph":
			inner, _ := format.ParseMark(attr(e, "edgedefault"))
			_, err = g.content(e, inner)
		case "hyperedge":
			g.Add(format.Row{Kind: format.BrokenRow, Line: g.text.Line, Label: "a hyperedge cannot be mined: make it a node with an edge to each of its ends"})
			err = g.skip(e)
		default:
			err = g.skip(e)
		}
		return err
	})
	return list, err
}

// element reads a node or an edge.
func (g *graphML) element(e xml.StartElement, r format.Row, labels *format.Picker) error {
	at := g.text.Place()
	list, err := g.content(e, format.Unmarked)
	if label := attr(e, "label"); label != "" {
		list = g.Gather(list, "label", label)
	}
	if err = cmp.Or(err, labels.Choose(g.Reading, at, g.declared[tag(e)])); err != nil {
		return err
	}
	delete(g.declared, tag(e))
	r.Line = at.Line
	return g.AddLabelled(r, labels, list)
}

func (g *graphML) graph(e xml.StartElement) error {
	at := g.text.Place()
	list, err := g.content(e, format.Unmarked)
	if err != nil {
		return err
	}
	// igraph and yEd call every graph "G".
	if id := attr(e, "id"); id != "" && (id != "G" || format.IndexOf(list, "name") < 0) {
		list = g.Gather(list, "id", id)
	}
	usual, _ := format.ParseMark(attr(e, "edgedefault"))
	return g.EndDescribed(at, &g.Pickers, list, format.Conventions{Directed: usual == format.MarkedDirected})
}
