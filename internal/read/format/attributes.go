package format

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read/format/csv"
)

// Attribute is a named value of a vertex, an edge or a graph.
type Attribute struct{ Name, Value string }

// maxAttributes is how many of one thing's attributes are looked at, besides the
// one that a flag names.
const maxAttributes = 64

// IndexOf returns the place of the first of the names that the list has, or -1.
func IndexOf(list []Attribute, names ...string) int {
	for _, name := range names {
		if at := slices.IndexFunc(list, func(a Attribute) bool { return strings.EqualFold(a.Name, name) }); at >= 0 {
			return at
		}
	}
	return -1
}

// drawingNames are attributes that are never taken for labels unasked.
var drawingNames = strings.Fields("id key x y z r g b pos position size weight directed")

// Picker chooses which attribute holds a label, an id or a class.
type Picker struct {
	flag, asked string
	// usual names the attributes to take unasked, the likeliest first.
	usual []string
	// guesses says that, failing those, a sole attribute is taken.
	guesses bool

	chosen string
	found  bool
	seen   []string
	// picked counts the things asked about, and filled says that one had a value.
	picked int
	filled bool
	doubts Doubts
}

// Pickers holds those of one document.
type Pickers struct{ Vertex, Edge, id, class Picker }

// NewPickers returns the pickers that the options ask for.
func NewPickers(o Options) Pickers {
	return Pickers{
		Vertex: Picker{flag: "--vertex-label", asked: o.VertexLabel, usual: VertexLabelNames, guesses: true},
		Edge:   Picker{flag: "--edge-label", asked: o.EdgeLabel, usual: EdgeLabelNames, guesses: true},
		id:     Picker{flag: "--graph-id", asked: o.GraphID, usual: []string{"id", "graphid", "name"}},
		class:  Picker{flag: "--class", asked: o.Class, usual: ClassNames},
	}
}

// Gather adds an attribute to those of one thing, in bounded memory.
func (p *Pickers) Gather(list []Attribute, name, value string) []Attribute {
	if len(value) > MaxLabel {
		value = strings.Clone(value[:MaxLabel+1]) // still over the limit, if it is chosen
	}
	if at := slices.IndexFunc(list, func(a Attribute) bool { return a.Name == name }); at >= 0 {
		list[at].Value = value
	} else if len(list) < maxAttributes || len(list) < 2*maxAttributes && p.Wants(name) {
		list = append(list, Attribute{name[:min(len(name), 1000)], value})
	}
	return list
}

// Wants reports whether a name is asked for, or is a usual one for a label, an id or an end of an edge.
func (p *Pickers) Wants(name string) bool {
	return p.Asks(name) || slices.Contains(slices.Concat(VertexLabelNames, EdgeLabelNames, ClassNames, []string{"id", "source", "target", "start", "end"}), csv.Fold(name))
}

// Check refuses a flag whose attribute the document never had, and warns if all labels are empty.
func (p *Pickers) Check(s *Reading, d *Document) error {
	if v := &p.Vertex; v.picked > 0 && !v.filled && v.asked != None && !d.Mined && (v.found || v.asked == "") {
		s.Notes.Warn("%s: its vertices have no labels, so all are alike: give --vertex-label id to label them by their ids, the name of an attribute, or none", d.Name)
	}
	if p.id.asked == ByFile {
		p.id.found = true
	}
	for _, one := range []*Picker{&p.Vertex, &p.Edge, &p.id, &p.class} {
		if IsName(one.asked) && !one.found && (len(one.seen) > 0 || one != &p.Edge) {
			return NoSuchName(d.Name, "attribute", one.flag, one.asked, one.seen)
		}
	}
	return nil
}

// pick returns the value of the chosen attribute, or "" if the list lacks it.
func (p *Picker) pick(s *Reading, at Place, list []Attribute) (string, error) {
	if !p.guesses {
		p.chosen = "" // Graphs need not agree on where they keep an id or a class.
	}
	if p.asked == "" && p.chosen == "" {
		var names []string
		for _, a := range list {
			names = append(names, a.Name)
		}
		if err := p.Choose(s, at, names); err != nil {
			return "", err
		}
	}
	name := p.asked + p.chosen
	p.picked++
	for _, equal := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		for _, a := range list {
			if name != "" && equal(a.Name, name) {
				p.found, p.filled, p.doubts.Notes = true, p.filled || a.Value != "", &s.Notes
				p.doubts.Missing(at, a.Value)
				return a.Value, nil
			}
		}
	}
	for _, a := range list {
		if p.seen = Remember(p.seen, a.Name); a.Name == "label" && p.guesses && p.asked == "" {
			return "", at.Fault("the attribute %q was taken for the label, but here there is \"label\" instead: name the right one with %s", p.chosen, p.flag)
		}
	}
	return "", nil
}

// Choose settles on one of the names, if any suits.
func (p *Picker) Choose(s *Reading, at Place, names []string) error {
	if p.asked != "" || p.chosen != "" {
		return nil
	}
	h := csv.NewHeader(csv.Row{Cells: names}, 0)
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
			others = Remember(others, name)
		}
	}
	switch {
	case p.chosen == "" && len(others) > 1:
		return at.Fault("it is unclear which attribute is the label: give %s one of %s, or none", p.flag, csv.List(others))
	case p.chosen == "" && len(others) == 1:
		p.chosen = others[0]
	}
	if s.Agree(at.Name, p.flag, p.chosen); p.chosen != "" && !strings.Contains(csv.Fold(p.chosen), "label") {
		s.Notes.Warn("%s: the attribute %q is taken for the label: %s names another, or none", at.Name, p.chosen, p.flag)
	}
	return nil
}

// AddLabelled adds a vertex or an edge of a document with attributes.
func (p *Packer) AddLabelled(r Row, labels *Picker, list []Attribute) (err error) {
	if r.Kind == VertexRow && strings.EqualFold(labels.asked, "id") && IndexOf(list, "id") < 0 {
		list = append(list, Attribute{"id", r.From})
	}
	r.Label, err = labels.pick(p.Reading, Place{p.Documents[0].Name, r.Line}, list)
	switch {
	case r.Kind == VertexRow && r.From == "":
		r = Row{Kind: BrokenRow, Line: r.Line, Label: "the node has no id: give it one"}
	case r.Kind == EdgeRow && (r.From == "" || r.To == ""):
		r = Row{Kind: BrokenRow, Line: r.Line, Label: "the edge lacks a vertex: give it a source and a target"}
	}
	p.Add(r)
	return err
}

// EndDescribed finishes a graph whose id and class are among its attributes.
func (p *Packer) EndDescribed(at Place, choice *Pickers, list []Attribute, c Conventions) error {
	id, idErr := choice.id.pick(p.Reading, at, list)
	class, classErr := choice.class.pick(p.Reading, at, list)
	if err := cmp.Or(idErr, classErr); err != nil {
		return err
	}
	if p.Add(Row{Kind: ClassRow, Line: at.Line, Label: class}); id == "" && choice.id.asked == ByFile {
		id = Stem(at.Name)
	}
	return p.End(id, c)
}

// The usual names of columns and attributes, as csv.Fold spells them, the likeliest first.
var (
	GraphNames       = strings.Fields("graphid gid graph graphno graphnumber graphnum graphname graphindex graphidx transactionid transaction tid moleculeid molid caseid")
	ClassNames       = strings.Fields("class graphclass graphlabel")
	VertexLabelNames = strings.Fields("vertexlabel nodelabel vlabel vl label labels labelv vertexname nodename vname vertextype nodetype element symbol atom type name")
	EdgeLabelNames   = strings.Fields("edgelabel elabel el label labele edgename edgetype relation relationship bondtype bond interaction type name")
)

// Remember keeps a few different names, for a message.
func Remember(names []string, name string) []string {
	if len(names) > MaxWarnings || slices.Contains(names, name) {
		return names
	}
	return append(names, strings.Clone(name))
}

// NoSuchName refuses a flag that names something which a file lacks.
func NoSuchName(file, what, flag, name string, seen []string) error {
	if len(seen) == 0 {
		return fault.New(fault.ErrInput, "%s: no %s is named %q, and there are no others: leave %s out", file, what, name, flag)
	}
	return fault.New(fault.ErrInput, "%s: no %s is named %q: give %s one of %s", file, what, name, flag, csv.List(seen))
}

// Take removes the first of the names that a list has, and returns its value.
func Take(list *[]Attribute, names ...string) (value string) {
	if at := IndexOf(*list, names...); at >= 0 {
		value = (*list)[at].Value
		*list = slices.Delete(*list, at, at+1)
	}
	return value
}

// Asks reports whether a flag names an attribute.
func (p *Pickers) Asks(name string) bool {
	return slices.ContainsFunc([]string{p.Vertex.asked, p.Edge.asked, p.id.asked, p.class.asked}, func(asked string) bool { return strings.EqualFold(asked, name) })
}
