package patterns

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/write/escape"
)

func graphMLHead(e *Encoder) error {
	e.add(xml.Header + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">` + "\n")
	if e.run.Partial {
		e.add("  <desc>" + e.run.partialNote() + "</desc>\n")
		e.addKey("partial", "graph", "partial", Boolean)
	}
	e.addKey("v", "node", "label", Text)
	e.addKey("e", "edge", "label", Text)
	e.addKey("support", "graph", "support", Integer)
	for _, field := range e.fields {
		e.addKey(field.Name, "graph", field.Name, field.Kind)
	}
	for i, class := range e.run.Classes {
		e.addKey(classKey(i), "graph", classPrefix+class.Name, Integer)
	}
	if e.run.Where {
		e.addKey(e.run.listName(), "graph", e.run.listName(), Text)
	}
	return nil
}

func graphMLTail(e *Encoder, _ int) { e.add("</graphml>\n") }

func graphMLPattern(e *Encoder, p *graph.Pattern) (err error) {
	directed := len(p.Edges) > 0 && !slices.ContainsFunc(p.Edges, func(edge graph.Edge) bool { return !edge.Directed })
	edgeDefault := "undirected"
	if directed {
		edgeDefault = "directed"
	}
	e.Buffer = fmt.Appendf(e.Buffer, "  <graph id=\"p%d\" edgedefault=\"%s\">\n", p.ID, edgeDefault)
	e.addData("support", strconv.Itoa(p.Support))
	for i, value := range e.values {
		e.addData(e.fields[i].Name, plain(value))
	}
	for i := range e.run.Classes {
		e.addData(classKey(i), strconv.Itoa(p.ClassSupports[i]))
	}
	if e.run.Partial {
		e.addData("partial", "true")
	}
	if e.run.Where {
		e.add(`    <data key="` + e.run.listName() + `">`)
		err = e.addList(listOf(p), ' ', func(b []byte, id string, _ bool) []byte { return escape.XMLText(b, e.word(id)) })
		e.add("</data>\n")
	}
	e.Buffer = append(appendGraphMLBody(e.Buffer, p, directed), "  </graph>\n"...)
	return err
}

// appendGraphMLBody names vertices after their pattern, since ids are unique in a file.
func appendGraphMLBody(b []byte, p *graph.Pattern, directedByDefault bool) []byte {
	prefix := "p" + strconv.Itoa(p.ID) + "v"
	id := func(b []byte, before string, v int) []byte {
		return append(appendInt(append(append(b, before...), prefix...), v), '"')
	}
	for v, label := range p.Vertices {
		b = append(escape.XMLContent(append(id(b, `    <node id="`, v), `><data key="v"`...), label), "</data></node>\n"...)
	}
	for _, edge := range p.Edges {
		if b = id(id(b, `    <edge source="`, edge.From), ` target="`, edge.To); edge.Directed && !directedByDefault {
			b = append(b, ` directed="true"`...)
		}
		b = append(escape.XMLContent(append(b, `><data key="e"`...), edge.Label), "</data></edge>\n"...)
	}
	return b
}

func classKey(class int) string { return "class" + strconv.Itoa(class) }

func (e *Encoder) addKey(id, owner, name string, kind Kind) {
	e.Buffer = fmt.Appendf(e.Buffer, "  <key id=\"%s\" for=\"%s\" attr.name=\"%s\" attr.type=\"%s\"/>\n", id, owner, escape.XMLText(nil, name), kind)
}

func (e *Encoder) addData(key, value string) {
	e.Buffer = append(escape.XMLText(append(e.Buffer, `    <data key="`+key+`">`...), value), "</data>\n"...)
}
