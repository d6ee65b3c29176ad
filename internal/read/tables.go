package read

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/read/format/plain"
	"github.com/gravel/gravel/internal/read/format/table"
)

// tableSet reads vertex, edge and graph tables that belong together.
type tableSet struct {
	*reading
	tables []*document
	sorter *rowSorter
	// listsVertices says that there is a vertex table. Otherwise the edges imply
	// the vertices.
	listsVertices bool
	// fileIDs names the graphs of edge lists that are one graph each.
	fileIDs []string
}

func readTables(s *reading, tables []*document) error {
	t := tableSet{reading: s, tables: tables, listsVertices: hasTable(tables, vertexTable), fileIDs: baseNames(tables)}
	if err := t.check(); err != nil {
		return err
	}
	return s.withScratch(func(scratch kv.Store) error {
		t.sorter = newRowSorter(scratch, s.env.Budget.Share(25))
		for number, d := range tables {
			if err := s.withText(d, func(text *plain.Reader) error { return t.addRows(number, text) }); err != nil {
				return err
			}
		}
		return t.sorter.drain(&packer{reading: s, documents: tables, remedy: "add it to the vertex table, under the same graph id"}, conventions{directed: true})
	})
}

// baseNames leaves out the folders, which a continued run may spell differently,
// and numbers the names that then repeat.
func baseNames(documents []*document) (names []string) {
	seen := map[string]int{}
	for _, d := range documents {
		name := filepath.Base(d.name)
		if seen[name]++; seen[name] > 1 {
			name = fmt.Sprintf("%s/%d", name, seen[name])
		}
		names = append(names, name)
	}
	return names
}

func hasTable(tables []*document, kind tableKind) bool {
	return slices.ContainsFunc(tables, func(d *document) bool { return d.layout.kind == kind })
}

func (d *document) header() place { return place{d.name, max(d.layout.Line, 1)} }

// check refuses tables that do not make a whole, and warns of missing labels.
func (t *tableSet) check() error {
	first, hasEdges := t.tables[0], hasTable(t.tables, edgeTable)
	for _, d := range t.tables {
		if d.layout.events && (!hasEdges || d.layout.kind == graphTable) {
			return d.header().fault(`this is an event log, which has no edges: write a row for each step from one activity to the next, under the header "graph,source,target" with the case as the graph, and give --vertex-label id`)
		}
	}
	if !hasEdges {
		return first.header().fault(`no edge table comes with this table: give both files or their folder. An edge table has columns such as "Vertex 1" and "Vertex 2", or "source" and "target"`)
	}
	if isName(t.Class) && !slices.ContainsFunc(t.tables, func(d *document) bool { return d.layout.class >= 0 }) {
		return first.header().fault("no column is named %q: give --class one of %s", t.Class, table.List(first.layout.Cells))
	}
	for _, d := range t.tables {
		l := d.layout
		isList := l.kind == edgeTable && !t.listsVertices
		if isList && isName(t.VertexLabel) {
			l.chooseEndLabels(t.VertexLabel)
		}
		switch {
		case l.Err != nil:
			return d.header().fault("%w", l.Err)
		case l.graph < 0 && t.listsVertices && slices.ContainsFunc(t.tables, func(d *document) bool { return d.layout.graph >= 0 }):
			return d.header().fault(`this table has no graph id, and another has: name its column "Graph Id"`)
		case isList && l.fromLabel < 0 && l.toLabel < 0 && t.VertexLabel != none:
			t.notes.warn(`%s: its vertices have no labels: give the vertex table too, add the columns "source label" and "target label", or give --vertex-label id`, d.name)
		}
		t.warnOfFreeColumns(d)
	}
	return nil
}

func (t *tableSet) warnOfFreeColumns(d *document) {
	l := d.layout
	free := table.List(l.Free())
	guessed := func(column int, others []string) bool {
		return t.VertexLabel == "" && l.Find(others...) >= 0 && !strings.Contains(table.Fold(l.Cell(column)), "label")
	}
	switch {
	case free == "":
		return
	case l.kind == vertexTable && l.label < 0 && t.VertexLabel == "":
		t.notes.warn("%s: no column is taken for vertex labels: --vertex-label can name one of %s", d.name, free)
	case l.kind == vertexTable && guessed(l.label, vertexLabelNames):
		t.notes.warn("%s: the column %q is taken for vertex labels: --vertex-label can name one of %s", d.name, l.Cell(l.label), free)
	case l.kind == edgeTable && !t.listsVertices && guessed(l.fromLabel, fromLabelNames):
		t.notes.warn("%s: the column %q is taken for vertex labels: --vertex-label can name another kind, such as type", d.name, l.Cell(l.fromLabel))
	}
	if l.kind == edgeTable && l.label < 0 && t.EdgeLabel == "" {
		t.notes.warn("%s: no column is taken for edge labels: --edge-label can name one of %s", d.name, free)
	}
	if l.kind == edgeTable && l.graph < 0 && t.GraphID == "" {
		t.notes.warn("%s: it is read as one graph: --graph-id can name one of %s", d.name, free)
	}
}

// addRows adds a table's rows, and speaks up about those that may be no data.
func (t *tableSet) addRows(number int, text *plain.Reader) error {
	d := t.tables[number]
	l := d.layout
	var total, before table.Row
	warned := map[string]bool{}
	doubt := func(cells table.Row, like, remedy string) {
		if !warned[like] {
			warned[like] = true
			t.notes.warn("%s:%d: the row looks like %s, but is read as data: %s", d.name, cells.Line, like, remedy)
		}
	}
	err := l.Each(d.name, text, func(cells table.Row) error {
		// A total is held back until it turns out not to be the last row.
		if held := total; held.Line > 0 {
			total, before = table.Row{}, held
			doubt(held, "a total", "remove it if it is one")
			if err := t.addRow(number, held); err != nil {
				return err
			}
		}
		if column := cells.Total(); column >= 0 && !l.holdsOnlyLabels(column) {
			if !cells.Quoted && before.Cell(column) != cells.Cell(column) {
				total = cells
				total.Cells = slices.Clone(cells.Cells)
				return nil
			}
			doubt(cells, "a total", "remove it if it is one")
		}
		if cells.Remark {
			doubt(cells, "a comment", "put a space after the mark if it is one")
		}
		return t.addRow(number, cells)
	})
	if err == nil && total.Line > 0 {
		return t.stray(place{d.name, total.Line}.fault("the last row looks like a total: remove it or give --skip-invalid, or if it is data put its first cell in quotes"))
	}
	return err
}

func (t *tableSet) addRow(number int, cells table.Row) error {
	d := t.tables[number]
	l, at := d.layout, place{d.name, cells.Line}
	id := cells.Text(l.graph)
	if l.graph < 0 && !t.listsVertices && len(t.tables) > 1 {
		id = t.fileIDs[number]
	}
	var buffer [4]row
	facts, cause := t.facts(buffer[:0], l, cells)
	if cause = cmp.Or(l.Check(cells), cause); cause == nil && id == "" && l.graph >= 0 {
		cause = errors.New("the row has no graph id: fill it in")
	}
	switch {
	case cause == nil:
	case !t.SkipInvalid || id == "" && l.graph >= 0:
		return t.stray(at.fault("%w", cause))
	default:
		facts = append(facts[:0], row{kind: brokenRow, label: cause.Error()})
	}
	for _, fact := range facts {
		fact.document, fact.line = number, cells.Line
		if err := cmp.Or(at.checkLength(id, fact.from, fact.to, fact.label), t.sorter.add(id, fact)); err != nil {
			return err
		}
	}
	return nil
}

// facts appends what a row says about its graph.
func (t *tableSet) facts(facts []row, l *layout, cells table.Row) ([]row, error) {
	if class := cells.Text(l.class); class != "" || l.kind == graphTable {
		facts = append(facts, row{kind: classRow, label: class})
	}
	from, label := cells.Text(l.from), cells.Text(l.label)
	switch {
	case l.kind == graphTable:
		return facts, nil
	case l.kind == edgeTable:
		return t.edgeFacts(facts, l, cells)
	case from == "":
		return nil, errors.New("the vertex has no id: fill it in")
	}
	return append(facts, row{kind: vertexRow, from: from, label: label}), nil
}

func (t *tableSet) edgeFacts(facts []row, l *layout, cells table.Row) ([]row, error) {
	edge := row{kind: edgeRow, from: cells.Text(l.from), to: cells.Text(l.to), label: cells.Text(l.label)}
	if l.decimalEnds {
		edge.from, edge.to = strings.TrimSuffix(edge.from, ".0"), strings.TrimSuffix(edge.to, ".0")
	}
	from := row{kind: impliedRow, from: edge.from, label: cells.Text(l.fromLabel)}
	to := row{kind: impliedRow, from: edge.to, label: cells.Text(l.toLabel)}
	switch {
	case t.VertexLabel == none:
		from.label, to.label = "", ""
	case l.fromLabel == l.from:
		from.label, to.label = edge.from, edge.to
	}
	var known bool
	if edge.mark, known = parseMark(cells.Cell(l.direction)); !known {
		return nil, fmt.Errorf("%q does not say whether the edge is directed: write true or false", plain.Shorten(cells.Cell(l.direction)))
	}
	// An edge list has rows with no edge for lone vertices and empty graphs.
	noEdge := l.fromLabel >= 0 && edge.to == "" && edge.label == "" && to.label == "" && edge.mark == unmarked
	switch {
	case noEdge && edge.from != "":
		return append(facts, from), nil
	case noEdge && from.label == "":
		return append(facts, row{kind: classRow}), nil
	case edge.from == "" || edge.to == "":
		return nil, errors.New("the edge lacks a vertex: fill in both ends")
	case t.listsVertices:
		return append(facts, edge), nil
	}
	return append(facts, from, to, edge), nil
}
