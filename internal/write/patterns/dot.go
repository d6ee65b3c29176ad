package patterns

import (
	"fmt"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/write/dot"
)

func dotHead(e *Encoder) error {
	if e.run.Partial {
		e.add("// " + e.run.partialNote() + "\n")
	}
	return nil
}

// dotPattern writes a graph of its own. Neato draws rings as rings, where dot
// would rank their vertices.
func dotPattern(e *Encoder, p *graph.Pattern) (err error) {
	keyword, digraph := "graph", slices.ContainsFunc(p.Edges, isDirected)
	if digraph {
		keyword = "digraph"
	}
	e.Buffer = fmt.Appendf(e.Buffer, "%s pattern_%d {\n  layout=neato; overlap=scale; edge [len=1.3];\n  support=%d;\n", keyword, p.ID, p.Support)
	caption := fmt.Appendf(nil, "pattern %d, support %d", p.ID, p.Support)
	for i, value := range e.values {
		field := e.fields[i]
		if e.addAttribute(field.Name, plain(value)); field.Kind != Text {
			caption = fmt.Appendf(caption, ", %s %s", field.Name, plain(value))
		}
	}
	for i, class := range e.run.Classes {
		caption = fmt.Appendf(caption, "\nclass %s: %d of %d", class.Name, p.ClassSupports[i], class.Graphs)
	}
	if e.run.Partial {
		caption = append(caption, "\n"+e.run.partialNote()...)
	}
	e.addAttribute("label", string(caption))
	if listOf(p) != nil {
		e.add("  graphs=")
		err = e.addList(listOf(p), '+', func(b []byte, id string, first bool) []byte {
			if first {
				return dot.AppendText(b, e.word(id))
			}
			return dot.AppendText(b, " "+e.word(id))
		})
		e.add(";\n")
	}
	e.Buffer = append(dot.AppendBody(e.Buffer, "v", p.Vertices, p.Edges, digraph), "}\n"...)
	return err
}

// addAttribute takes a name that is a plain identifier.
func (e *Encoder) addAttribute(name, value string) {
	e.Buffer = append(dot.AppendText(append(e.Buffer, "  "+name+"="...), value), ";\n"...)
}

func isDirected(e graph.Edge) bool { return e.Directed }
