package patterns

import (
	"cmp"
	"encoding/binary"
	"strconv"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/write/graphs"
)

func gspanHead(e *Encoder) error {
	if e.run.Partial {
		e.add("# " + e.run.partialNote() + "\n")
	}
	return nil
}

func gspanPattern(e *Encoder, p *graph.Pattern) error {
	b := appendInt(append(appendInt(append(e.Buffer, "t # "...), p.ID), " * "...), p.Support)
	for i, value := range e.values {
		b = appendJSONValue(append(b, "\n# "+e.fields[i].Name+" "...), value)
	}
	for i, class := range e.run.Classes {
		b = appendInt(append(graphs.AppendWord(append(b, "\n# class "...), class.Name), ' '), p.ClassSupports[i])
	}
	if e.Buffer = appendGSpanGraph(b, p, e.run.Directed); p.Graphs != nil {
		e.add("\nx: ")
	}
	word := func(b []byte, id string, _ bool) []byte { return graphs.AppendWord(b, id) }
	err := e.addList(p.Graphs, ' ', word)
	for position, ids := range p.Images {
		e.add("\nx:" + strconv.Itoa(position) + " ")
		err = cmp.Or(err, e.addList(ids, ' ', word))
	}
	e.add("\n")
	return err
}

// appendGSpanGraph is the inner loop of most exports. It spells the start of a
// line, and a label of one byte, without a call or a branch on their length.
func appendGSpanGraph(b []byte, p *graph.Pattern, allDirected bool) []byte {
	for v, label := range p.Vertices {
		if b = append(b, "\nv "...); v < smallLimit {
			b = appendSmall(b, v)
		} else {
			b = append(appendInt(b, v), ' ')
		}
		if isPlainByte(label) {
			b = append(b, label[0])
		} else {
			b = graphs.AppendWord(b, label)
		}
	}
	for i := range p.Edges {
		e, keyword := &p.Edges[i], byte('e')
		if e.Directed && !allDirected {
			keyword = 'd'
		}
		if b = append(b, '\n', keyword, ' '); max(e.From, e.To) < smallLimit {
			b = appendSmall(appendSmall(b, e.From), e.To)
		} else {
			b = append(appendInt(append(appendInt(b, e.From), ' '), e.To), ' ')
		}
		if isPlainByte(e.Label) {
			b = append(b, e.Label[0])
		} else {
			b = graphs.AppendWord(b, e.Label)
		}
	}
	return b
}

func isPlainByte(label string) bool { return len(label) == 1 && label[0] > '"' && label[0] <= '~' }

const smallLimit = 100

// smallNumbers holds each number's digits and a space, and in its top byte how
// many of the four bytes are unused.
var smallNumbers = func() (table [smallLimit]uint32) {
	for n := range table {
		text := append(appendInt(nil, n), ' ')
		table[n] = binary.LittleEndian.Uint32(append(text, 0, 0)) | uint32(4-len(text))<<24
	}
	return table
}()

// appendSmall appends a number below smallLimit, and a space.
func appendSmall(b []byte, n int) []byte {
	word := smallNumbers[n]
	b = binary.LittleEndian.AppendUint32(b, word)
	return b[:len(b)-int(word>>24)]
}
