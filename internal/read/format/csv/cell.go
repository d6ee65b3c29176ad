package csv

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/read/format/plain"
)

// AppendCell appends a cell that reads back as text, here and in a spreadsheet:
// what would be a formula there gets an apostrophe. encoding/csv would leave
// trailing spaces, comment marks and words like "Total" unquoted.
func AppendCell(b []byte, text string, separator byte) []byte {
	if likeFormula(text) {
		text = "'" + text
	}
	if !strings.ContainsAny(text, "\"\r\n") && strings.IndexByte(text, separator) < 0 && text == strings.TrimSpace(text) && !plain.IsComment(text) && !isTotal(text) && !strings.HasPrefix(text, "\uFEFF") {
		return append(b, text...)
	}
	return append(append(append(b, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}

// Text returns a cell without the apostrophe that keeps it from being a formula.
func (r Row) Text(column int) string {
	cell := r.Cell(column)
	if rest, marked := strings.CutPrefix(cell, "'"); marked && likeFormula(rest) {
		return rest
	}
	return cell
}

func likeFormula(text string) bool {
	text = strings.TrimLeft(text, "'")
	if len(text) < 2 || strings.IndexByte("=+-@\t\r", text[0]) < 0 {
		return false
	}
	_, err := strconv.ParseFloat(text, 64)
	return err != nil || text[1] > '9'
}

var (
	totalWord = regexp.MustCompile(`(?i)^((grand |sub-?)?totals?|sum|summe|gesamt(ergebnis)?|totaal|totale)( ?:)?$`)
	figure    = regexp.MustCompile(`^[-+\d.,% ]*$`)
)

// isTotal looks at the first letter first, since it sees every row.
func isTotal(cell string) bool {
	return len(cell) > 2 && strings.IndexByte("gst", cell[0]|0x20) >= 0 && totalWord.MatchString(cell)
}

// Total returns the column of a word like "Total" that only figures follow, or -1.
func (r Row) Total() int {
	first := slices.IndexFunc(r.Cells, func(cell string) bool { return cell != "" })
	if first < 0 || !isTotal(r.Cells[first]) || slices.ContainsFunc(r.Cells[first+1:], func(cell string) bool { return !figure.MatchString(cell) }) {
		return -1
	}
	return first
}

// AllLike reports whether a column has cells that are not empty, and all match.
func AllLike(rows []Row, column int, like *regexp.Regexp) (all bool) {
	for _, row := range rows {
		if cell := row.Cell(column); cell != "" && !row.Remark {
			if all = like.MatchString(cell); !all {
				return false
			}
		}
	}
	return all
}
