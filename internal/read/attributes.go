package read

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/read/format/table"
)

// attribute is a named value of a vertex, an edge or a graph.
type attribute struct{ name, value string }

// maxAttributes is how many of one thing's attributes are looked at, besides the
// one that a flag names.
const maxAttributes = 64

// indexOf returns the place of the first of the names that the list has, or -1.
func indexOf(list []attribute, names ...string) int {
	for _, name := range names {
		if at := slices.IndexFunc(list, func(a attribute) bool { return strings.EqualFold(a.name, name) }); at >= 0 {
			return at
		}
	}
	return -1
}

// drawingNames are attributes that are never taken for labels unasked.
var drawingNames = strings.Fields("id key x y z r g b pos position size weight directed")

// picker chooses which attribute holds a label, an id or a class.
type picker struct {
	flag, asked string
	// usual names the attributes to take unasked, the likeliest first.
	usual []string
	// guesses says that, failing those, a sole attribute is taken.
	guesses bool

	chosen string
	found  bool
	seen   []string
}

// pickers holds those of one document.
type pickers struct{ vertex, edge, id, class picker }

func newPickers(o Options) pickers {
	return pickers{
		vertex: picker{flag: "--vertex-label", asked: o.VertexLabel, usual: vertexLabelNames, guesses: true},
		edge:   picker{flag: "--edge-label", asked: o.EdgeLabel, usual: edgeLabelNames, guesses: true},
		id:     picker{flag: "--graph-id", asked: o.GraphID, usual: []string{"id", "graphid", "name"}},
		class:  picker{flag: "--class", asked: o.Class, usual: classNames},
	}
}

// gather adds an attribute to those of one thing, in bounded memory.
func (p *pickers) gather(list []attribute, name, value string) []attribute {
	if len(value) > MaxLabel {
		value = strings.Clone(value[:MaxLabel+1]) // still over the limit, if it is chosen
	}
	if at := slices.IndexFunc(list, func(a attribute) bool { return a.name == name }); at >= 0 {
		list[at].value = value
	} else if len(list) < maxAttributes || len(list) < 2*maxAttributes && p.wants(name) {
		list = append(list, attribute{name[:min(len(name), 1000)], value})
	}
	return list
}

func (p *pickers) wants(name string) bool {
	return slices.ContainsFunc([]string{"label", "id", "name", "source", "target", p.vertex.asked, p.edge.asked, p.id.asked, p.class.asked}, func(wanted string) bool {
		return strings.EqualFold(wanted, name)
	})
}

// check refuses a flag whose attribute the document never had.
func (p *pickers) check(file string) error {
	for _, one := range []*picker{&p.vertex, &p.edge, &p.id, &p.class} {
		if isName(one.asked) && !one.found && (len(one.seen) > 0 || one != &p.edge) {
			return noSuchName(file, "attribute", one.flag, one.asked, one.seen)
		}
	}
	return nil
}

// pick returns the value of the chosen attribute, or "" if the list lacks it.
func (p *picker) pick(s *reading, at place, list []attribute) (string, error) {
	if !p.guesses {
		p.chosen = "" // Graphs need not agree on where they keep an id or a class.
	}
	if p.asked == "" && p.chosen == "" {
		var names []string
		for _, a := range list {
			names = append(names, a.name)
		}
		if err := p.choose(s, at, names); err != nil {
			return "", err
		}
	}
	name := p.asked + p.chosen
	for _, equal := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		for _, a := range list {
			if name != "" && equal(a.name, name) {
				p.found = true
				return a.value, nil
			}
		}
	}
	for _, a := range list {
		if p.seen = remember(p.seen, a.name); a.name == "label" && p.guesses && p.asked == "" {
			return "", at.fault("the attribute %q was taken for the label, but here there is \"label\" instead: name the right one with %s", p.chosen, p.flag)
		}
	}
	return "", nil
}

// choose settles on one of the names, if any suits.
func (p *picker) choose(s *reading, at place, names []string) error {
	if p.asked != "" || p.chosen != "" {
		return nil
	}
	h := table.NewHeader(table.Row{Cells: names}, 0)
	if column := h.Find(p.usual...); column >= 0 {
		p.chosen = names[column]
	}
	if !p.guesses {
		return nil
	}
	// NetworkX declares a name again for each type of its values.
	var others []string
	for _, name := range names {
		if !slices.Contains(drawingNames, strings.ToLower(name)) {
			others = remember(others, name)
		}
	}
	switch {
	case p.chosen == "" && len(others) > 1:
		return at.fault("it is unclear which attribute is the label: give %s one of %s, or none", p.flag, table.List(others))
	case p.chosen == "" && len(others) == 1:
		p.chosen = others[0]
	}
	if p.chosen != "" && !strings.Contains(table.Fold(p.chosen), "label") {
		s.notes.warn("%s: the attribute %q is taken for the label: %s names another, or none", at.name, p.chosen, p.flag)
	}
	return nil
}

// addLabelled adds a vertex or an edge of a document with attributes.
func (p *packer) addLabelled(r row, labels *picker, list []attribute) (err error) {
	if r.kind == vertexRow && strings.EqualFold(labels.asked, "id") && indexOf(list, "id") < 0 {
		list = append(list, attribute{"id", r.from})
	}
	r.label, err = labels.pick(p.reading, place{p.documents[0].name, r.line}, list)
	switch {
	case r.kind == vertexRow && r.from == "":
		r = row{kind: brokenRow, line: r.line, label: "the node has no id: give it one"}
	case r.kind == edgeRow && (r.from == "" || r.to == ""):
		r = row{kind: brokenRow, line: r.line, label: "the edge lacks a vertex: give it a source and a target"}
	}
	p.add(r)
	return err
}

// endDescribed finishes a graph whose id and class are among its attributes.
func (p *packer) endDescribed(at place, choice *pickers, list []attribute, c conventions) error {
	id, idErr := choice.id.pick(p.reading, at, list)
	class, classErr := choice.class.pick(p.reading, at, list)
	if err := cmp.Or(idErr, classErr); err != nil {
		return err
	}
	p.add(row{kind: classRow, line: at.line, label: class})
	return p.end(id, c)
}
