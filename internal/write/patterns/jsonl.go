package patterns

import (
	"cmp"
	"encoding/json"
	"strconv"

	"github.com/gravel/gravel/graph"
)

// jsonPattern builds its object by hand, because a list of graphs may be too long
// to hold.
func jsonPattern(e *Encoder, p *graph.Pattern) error {
	e.Buffer = e.appendJSONFields(appendJSONGraph(appendJSONHead(e.Buffer, p), p), p)
	err := e.addJSONLists(p)
	e.add("}\n")
	return err
}

func (e *Encoder) addJSONLists(p *graph.Pattern) (err error) {
	text := func(b []byte, id string, _ bool) []byte { return AppendJSONText(b, id) }
	if p.Images != nil {
		e.add(`,"images":[`)
		for position, ids := range p.Images {
			e.Buffer = append(appendComma(e.Buffer, position), '[')
			err = cmp.Or(err, e.addList(ids, ',', text))
			e.add("]")
		}
		e.add("]")
	}
	if p.Graphs != nil {
		e.add(`,"graphs":[`)
		err = e.addList(p.Graphs, ',', text)
		e.add("]")
	}
	return err
}

// jsonTail marks a partial result that has no pattern to carry the mark.
func jsonTail(e *Encoder, patterns int) {
	if e.run.Partial && patterns == 0 {
		e.add(`{"partial":true}` + "\n")
	}
}

func appendJSONHead(b []byte, p *graph.Pattern) []byte {
	return appendInt(append(appendInt(append(b, `{"id":`...), p.ID), `,"support":`...), p.Support)
}

func (e *Encoder) appendJSONFields(b []byte, p *graph.Pattern) []byte {
	for i, value := range e.values {
		b = appendJSONValue(append(AppendJSONText(append(b, ','), e.fields[i].Name), ':'), value)
	}
	if e.UsesClasses() {
		b = append(b, `,"classes":{`...)
		for i, class := range e.run.Classes {
			b = appendInt(append(AppendJSONText(appendComma(b, i), class.Name), ':'), p.ClassSupports[i])
		}
		b = append(b, '}')
	}
	if e.run.Partial {
		b = append(b, `,"partial":true`...)
	}
	return b
}

func appendJSONGraph(b []byte, p *graph.Pattern) []byte {
	b = append(b, `,"vertices":[`...)
	for v, label := range p.Vertices {
		b = AppendJSONText(appendComma(b, v), label)
	}
	b = append(b, `],"edges":[`...)
	for i, e := range p.Edges {
		b = appendInt(append(appendInt(append(appendComma(b, i), `{"from":`...), e.From), `,"to":`...), e.To)
		b = AppendJSONText(append(b, `,"label":`...), e.Label)
		b = append(strconv.AppendBool(append(b, `,"directed":`...), e.Directed), '}')
	}
	return append(b, ']')
}

func appendComma(b []byte, index int) []byte {
	if index > 0 {
		return append(b, ',')
	}
	return b
}

// AppendJSONText appends text as a JSON string.
func AppendJSONText(b []byte, text string) []byte {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(text) // A string always has a JSON form.
			return append(b, quoted...)
		}
	}
	return append(append(append(b, '"'), text...), '"')
}

// appendJSONValue writes null for what JSON cannot hold, such as an infinity.
func appendJSONValue(b []byte, value any) []byte {
	if text, ok := value.(string); ok {
		return AppendJSONText(b, text)
	}
	encoded, err := json.Marshal(value)
	if err != nil {
		return append(b, "null"...)
	}
	return append(b, encoded...)
}
