package output

import (
	"bufio"
	"encoding/json"
	"iter"
	"strconv"

	"github.com/gravel/gravel/graph"
)

// writeJSONLines builds each object by hand, because a list of graphs may be too
// long to hold.
func writeJSONLines(w *bufio.Writer, run Run, patterns iter.Seq2[*graph.Pattern, error]) error {
	var b []byte
	for p, err := range patterns {
		if err != nil {
			return err
		}
		b = appendInt(append(appendInt(append(b[:0], `{"id":`...), p.ID), `,"support":`...), p.Support)
		b = appendJSONGraph(b, p)
		if run.PartialUpTo > 0 {
			b = append(b, `,"partial":true`...)
		}
		if p.Graphs != nil {
			separator := `,"graphs":[`
			for id, err := range p.Graphs {
				if b, err = spill(w, appendJSONText(append(b, separator...), id), err); err != nil {
					return err
				}
				separator = ","
			}
			b = append(b, ']')
		}
		if _, err := w.Write(append(b, "}\n"...)); err != nil {
			return err
		}
	}
	return nil
}

func appendJSONGraph(b []byte, p *graph.Pattern) []byte {
	b = append(b, `,"vertices":[`...)
	for v, label := range p.Vertices {
		b = appendJSONText(appendComma(b, v), label)
	}
	b = append(b, `],"edges":[`...)
	for i, e := range p.Edges {
		b = appendInt(append(appendInt(append(appendComma(b, i), `{"from":`...), e.From), `,"to":`...), e.To)
		b = appendJSONText(append(b, `,"label":`...), e.Label)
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

func appendJSONText(b []byte, text string) []byte {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(text) // A string always has a JSON form.
			return append(b, quoted...)
		}
	}
	return append(append(append(b, '"'), text...), '"')
}
