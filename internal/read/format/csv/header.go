package csv

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/gravel/gravel/internal/read/format/plain"
)

// None asks for no column, in place of a column's name.
const None = "none"

// Fold reduces a column's name to its letters and digits, in lower case, so that
// "Graph Id" and "graph_id" are one name.
func Fold(name string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, width.Fold.String(name))
}

// List spells names for a message.
func List(names []string) string {
	const most = 12
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, strconv.Quote(plain.Shorten(name)))
	}
	if len(names) > most {
		quoted = append(quoted, "...")
	}
	return strings.Join(quoted, ", ")
}

// Header is a row of column names, each of which can be taken once. The zero
// Row stands for a table without names.
type Header struct {
	Row
	Separator byte
	// Err says why a column could not be chosen, the first time that happened.
	Err error

	folded []string
	taken  []bool
}

// NewHeader reads row as the names of columns.
func NewHeader(row Row, separator byte) *Header {
	h := &Header{Row: row, Separator: separator}
	if h.Remark && separator == Blanks && len(h.Cells) > 0 && Fold(h.Cells[0]) == "" {
		h.Cells = h.Cells[1:]
	}
	for _, cell := range h.Cells {
		h.folded = append(h.folded, foldHeading(cell))
	}
	h.taken = make([]bool, len(h.Cells))
	return h
}

// neo4jHeading matches the headings of Neo4j's import files, such as "personId:ID(People)" and "born:int".
var neo4jHeading = regexp.MustCompile(`^(.*):(ID|START_ID|END_ID|LABEL|TYPE|(?i:string|int|long|float|double|boolean)(?:\[\])?)(?:\((.*)\))?(?:\{.*\})?$`)

// foldHeading gives Neo4j's roles the names that count most among those for the same thing.
func foldHeading(cell string) string {
	if m := neo4jHeading.FindStringSubmatch(cell); m != nil {
		return cmp.Or(map[string]string{"ID": "vertexno", "START_ID": "vertex1", "END_ID": "vertex2", "LABEL": "vertexlabel", "TYPE": "edgelabel"}[m[2]], Fold(m[1]))
	}
	return Fold(cell)
}

// IDSpace returns the group within which a column of Neo4j's has its ids, or "".
func (h *Header) IDSpace(column int) string {
	if m := neo4jHeading.FindStringSubmatch(h.Cell(column)); m != nil {
		return m[3]
	}
	return ""
}

// Fail sets Err, unless it is set.
func (h *Header) Fail(format string, args ...any) {
	if h.Err == nil {
		h.Err = fmt.Errorf(format, args...)
	}
}

// Find returns the free column with the earliest of the folded names, or -1.
func (h *Header) Find(names ...string) int {
	for _, name := range names {
		if column := slices.Index(h.folded, name); column >= 0 && !h.taken[column] {
			return column
		}
	}
	return -1
}

// Take is Find, and marks the column as in use.
func (h *Header) Take(names ...string) int {
	column := h.Find(names...)
	if column >= 0 {
		if h.taken[column] = true; slices.Contains(h.folded[column+1:], h.folded[column]) {
			h.Fail("two columns are named %q: rename one", plain.Shorten(h.Cells[column]))
		}
	}
	return column
}

// Use marks a column as in use, and returns it.
func (h *Header) Use(column int) int {
	if column >= 0 && column < len(h.taken) {
		h.taken[column] = true
	}
	return column
}

// Named returns the column that a user names, or numbers from 1, or else -1.
func (h *Header) Named(name string) int {
	if name == "" {
		return -1
	}
	column := slices.Index(h.Cells, name)
	if folded := Fold(name); column < 0 && folded != "" {
		column = slices.IndexFunc(h.Cells, func(cell string) bool { return Fold(cell) == folded || foldHeading(cell) == folded })
	}
	if number, err := strconv.Atoi(name); column < 0 && err == nil && number > 0 && (number <= len(h.Cells) || h.Line == 0) {
		column = number - 1
	}
	return column
}

// Choose takes the column that a flag names, which must exist. Without a name
// it takes one of the usual ones.
func (h *Header) Choose(flag, name string, usual ...string) int {
	if name == "" {
		return h.Take(usual...)
	}
	column := h.Use(h.Named(name))
	switch {
	case column >= 0, name == None:
	case h.Line == 0:
		h.Fail("the table has no header, so %s %s names no column: give the column's number", flag, name)
	default:
		h.Fail("no column is named %q: give %s one of %s", name, flag, List(h.Cells))
	}
	return column
}

// Free returns the names of the columns that nothing has taken.
func (h *Header) Free() (names []string) {
	for column, name := range h.Cells {
		if !h.taken[column] && name != "" {
			names = append(names, name)
		}
	}
	return names
}

// Check returns why a row does not fit the header, if it does not. The columns
// after the last one in use may be missing.
func (h *Header) Check(row Row) error {
	width := len(h.Cells)
	switch {
	case row.Err != nil || h.Line == 0:
		return row.Err
	case len(row.Cells) < width && slices.Contains(h.taken[len(row.Cells):], true):
		return fmt.Errorf("the row has %d cells, but the header has %d: fill in what is missing", len(row.Cells), width)
	case len(row.Cells) > width && strings.Join(row.Cells[width:], "") != "":
		return fmt.Errorf("the row has %d cells, but the header has %d: put quotes around a cell that holds %q, or give every column a name", len(row.Cells), width, h.Separator)
	}
	return nil
}

// Each visits the rows of text below the header, without comments and repeats of
// the header.
func (h *Header) Each(name string, text io.Reader, visit func(Row) error) error {
	rows := NewReader(name, text, h.Separator)
	for rows.lines.Number < h.Line-1 {
		if _, err := rows.lines.Next(); err != nil {
			return err
		}
	}
	for {
		row, err := rows.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && row.Line > h.Line && !h.isComment(row) && !slices.Equal(row.Cells, h.Cells) {
			err = visit(h.respace(row))
		}
		if err != nil {
			return err
		}
	}
}

// respace parts a row that was typed with spaces into a table that has tabs.
func (h *Header) respace(row Row) Row {
	if h.Separator != '\t' || len(row.Cells) != 1 || len(h.Cells) == 1 || row.Quoted || strings.HasSuffix(row.Cells[0], "|") {
		return row
	}
	words, width := strings.Fields(row.Cells[0]), max(2, len(h.Cells))
	if len(words) > width && h.Line == 0 {
		words = append(words[:width-1], strings.Join(words[width-1:], " "))
	}
	if len(words) == width {
		row.Cells = words
	}
	return row
}

// isComment tells a comment from a row whose first cell is like "#12" or "%".
func (h *Header) isComment(row Row) bool {
	return row.Remark && (len(row.Cells) != len(h.Cells) || h.Separator == Blanks || strings.Contains(row.Cells[0], " "))
}
