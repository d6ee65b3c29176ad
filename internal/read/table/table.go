// Package table reads edge lists, and tables of vertices, edges and graphs.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/csv"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// Format is the entry for the list of formats.
var Format = &format.Format{
	Names: []string{"tables", "table", "csv", "tsv", "edgelist"}, Extensions: []string{".csv", ".tsv", ".tab"}, Tabular: true,
	Looks: format.Looks{format.Plausible: looksLikeTable}, Together: together, Read: readTables,
}

// tableSet reads vertex, edge and graph tables that belong together.
type tableSet struct {
	*format.Reading
	tables []*format.Document
	sorter *format.RowSorter
	// listsVertices says that there is a vertex table. Otherwise the edges imply
	// the vertices.
	listsVertices bool
	// fileIDs names the graphs of edge lists that are one graph each.
	fileIDs []string
}

func readTables(s *format.Reading, tables []*format.Document) error {
	t := tableSet{Reading: s, tables: tables, listsVertices: hasTable(tables, vertexTable), fileIDs: baseNames(tables)}
	if err := t.check(); err != nil {
		return err
	}
	return s.WithScratch(func(scratch kv.Store) error {
		t.sorter = format.NewRowSorter(scratch, s.Env.Budget.Share(25))
		for number, d := range tables {
			if err := s.WithText(d, func(text *plain.Reader) error { return t.addRows(number, text) }); err != nil {
				return err
			}
		}
		return t.sorter.Drain(&format.Packer{Reading: s, Documents: tables, Remedy: "add it to the vertex table, under the same graph id"}, format.Conventions{Directed: true})
	})
}

// baseNames leaves out the folders, which a continued run may spell differently,
// and numbers the names that then repeat.
func baseNames(documents []*format.Document) (names []string) {
	seen := map[string]int{}
	for _, d := range documents {
		name := filepath.Base(d.Name)
		if seen[name]++; seen[name] > 1 {
			name = fmt.Sprintf("%s/%d", name, seen[name])
		}
		names = append(names, name)
	}
	return names
}

func hasTable(tables []*format.Document, kind tableKind) bool {
	return slices.ContainsFunc(tables, func(d *format.Document) bool { return layoutOf(d).kind == kind })
}

func layoutOf(d *format.Document) *layout { return d.Layout.(*layout) }

func headerOf(d *format.Document) format.Place {
	return format.Place{Name: d.Name, Line: max(layoutOf(d).Line, 1)}
}

// check refuses tables that do not make a whole, and warns of missing labels.
func (t *tableSet) check() error {
	first, hasEdges := t.tables[0], hasTable(t.tables, edgeTable)
	for _, d := range t.tables {
		if layoutOf(d).events && (!hasEdges || layoutOf(d).kind == graphTable) {
			return headerOf(d).Fault(`this is an event log, which has no edges: write a row for each step from one activity to the next, under the header "graph,source,target" with the case as the graph, and give --vertex-label id`)
		}
	}
	if !hasEdges {
		return headerOf(first).Fault(`no edge table comes with this table: give both files or their folder. An edge table has columns such as "Vertex 1" and "Vertex 2", or "source" and "target"`)
	}
	if format.IsName(t.Class) && !slices.ContainsFunc(t.tables, func(d *format.Document) bool { return layoutOf(d).class >= 0 }) {
		return headerOf(first).Fault("no column is named %q: give --class one of %s", t.Class, csv.List(layoutOf(first).Cells))
	}
	for _, d := range t.tables {
		l := layoutOf(d)
		isList := l.kind == edgeTable && !t.listsVertices
		if isList && format.IsName(t.VertexLabel) {
			l.chooseEndLabels(t.VertexLabel)
		}
		switch {
		case l.Err != nil:
			return headerOf(d).Fault("%w", l.Err)
		case l.graph < 0 && t.listsVertices && slices.ContainsFunc(t.tables, func(d *format.Document) bool { return layoutOf(d).graph >= 0 }):
			return headerOf(d).Fault(`this table has no graph id, and another has: name its column "Graph Id"`)
		case isList && l.fromLabel < 0 && l.toLabel < 0 && t.VertexLabel != format.None:
			t.Notes.Warn(`%s: its vertices have no labels: give the vertex table too, add the columns "source label" and "target label", or give --vertex-label id`, d.Name)
		}
		t.warnOfFreeColumns(d)
	}
	return nil
}

func (t *tableSet) warnOfFreeColumns(d *format.Document) {
	l := layoutOf(d)
	free := csv.List(l.Free())
	guessed := func(column int, others []string) bool {
		return t.VertexLabel == "" && l.Find(others...) >= 0 && !strings.Contains(csv.Fold(l.Cell(column)), "label")
	}
	switch {
	case free == "":
		return
	case l.kind == vertexTable && l.label < 0 && t.VertexLabel == "":
		t.Notes.Warn("%s: no column is taken for vertex labels: --vertex-label can name one of %s", d.Name, free)
	case l.kind == vertexTable && guessed(l.label, format.VertexLabelNames):
		t.Notes.Warn("%s: the column %q is taken for vertex labels: --vertex-label can name one of %s", d.Name, l.Cell(l.label), free)
	case l.kind == edgeTable && !t.listsVertices && guessed(l.fromLabel, fromLabelNames):
		t.Notes.Warn("%s: the column %q is taken for vertex labels: --vertex-label can name another kind, such as type", d.Name, l.Cell(l.fromLabel))
	}
	if l.kind == edgeTable && l.label < 0 && t.EdgeLabel == "" {
		t.Notes.Warn("%s: no column is taken for edge labels: --edge-label can name one of %s", d.Name, free)
	}
	if l.kind == edgeTable && l.graph < 0 && t.GraphID == "" {
		t.Notes.Warn("%s: it is read as one graph: --graph-id can name one of %s", d.Name, free)
	}
}

// addRows adds a table's rows, and speaks up about those that may be no data.
func (t *tableSet) addRows(number int, text *plain.Reader) error {
	d := t.tables[number]
	l := layoutOf(d)
	var total, before csv.Row
	warned := map[string]bool{}
	doubt := func(cells csv.Row, like, remedy string) {
		if !warned[like] {
			warned[like] = true
			t.Notes.Warn("%s:%d: the row looks like %s, but is read as data: %s", d.Name, cells.Line, like, remedy)
		}
	}
	err := l.Each(d.Name, text, func(cells csv.Row) error {
		// A total is held back until it turns out not to be the last row.
		if held := total; held.Line > 0 {
			total, before = csv.Row{}, held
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
		return t.Stray(format.Place{Name: d.Name, Line: total.Line}.Fault("the last row looks like a total: remove it or give --skip-invalid, or if it is data put its first cell in quotes"))
	}
	return err
}

func (t *tableSet) addRow(number int, cells csv.Row) error {
	d := t.tables[number]
	l, at := layoutOf(d), format.Place{Name: d.Name, Line: cells.Line}
	id := cells.Text(l.graph)
	if l.graph < 0 && !t.listsVertices && len(t.tables) > 1 {
		id = t.fileIDs[number]
	}
	var buffer [4]format.Row
	facts, cause := t.facts(buffer[:0], l, cells)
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
		if err := cmp.Or(at.CheckLength(id, fact.From, fact.To, fact.Label), t.sorter.Add(id, fact)); err != nil {
			return err
		}
	}
	return nil
}

// facts appends what a row says about its graph.
func (t *tableSet) facts(facts []format.Row, l *layout, cells csv.Row) ([]format.Row, error) {
	if class := cells.Text(l.class); class != "" || l.kind == graphTable {
		facts = append(facts, format.Row{Kind: format.ClassRow, Label: class})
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
	return append(facts, format.Row{Kind: format.VertexRow, From: from, Label: label}), nil
}

func (t *tableSet) edgeFacts(facts []format.Row, l *layout, cells csv.Row) ([]format.Row, error) {
	edge := format.Row{Kind: format.EdgeRow, From: cells.Text(l.from), To: cells.Text(l.to), Label: cells.Text(l.label)}
	if l.decimalEnds {
		edge.From, edge.To = strings.TrimSuffix(edge.From, ".0"), strings.TrimSuffix(edge.To, ".0")
	}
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

// together puts tables in one set, or in one for each folder that has both kinds.
func together(tables []*format.Document) (keys []string) {
	folders := map[string][]*format.Document{}
	for _, d := range tables {
		folders[filepath.Dir(d.Name)] = append(folders[filepath.Dir(d.Name)], d)
	}
	maps.DeleteFunc(folders, func(_ string, set []*format.Document) bool {
		return !hasTable(set, vertexTable) || !hasTable(set, edgeTable)
	})
	for _, d := range tables {
		if keys = append(keys, ""); folders[filepath.Dir(d.Name)] != nil {
			keys[len(keys)-1] = filepath.Dir(d.Name)
		}
	}
	return keys
}
