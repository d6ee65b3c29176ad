// Package table reads edge lists, and tables of vertices, edges and graphs.
package table

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/read/events"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/csv"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// Format is the entry for the list of formats.
var Format = &format.Format{
	Names: []string{"tables", "table", "csv", "tsv", "edgelist", "parquet"}, Extensions: append([]string{".csv", ".tsv", ".tab", ".parquet", ".pq"}, bareExtensions...), Tabular: true,
	Looks: format.Looks{format.Plausible: looksLikeTable, format.Faint: looksLikeBareEdges}, Together: together, Read: readTables,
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
	// spaces says that the ids of vertices are unique only within Neo4j's groups.
	spaces bool
	// These are of the table in hand. plainIDs says that it has had an id like "2", and
	// labelled that it has had a vertex label.
	doubts             format.Doubts
	plainIDs, labelled bool
	prefixes           [2]string
}

func readTables(s *format.Reading, tables []*format.Document) error {
	if !hasTable(tables, edgeTable) && slices.ContainsFunc(tables, func(d *format.Document) bool { return layoutOf(d).events }) {
		return events.Format.Read(s, tables)
	}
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
		if l := layoutOf(d); l.events && l.kind == graphTable && l.graph < 0 {
			return headerOf(d).Fault("this is an event log, and another table has edges: read the two in separate runs")
		} else if l.likeLog || l.events && l.kind == graphTable {
			t.Notes.Warn("%s: it is not read as an event log, since there are edges: give it alone with --input-format events if it is one", d.Name)
		}
		t.spaces = t.spaces || layoutOf(d).IDSpace(layoutOf(d).from) != layoutOf(first).IDSpace(layoutOf(first).from)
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
		if t.warnOfFreeColumns(d); l.Line == 0 {
			t.warnOfBareEdges(d)
		} else if l.kind == vertexTable && t.VertexLabel == "" {
			t.Agree(d.Name, "--vertex-label", l.Cell(l.label))
		} else if l.kind == edgeTable && t.EdgeLabel == "" {
			t.Agree(d.Name, "--edge-label", l.Cell(l.label))
		}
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
	t.doubts, t.plainIDs, t.labelled, t.prefixes = format.Doubts{Notes: &t.Notes}, false, false, [2]string{}
	if t.spaces {
		t.prefixes = [2]string{l.IDSpace(l.from) + ":", l.IDSpace(l.to) + ":"}
	}
	doubt := func(cells csv.Row, like, remedy string) {
		t.doubts.Warn(format.Place{Name: d.Name, Line: cells.Line}, "the row looks like "+like+", but is read as data: %s", remedy)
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
	if hasLabels := l.kind == vertexTable && l.label >= 0 || !t.listsVertices && l.fromLabel >= 0; hasLabels && !t.labelled && t.VertexLabel != format.None {
		t.Notes.Warn("%s: its column of vertex labels is empty, so all vertices are alike: --vertex-label names another, or id, or none", d.Name)
	}
	if err == nil && total.Line > 0 {
		return t.Stray(format.Place{Name: d.Name, Line: total.Line}.Fault("the last row looks like a total: remove it or give --skip-invalid, or if it is data put its first cell in quotes"))
	}
	return err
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
