package patterns

import (
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/write/escape"
	"github.com/gravel/gravel/internal/write/graphs"
)

// classPrefix keeps a class's column apart from the fixed ones.
const classPrefix = "class:"

func csvHead(e *Encoder) error {
	e.add("id,support,vertex_count,edge_count,vertices,edges")
	for _, field := range e.fields {
		e.addCell(field.Name)
	}
	for _, class := range e.run.Classes {
		e.addCell(classPrefix + class.Name)
	}
	if e.run.Partial {
		e.addCell("partial")
	}
	if e.run.Where {
		e.addCell(e.run.listName())
	}
	e.add("\n")
	return nil
}

func csvPattern(e *Encoder, p *graph.Pattern) (err error) {
	for i, n := range [...]int{p.ID, p.Support, len(p.Vertices), len(p.Edges)} {
		e.Buffer = appendInt(appendComma(e.Buffer, i), n)
	}
	e.addCell(e.vertexList(p))
	e.addCell(e.edgeList(p))
	for _, value := range e.values {
		e.addCell(plain(value))
	}
	for i := range e.run.Classes {
		e.Buffer = appendInt(append(e.Buffer, ','), p.ClassSupports[i])
	}
	if e.run.Partial {
		e.addCell("true")
	}
	if e.run.Where {
		e.add(`,"`)
		err = e.addList(listOf(p), ' ', func(b []byte, id string, first bool) []byte {
			word := e.word(id)
			if first && word[0] == '-' { // With more words after it, even a number is a formula.
				word = "'" + word
			} else if first {
				word = escape.Formula(word)
			}
			return escape.CSVQuoted(b, word)
		})
		e.add(`"`)
	}
	e.add("\n")
	return err
}

func (e *Encoder) addCell(text string) { e.Buffer = escape.CSVCell(append(e.Buffer, ','), text) }

// word spells text as gSpan text does, so that a list can be split at spaces.
func (e *Encoder) word(text string) string {
	if e.scratch = graphs.AppendWord(e.scratch[:0], text); len(e.scratch) == len(text) {
		return text
	}
	return string(e.scratch)
}

func (e *Encoder) vertexList(p *graph.Pattern) string {
	b := e.scratch[:0]
	for _, label := range p.Vertices {
		b = graphs.AppendWord(append(b, ' '), label)
	}
	e.scratch = b
	return string(b[min(1, len(b)):])
}

// edgeList spells an edge as 0-1:label, or if it is directed as 0>1:label.
func (e *Encoder) edgeList(p *graph.Pattern) string {
	b := e.scratch[:0]
	for _, edge := range p.Edges {
		connector := byte('-')
		if edge.Directed {
			connector = '>'
		}
		b = appendInt(append(appendInt(append(b, ' '), edge.From), connector), edge.To)
		b = graphs.AppendWord(append(b, ':'), edge.Label)
	}
	e.scratch = b
	return string(b[min(1, len(b)):])
}
