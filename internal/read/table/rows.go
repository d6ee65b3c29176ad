package table

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/csv"
	"github.com/gravel/gravel/internal/read/format/plain"
)

func (t *tableSet) addRow(number int, cells csv.Row) error {
	d := t.tables[number]
	l, at := layoutOf(d), format.Place{Name: d.Name, Line: cells.Line}
	id := t.id(at, cells.Text(l.graph))
	if l.graph < 0 && !t.listsVertices && len(t.tables) > 1 {
		id = t.fileIDs[number]
	}
	var buffer [4]format.Row
	facts, cause := t.facts(buffer[:0], l, cells, at)
	if cause = cmp.Or(l.Check(cells), cause); cause == nil && id == "" && l.graph >= 0 {
		cause = errors.New("the row has no graph id: fill it in")
	}
	switch {
	case cause == nil:
	case !t.SkipInvalid || id == "" && l.graph >= 0:
		return t.Stray(at.Fault("%w", cause))
	default:
		facts = append(facts[:0], format.Row{Kind: format.BrokenRow, Label: cause.Error()})
	}
	for _, fact := range facts {
		fact.Document, fact.Line = number, cells.Line
		t.doubts.Missing(at, id, fact.From, fact.To, fact.Label)
		if fact.Kind == format.VertexRow || fact.Kind == format.ImpliedRow {
			t.labelled = t.labelled || fact.Label != ""
		}
		if err := cmp.Or(at.CheckLength(id, fact.From, fact.To, fact.Label), t.sorter.Add(id, fact)); err != nil {
			return err
		}
	}
	return nil
}

// facts appends what a row says about its graph.
func (t *tableSet) facts(facts []format.Row, l *layout, cells csv.Row, at format.Place) ([]format.Row, error) {
	if class := cells.Text(l.class); class != "" || l.kind == graphTable {
		facts = append(facts, format.Row{Kind: format.ClassRow, Label: class})
	}
	from, label := cells.Text(l.from), cells.Text(l.label)
	switch {
	case l.kind == graphTable:
		return facts, nil
	case l.kind == edgeTable:
		return t.edgeFacts(facts, l, cells, at)
	case from == "":
		return nil, errors.New("the vertex has no id: fill it in")
	}
	return append(facts, format.Row{Kind: format.VertexRow, From: t.vertexID(at, 0, from), Label: label}), nil
}

func (t *tableSet) edgeFacts(facts []format.Row, l *layout, cells csv.Row, at format.Place) ([]format.Row, error) {
	edge := format.Row{Kind: format.EdgeRow, From: cells.Text(l.from), To: cells.Text(l.to), Label: cells.Text(l.label)}
	if l.decimalEnds {
		edge.From, edge.To = strings.TrimSuffix(edge.From, ".0"), strings.TrimSuffix(edge.To, ".0")
	}
	edge.From, edge.To = t.vertexID(at, 0, edge.From), t.vertexID(at, 1, edge.To)
	from := format.Row{Kind: format.ImpliedRow, From: edge.From, Label: cells.Text(l.fromLabel)}
	to := format.Row{Kind: format.ImpliedRow, From: edge.To, Label: cells.Text(l.toLabel)}
	switch {
	case t.VertexLabel == format.None:
		from.Label, to.Label = "", ""
	case l.fromLabel == l.from:
		from.Label, to.Label = edge.From, edge.To
	}
	var known bool
	if edge.Mark, known = format.ParseMark(cells.Cell(l.direction)); !known {
		return nil, fmt.Errorf("%q does not say whether the edge is directed: write true or false", plain.Shorten(cells.Cell(l.direction)))
	}
	// An edge list has rows with no edge for lone vertices and empty graphs.
	noEdge := l.fromLabel >= 0 && edge.To == "" && edge.Label == "" && to.Label == "" && edge.Mark == format.Unmarked
	switch {
	case noEdge && edge.From != "":
		return append(facts, from), nil
	case noEdge && from.Label == "":
		return append(facts, format.Row{Kind: format.ClassRow}), nil
	case edge.From == "" || edge.To == "":
		return nil, errors.New("the edge lacks a vertex: fill in both ends")
	case t.listsVertices:
		return append(facts, edge), nil
	}
	return append(facts, from, to, edge), nil
}

var exponent = regexp.MustCompile(`^\d(\.\d+)?[eE]\+\d\d$`)

// id reads "1e+05", as R writes a round number, as "100000". A spreadsheet's "1.2E+11" has lost digits.
func (t *tableSet) id(at format.Place, text string) string {
	if len(text) < len("1e+05") || text[len(text)-3] != '+' || !exponent.MatchString(text) {
		return text
	}
	if n, whole := format.WholeNumber(text); whole && strings.Contains(text, "e") {
		t.doubts.Warn(at, "the id %q is read as the number %d: write it otherwise if it is a name", text, n)
		return strconv.FormatUint(n, 10)
	}
	t.doubts.Warn(at, "the id %q looks like a rounded number, which several ids may share: save the column as text", text)
	return text
}

// vertexID reads the id in a vertex table, or at an end of an edge.
func (t *tableSet) vertexID(at format.Place, end int, text string) string {
	whole, isDecimal := strings.CutSuffix(text, ".0")
	if isNumber := format.PlainNumber(whole) >= 0; isNumber && isDecimal && t.plainIDs && !t.listsVertices {
		t.doubts.Warn(at, "the id %q is another vertex than %q: write all ids in one way", text, whole)
	} else if isNumber && !isDecimal {
		t.plainIDs = true
	}
	if text == "" {
		return ""
	}
	return t.prefixes[end] + t.id(at, text)
}
