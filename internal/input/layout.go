package input

import (
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/input/table"
)

// The names of columns, as table.Fold spells them, the likeliest first.
var (
	graphNames  = strings.Fields("graphid gid graph graphno graphnumber graphnum graphname graphindex graphidx transactionid transaction tid moleculeid molid")
	classNames  = strings.Fields("class graphclass graphlabel")
	vertexNames = strings.Fields("vertexno vertexid vertexnumber vertexnum vid vno nodeid nodeno nodenumber nid id vertex node v vertexindex nodeindex no")
	fromNames   = strings.Fields("vertex1 v1 source from src node1 n1 sourceid fromid srcid sourcevertex fromvertex sourcenode fromnode sourcenodeid fromnodeid vertex1id vertex1no node1id id1 start startid startnode u")
	toNames     = strings.Fields("vertex2 v2 target to dst dest destination tgt node2 n2 targetid toid dstid targetvertex tovertex targetnode tonode targetnodeid tonodeid vertex2id vertex2no node2id id2 end endid endnode v")

	vertexLabelNames = strings.Fields("vertexlabel nodelabel vlabel vl label vertexname nodename vname vertextype nodetype element symbol atom type name")
	edgeLabelNames   = strings.Fields("edgelabel elabel el label edgename edgetype relation relationship bondtype bond interaction type name")
	fromLabelNames   = endLabelNames("1", "vertex1", "v1", "source", "from", "src", "node1")
	toLabelNames     = endLabelNames("2", "vertex2", "v2", "target", "to", "dst", "dest", "destination", "node2")
)

func endLabelNames(number string, ends ...string) []string {
	var names []string
	for _, suffix := range []string{"label", "name", "type", "l"} {
		for _, end := range ends {
			names = append(names, end+suffix, suffix+end)
		}
	}
	return append(names, "label"+number, "vl"+number, "vertexlabel"+number, "vertexname"+number, "nodelabel"+number)
}

type tableKind uint8

const (
	edgeTable tableKind = iota
	moleculeTable
	vertexTable
	graphTable
)

// layout says what a table's columns hold. A missing column is -1.
type layout struct {
	*table.Header
	kind tableKind

	graph, class, label int
	// from is a vertex table's id, and a molecule table's SMILES.
	from, to           int
	fromLabel, toLabel int
	direction          int
	// longNames says that a molecule's id goes on to the end of its line.
	longNames bool
}

// sampleRows is how many rows are looked at, for a header below titles.
const sampleRows = 60

// findLayout returns the first header in the head of a file that suits. A comment
// is taken for the header only if nothing else is.
func findLayout(head string, o Options, suits func(*layout) bool) *layout {
	for _, remark := range []bool{false, true} {
		for _, separator := range []byte(table.Separators) {
			rows := table.Sample(head, separator, sampleRows)
			for i, row := range rows {
				if row.Remark != remark || len(row.Cells) < 2 {
					continue
				}
				for _, kind := range []tableKind{edgeTable, vertexTable, graphTable} {
					if l := newLayout(kind, table.NewHeader(row, separator)); l.takeColumns(o, rows[i+1:]) && suits(l) {
						return l
					}
				}
			}
		}
	}
	return nil
}

// isConvincing reports whether the header has two known names, as a title rarely has.
func (l *layout) isConvincing() bool {
	return l.kind == edgeTable || l.kind == vertexTable && max(l.graph, l.label) >= 0 || l.kind == graphTable && l.class >= 0
}

func newLayout(kind tableKind, h *table.Header) *layout {
	return &layout{Header: h, kind: kind, graph: -1, class: -1, label: -1, from: -1, to: -1, fromLabel: -1, toLabel: -1, direction: -1}
}

// takeColumns reports whether the header is one of the layout's kind.
func (l *layout) takeColumns(o Options, below []table.Row) bool {
	// A sentence has words like "from" and "to", but no rows of its length below.
	if l.Separator == table.Blanks && (len(below) == 0 || len(below[0].Cells) != len(l.Cells)) {
		return false
	}
	l.graph = l.Choose("--graph-id", o.GraphID, graphNames...)
	if o.Class == "" || l.Named(o.Class) >= 0 {
		l.class = l.Choose("--class", o.Class, classNames...)
	}
	switch l.kind {
	case edgeTable:
		l.from, l.to = l.Take(fromNames...), l.Take(toNames...)
		l.takeEdgeColumns(o, below)
		return l.from >= 0 && l.to >= 0
	case vertexTable:
		l.from = l.Take(vertexNames...)
		if l.from < 0 && l.Find("label", "type") >= 0 {
			l.from = l.Take("name")
		}
		l.label = l.Choose("--vertex-label", o.VertexLabel, vertexLabelNames...)
		return l.from >= 0
	}
	if l.class < 0 && o.Class == "" {
		l.class = l.Take("label")
	}
	return l.graph >= 0
}

func (l *layout) takeEdgeColumns(o Options, below []table.Row) {
	l.fromLabel, l.toLabel = l.Take(fromLabelNames...), l.Take(toLabelNames...)
	l.direction = l.Take("directed", "isdirected")
	// Gephi has the direction in a column named Type.
	for _, name := range []string{"type", "direction"} {
		if column := l.Find(name); l.direction < 0 && len(below) > 0 && slices.Contains([]string{"directed", "undirected"}, table.Fold(below[0].Cell(column))) {
			l.direction = l.Take(name)
		}
	}
	l.label = l.Choose("--edge-label", o.EdgeLabel, edgeLabelNames...)
}

// parseMark reads a value that says whether an edge is directed.
func parseMark(text string) (m mark, known bool) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "":
		return unmarked, true
	case "true", "t", "yes", "y", "1", "directed":
		return markedDirected, true
	case "false", "f", "no", "n", "0", "undirected":
		return markedUndirected, true
	}
	return unmarked, false
}
