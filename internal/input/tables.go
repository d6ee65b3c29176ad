package input

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/input/plain"
	"github.com/gravel/gravel/internal/input/table"
	"github.com/gravel/gravel/store"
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
	return s.withScratch(func(scratch *store.Store) error {
		t.sorter = newRowSorter(scratch, s.env.Budget.Share(25))
		for number, d := range tables {
			err := s.withText(d, func(text *plain.Reader) error {
				return d.layout.Each(d.name, text, func(cells table.Row) error { return t.addRow(number, cells) })
			})
			if err != nil {
				return err
			}
		}
		return t.sorter.drain(&packer{reading: s, documents: tables, remedy: "add it to the vertex table, under the same graph id"}, true)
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
	first := t.tables[0]
	if !hasTable(t.tables, edgeTable) {
		return first.header().fault(`no edge table comes with this table: give both files or their folder. An edge table has columns such as "Vertex 1" and "Vertex 2", or "source" and "target"`)
	}
	if t.Class != "" && t.Class != "none" && !slices.ContainsFunc(t.tables, func(d *document) bool { return d.layout.class >= 0 }) {
		return first.header().fault("no column is named %q: give --class one of %s", t.Class, table.List(first.layout.Cells))
	}
	for _, d := range t.tables {
		l := d.layout
		switch {
		case l.Err != nil:
			return d.header().fault("%w", l.Err)
		case l.graph < 0 && t.listsVertices && slices.ContainsFunc(t.tables, func(d *document) bool { return d.layout.graph >= 0 }):
			return d.header().fault(`this table has no graph id, and another has: name its column "Graph Id"`)
		case l.kind == edgeTable && !t.listsVertices && l.fromLabel < 0 && l.toLabel < 0 && t.VertexLabel != "none":
			t.notes.warn(`%s: its vertices have no labels: give the vertex table too, or add the columns "source label" and "target label"`, d.name)
		}
		t.warnOfFreeColumns(d)
	}
	return nil
}

func (t *tableSet) warnOfFreeColumns(d *document) {
	l := d.layout
	switch free := table.List(l.Free()); {
	case free == "":
	case l.kind == vertexTable && l.label < 0 && t.VertexLabel == "":
		t.notes.warn("%s: no column is taken for vertex labels: --vertex-label can name one of %s", d.name, free)
	case l.kind == edgeTable && l.label < 0 && t.EdgeLabel == "":
		t.notes.warn("%s: no column is taken for edge labels: --edge-label can name one of %s", d.name, free)
	case l.kind == vertexTable && t.VertexLabel == "" && l.Find(vertexLabelNames...) >= 0 && !strings.Contains(table.Fold(l.Cell(l.label)), "label"):
		t.notes.warn("%s: the column %q is taken for vertex labels: --vertex-label can name one of %s", d.name, l.Cell(l.label), free)
	case l.kind == edgeTable && l.graph < 0 && t.GraphID == "":
		t.notes.warn("%s: it is read as one graph: --graph-id can name one of %s", d.name, free)
	}
}

func (t *tableSet) addRow(number int, cells table.Row) error {
	d := t.tables[number]
	l, at := d.layout, place{d.name, cells.Line}
	id := cells.Text(l.graph)
	if l.graph < 0 && !t.listsVertices && len(t.tables) > 1 {
		id = t.fileIDs[number]
	}
	if strings.EqualFold(cells.Cells[0], "total") && cells.Cell(l.label) == "" {
		t.notes.warn("%s:%d: the row looks like a total, but is read as data: remove it if it is one", d.name, cells.Line)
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
	from := row{kind: impliedRow, from: edge.from, label: cells.Text(l.fromLabel)}
	to := row{kind: impliedRow, from: edge.to, label: cells.Text(l.toLabel)}
	if t.VertexLabel == "none" {
		from.label, to.label = "", ""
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
