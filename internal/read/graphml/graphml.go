// Package graphml reads GraphML, also as yEd, Gephi and igraph write it.
package graphml

import (
	"cmp"
	"encoding/xml"
	"path"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/markup"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// Format is the entry for the list of formats.
var Format = &format.Format{
	Names: []string{"graphml", "xml"}, Extensions: []string{".graphml", ".xml"}, Read: readGraphML,
	Looks: format.Looks{format.Telling: func(h *format.Head) bool { return strings.HasPrefix(h.First, "<") }},
	Mined: `<key id="support" for="graph"`, Attribute: `attr.name="%s"`,
}

// maxKeys bounds the attributes that a GraphML document declares, and mostDeclared those of one
// kind of element among which its label is looked for unasked.
const maxKeys, mostDeclared = 10_000, 1000

// graphML reads one document. A graph inside a node joins the graph around it.
type graphML struct {
	format.Packer
	format.Pickers
	*markup.Walker
	// escaped says that an id was found to be spelt as Gravel writes those that GraphML forbids.
	escaped bool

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
			Pickers: format.NewPickers(s.Options), Walker: markup.NewWalker(text),
			names: map[string]string{}, declared: map[string][]string{}, defaults: map[string][]format.Attribute{},
		}
		return g.Close(cmp.Or(g.Roots("graphml", g.document), g.Check(s, set[0])))
	})
}

func (g *graphML) document() error {
	_, err := g.Children(func(e xml.StartElement) error {
		switch markup.Tag(e) {
		case "key":
			return g.key(e)
		case "graph":
			return g.graph(e)
		}
		return g.Skip(e)
	})
	return err
}

func (g *graphML) key(e xml.StartElement) error {
	id, name := markup.Attr(e, "id"), cmp.Or(markup.Attr(e, "attr.name"), markup.Attr(e, "id"))
	owners := []string{strings.ToLower(markup.Attr(e, "for"))}
	if owners[0] == "" || owners[0] == "all" {
		owners = []string{"graph", "node", "edge"}
	}
	// Keys for ports and the like give no labels.
	owners = slices.DeleteFunc(owners, func(owner string) bool { return owner != "graph" && owner != "node" && owner != "edge" })
	// yEd keeps the labels that it shows within its drawings.
	kind := markup.Attr(e, "yfiles.type")
	if _, own, isLive := strings.Cut(markup.Attr(e, "attr.uri"), "yworks.com/"); isLive && !g.Asks(name) {
		kind = path.Base(own)
	}
	if slices.Contains([]string{"nodegraphics", "edgegraphics", "NodeLabels", "EdgeLabels"}, kind) {
		name = "label"
	} else if kind != "" {
		name = "position"
	}
	if len(g.names) == maxKeys || len(id)+len(name) > 1000 {
		return g.Text.Place().Fault("there are more than %d keys, or a key's name is over 1,000 bytes, which are the limits", maxKeys)
	}
	g.names[id] = name
	for _, owner := range owners {
		if names := g.declared[owner]; len(names) < mostDeclared && !slices.Contains(names, name) {
			g.declared[owner] = append(names, name)
		}
	}
	_, err := g.Children(func(child xml.StartElement) error {
		value, err := g.value(child)
		for _, owner := range owners {
			if markup.Tag(child) == "default" {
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
	text, err := g.Children(func(child xml.StartElement) error {
		inner, err := g.value(child)
		label = cmp.Or(label, inner)
		return err
	})
	if markup.Attr(e, "space") != "preserve" {
		text = strings.TrimSpace(text)
	}
	if name := markup.Tag(e); name != "data" && name != "default" && name != "label.text" && !strings.HasSuffix(name, "label") {
		text = ""
	} else if name == "label" {
		text = cmp.Or(text, markup.Attr(e, "text"))
	}
	return cmp.Or(text, label), err
}

// content reads the children of a graph, a node or an edge, and returns its
// attributes. Unmarked edges within it get the given mark.
func (g *graphML) content(parent xml.StartElement, usual format.Mark) ([]format.Attribute, error) {
	list := slices.Clone(g.defaults[markup.Tag(parent)])
	_, err := g.Children(func(e xml.StartElement) (err error) {
		switch markup.Tag(e) {
		case "data":
			var value string
			value, err = g.value(e)
			if name := cmp.Or(g.names[markup.Attr(e, "key")], markup.Attr(e, "key")); value != "" || name != "label" || len(list) == 0 {
				list = g.Gather(list, name, value)
			}
		case "desc":
			var text string
			text, err = g.Children(g.Skip)
			if id := markup.Attr(parent, "id"); text != id && text != "" && markup.OriginalID(id) == text {
				g.escaped = true
			}
		case "node":
			err = g.element(e, format.Row{Kind: format.VertexRow, From: markup.Attr(e, "id")}, &g.Vertex)
		case "edge":
			m, _ := format.ParseMark(markup.Attr(e, "directed"))
			err = g.element(e, format.Row{Kind: format.EdgeRow, Mark: cmp.Or(m, usual), From: markup.Attr(e, "source"), To: markup.Attr(e, "target")}, &g.Edge)
		case "graph":
			inner, _ := format.ParseMark(markup.Attr(e, "edgedefault"))
			_, err = g.content(e, inner)
		case "hyperedge":
			g.Add(format.Row{Kind: format.BrokenRow, Line: g.Text.Line, Label: "a hyperedge cannot be mined: make it a node with an edge to each of its ends"})
			err = g.Skip(e)
		default:
			err = g.Skip(e)
		}
		return err
	})
	return list, err
}

// element reads a node or an edge.
func (g *graphML) element(e xml.StartElement, r format.Row, labels *format.Picker) error {
	at := g.Text.Place()
	list, err := g.content(e, format.Unmarked)
	if label := markup.Attr(e, "label"); label != "" {
		list = g.Gather(list, "label", label)
	}
	if err = cmp.Or(err, labels.Choose(g.Reading, at, g.declared[markup.Tag(e)])); err != nil {
		return err
	}
	delete(g.declared, markup.Tag(e))
	r.Line, r.From, r.To = at.Line, g.original(r.From), g.original(r.To)
	return g.AddLabelled(r, labels, list)
}

func (g *graphML) original(id string) string {
	if g.escaped {
		return markup.OriginalID(id)
	}
	return id
}

func (g *graphML) graph(e xml.StartElement) error {
	at := g.Text.Place()
	list, err := g.content(e, format.Unmarked)
	if err != nil {
		return err
	}
	// igraph and yEd call every graph "G".
	if id := markup.Attr(e, "id"); id != "" && (id != "G" || format.IndexOf(list, "name") < 0) {
		list = g.Gather(list, "id", g.original(id))
	}
	usual, _ := format.ParseMark(markup.Attr(e, "edgedefault"))
	return g.EndDescribed(at, &g.Pickers, list, format.Conventions{Directed: usual == format.MarkedDirected})
}
