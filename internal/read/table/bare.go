package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/csv"
)

// mostBareColumns allows for a weight and a time after an edge's ends.
const mostBareColumns = 4

var (
	bareExtensions = []string{".edges", ".edgelist", ".ncol"}
	anyNumber      = regexp.MustCompile(`^[-+]?[\d.]+([eE][-+]?\d+)?$`)
)

// looksLikeBareEdges knows an edge list without a header. Its first row must be like the others,
// so that a header of unknown names is not taken for an edge.
func looksLikeBareEdges(h *format.Head) bool {
	told := strings.EqualFold(h.Format, "edgelist") || slices.Contains(bareExtensions, format.ExtensionOf(h.Name))
	for _, separator := range []byte(csv.Separators) {
		rows := slices.DeleteFunc(csv.Sample(h.Text, separator, 20*SampleRows), func(row csv.Row) bool { return row.Remark })
		if len(rows) == 0 || slices.ContainsFunc(rows, func(row csv.Row) bool { return !isBareEdge(row, told) }) {
			continue
		}
		numeric := func(row csv.Row) bool {
			return anyNumber.MatchString(row.Cells[0]) && anyNumber.MatchString(row.Cells[1])
		}
		recurs := func(row csv.Row) bool {
			return slices.Contains(row.Cells[:2], rows[0].Cells[0]) || slices.Contains(row.Cells[:2], rows[0].Cells[1])
		}
		if !told && (!numeric(rows[0]) && !slices.ContainsFunc(rows[1:], recurs) || isMatrix(rows)) {
			return false
		}
		l := newLayout(edgeTable, csv.NewHeader(csv.Row{}, separator))
		l.from, l.to, l.width = 0, 1, len(rows[0].Cells)
		l.graph, l.class, l.label = l.Choose("--graph-id", h.GraphID), l.Choose("--class", h.Class), l.Choose("--edge-label", h.EdgeLabel)
		if l.graph == 0 {
			l.from, l.to = 1, 2
		}
		h.Layout = l
		return true
	}
	return false
}

// isBareEdge also knows NetworkX's rows, which end in a dictionary.
func isBareEdge(row csv.Row, told bool) bool {
	return len(row.Cells) >= 2 && (told || len(row.Cells) <= mostBareColumns || strings.HasPrefix(row.Cell(2), "{"))
}

func isMatrix(rows []csv.Row) bool {
	return len(rows) > 2 && !slices.ContainsFunc(rows, func(row csv.Row) bool {
		return len(row.Cells) != len(rows) || slices.ContainsFunc(row.Cells, func(cell string) bool { return cell != "0" && cell != "1" })
	})
}

func (t *tableSet) warnOfBareEdges(d *format.Document) {
	l := layoutOf(d)
	t.Notes.Warn("%s: it has no header, so each row is read as a directed edge from column %d to column %d: --undirected drops the direction", d.Name, l.from+1, l.to+1)
	if l.width > l.to+1 && l.label < 0 && t.EdgeLabel != format.None {
		t.Notes.Warn("%s: the columns after the edges' ends are not read: --edge-label %d takes the next for labels", d.Name, l.to+2)
	}
}
