package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/read/events"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/csv"
)

// The names of columns, as csv.Fold spells them, the likeliest first.
var (
	vertexNames = strings.Fields("vertexno vertexid vertexnumber vertexnum vid vno nodeid nodeno nodenumber nid id vertex node v vertexindex nodeindex no")
	fromNames   = strings.Fields("vertex1 v1 source from src node1 n1 sourceid fromid srcid sourcevertex fromvertex sourcenode fromnode sourcenodeid fromnodeid vertex1id vertex1no node1id id1 start startid startnode u")
	toNames     = strings.Fields("vertex2 v2 target to dst dest destination tgt node2 n2 targetid toid dstid targetvertex tovertex targetnode tonode targetnodeid tonodeid vertex2id vertex2no node2id id2 end endid endnode v")

	fromLabelNames = append(endColumns(fromWords, endLabelWords...), "label1", "vl1", "vertexlabel1", "vertexname1", "nodelabel1")
	toLabelNames   = append(endColumns(toWords, endLabelWords...), "label2", "vl2", "vertexlabel2", "vertexname2", "nodelabel2")

	fromWords     = strings.Fields("vertex1 v1 source from src node1")
	toWords       = strings.Fields("vertex2 v2 target to dst dest destination node2")
	endLabelWords = strings.Fields("label name type l")
)

// endColumns spells the names of columns about an edge's end, like "source label".
func endColumns(ends []string, words ...string) (names []string) {
	for _, word := range words {
		for _, end := range ends {
			names = append(names, end+word, word+end)
		}
	}
	return names
}

type tableKind uint8

const (
	edgeTable tableKind = iota
	vertexTable
	graphTable
)

// layout says what a table's columns hold. A missing column is -1.
type layout struct {
	*csv.Header
	kind tableKind

	graph, class, label int
	// from is also a vertex table's id.
	from, to           int
	fromLabel, toLabel int
	direction          int
	// width is the number of columns in a table without a header.
	width int
	// decimalEnds says that one end of each edge is like "2.0", and the other like "2".
	decimalEnds bool
	// events says that the table is like an event log, and likeLog that it has edges all the same.
	events, likeLog bool
}

// SampleRows is how many rows are looked at, for a header below titles.
const SampleRows = 60

func looksLikeTable(h *format.Head) bool {
	l := findLayout(h.Text, h.Options, (*layout).isConvincing)
	if l == nil {
		l = findLayout(h.Text, h.Options, func(*layout) bool { return true })
	}
	h.Layout = l
	return l != nil && !h.Hints("smiles")
}

// Outweighs reports whether a table is one of graphs, although a column could hold
// SMILES. If a header names that column, namedAt is its line.
func Outweighs(h *format.Head, column, namedAt int) bool {
	switch l := findLayout(h.Text, h.Options, (*layout).isConvincing); {
	case l == nil:
		return false
	case strings.EqualFold(h.Format, "tables") && (l.kind == edgeTable || l.graph >= 0):
		return true
	default:
		// Labels and ids can pass for SMILES, but only within their own columns.
		return namedAt != l.Line && (l.kind == edgeTable || l.events || l.graph >= 0 && l.kind == vertexTable || slices.Contains([]int{l.from, l.label, l.class, l.graph}, column))
	}
}

// findLayout returns the first header in the head of a file that suits. A comment
// is taken for the header only if nothing else is.
func findLayout(head string, o format.Options, suits func(*layout) bool) *layout {
	for _, remark := range []bool{false, true} {
		for _, separator := range []byte(csv.Separators) {
			rows := csv.Sample(head, separator, SampleRows)
			for i, row := range rows {
				if row.Remark != remark || len(row.Cells) < 2 {
					continue
				}
				for _, kind := range []tableKind{edgeTable, vertexTable, graphTable} {
					if l := newLayout(kind, csv.NewHeader(row, separator)); l.takeColumns(o, rows[i+1:]) && suits(l) {
						return l
					}
				}
			}
		}
	}
	return nil
}

func (l *layout) holdsOnlyLabels(column int) bool {
	return column != l.from && slices.Contains([]int{l.label, l.fromLabel, l.toLabel}, column)
}

// isConvincing reports whether the header has two known names, as a title rarely has.
func (l *layout) isConvincing() bool {
	return l.kind == edgeTable || l.events || l.kind == vertexTable && max(l.graph, l.label) >= 0 || l.kind == graphTable && l.class >= 0
}

func newLayout(kind tableKind, h *csv.Header) *layout {
	return &layout{Header: h, kind: kind, graph: -1, class: -1, label: -1, from: -1, to: -1, fromLabel: -1, toLabel: -1, direction: -1}
}

// takeColumns reports whether the header is one of the layout's kind.
func (l *layout) takeColumns(o format.Options, below []csv.Row) bool {
	// A sentence has words like "from" and "to", but no rows of its length below.
	if l.Separator == csv.Blanks && (len(below) == 0 || len(below[0].Cells) != len(l.Cells)) {
		return false
	}
	l.events = events.Recognises(l.Header)
	l.graph = l.Choose("--graph-id", o.GraphID, format.GraphNames...)
	if o.Class == "" || l.Named(o.Class) >= 0 {
		l.class = l.Choose("--class", o.Class, format.ClassNames...)
	}
	switch l.kind {
	case edgeTable:
		l.from, l.to = l.Take(fromNames...), l.Take(toNames...)
		if l.from < 0 || l.to < 0 || l.events && csv.Fold(l.Cell(l.from)) == "start" {
			return false
		}
		l.takeEdgeColumns(o, below)
		return true
	case vertexTable:
		l.from = l.takeVertexID(o)
		l.label = l.Choose("--vertex-label", o.VertexLabel, format.VertexLabelNames...)
		return l.from >= 0
	}
	if l.class < 0 && o.Class == "" {
		l.class = l.Take("label")
	}
	return l.graph >= 0 || l.events
}

// takeVertexID falls back on igraph's "name", and then on a data frame's index.
func (l *layout) takeVertexID(o format.Options) int {
	if column := l.Take(vertexNames...); column >= 0 {
		return column
	}
	label := max(l.Find(format.VertexLabelNames...), l.Named(o.VertexLabel))
	switch name := l.Find("name"); {
	case name >= 0 && (l.graph < 0 || label != name):
		return l.Use(name)
	case label >= 0 && l.graph < 0 && l.Cell(0) == "":
		return l.Use(0)
	}
	return -1
}

func (l *layout) takeEdgeColumns(o format.Options, below []csv.Row) {
	l.events, l.likeLog = false, l.events
	l.fromLabel, l.toLabel = l.Take(fromLabelNames...), l.Take(toLabelNames...)
	l.direction = l.Take("directed", "isdirected")
	// Gephi has the direction in a column named Type.
	for _, name := range []string{"type", "direction"} {
		if column := l.Find(name); l.direction < 0 && len(below) > 0 && slices.Contains([]string{"directed", "undirected"}, csv.Fold(below[0].Cell(column))) {
			l.direction = l.Take(name)
		}
	}
	l.label = l.Choose("--edge-label", o.EdgeLabel, format.EdgeLabelNames...)
	l.decimalEnds = csv.AllLike(below, l.from, digits) && csv.AllLike(below, l.to, wholeWithPoint) || csv.AllLike(below, l.from, wholeWithPoint) && csv.AllLike(below, l.to, digits)
	if max(l.graph, l.label, l.fromLabel) < 0 && strings.HasSuffix(l.Cell(l.from), "1") && slices.ContainsFunc(below, l.joinsItsOwnNames) {
		l.Fail(`it is unclear whether this row is the header or an edge: start the table with the header "source,target"`)
	}
}

// joinsItsOwnNames finds out a first row like "v1,v2" that may be an edge.
func (l *layout) joinsItsOwnNames(row csv.Row) bool {
	names := []string{l.Cell(l.from), l.Cell(l.to)}
	return !slices.Equal(row.Cells, l.Cells) && (slices.Contains(names, row.Cell(l.from)) || slices.Contains(names, row.Cell(l.to)))
}

var (
	digits         = regexp.MustCompile(`^\d+$`)
	wholeWithPoint = regexp.MustCompile(`^\d+\.0$`)
)

// chooseEndLabels obeys --vertex-label in an edge list, where "type" names the
// columns "source type" and "target type".
func (l *layout) chooseEndLabels(name string) {
	if column := l.Named(name); column >= 0 && (column == l.fromLabel || column == l.toLabel) {
		return
	}
	find := func(ends []string, id int) int {
		for _, column := range endColumns(ends, csv.Fold(name)) {
			if at := l.Named(column); at >= 0 {
				return l.Use(at)
			}
		}
		if strings.EqualFold(name, "id") {
			return id
		}
		l.Fail(`there are no columns like "source %[1]s" and "target %[1]s": give --vertex-label what follows "source" in a column's name, or id, or give the vertex table too`, name)
		return -1
	}
	l.fromLabel, l.toLabel = find(fromWords, l.from), find(toWords, l.to)
}
