// Package csv reads and writes delimited text as people and spreadsheets make it.
package csv

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// MaxColumns is the most cells in a row.
const MaxColumns = 100_000

// Blanks is the separator that stands for any run of spaces and tabs.
const Blanks = ' '

// Separators lists what may part the cells of a row, in the order to try them.
const Separators = "\t,;| "

// errorValue matches what a spreadsheet saves for a formula that failed.
var errorValue = regexp.MustCompile(`^#(N/A|NAME\?|(DIV/0|NULL|NUM|REF|VALUE)!)`)

// Row is a row that is not empty. Cells without quotes have lost their padding.
type Row struct {
	Line  int
	Cells []string
	// Remark says that the row starts like a comment.
	Remark bool
	// Quoted says that its first cell is in quotes.
	Quoted bool
	// Err says why the row's cells cannot be trusted, if they cannot.
	Err error
}

// Cell returns a cell, or "" if the row has no such column.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Reader reads rows. It finds where each ends and strips the padding around its
// quotes, neither of which encoding/csv can do in bounded memory.
type Reader struct {
	lines     *plain.Lines
	separator byte
	cells     []string
	// Exact keeps the padding of cells, and knows no comments.
	Exact bool

	tidied bytes.Buffer
	// stray is text in the current row that follows a closing quote.
	stray string
	csv   *csv.Reader
}

// NewReader returns a reader of the named text.
func NewReader(name string, text io.Reader, separator byte) *Reader {
	r := &Reader{lines: plain.NewLines(name, text), separator: separator}
	r.csv = csv.NewReader(&r.tidied)
	r.csv.Comma, r.csv.FieldsPerRecord, r.csv.LazyQuotes, r.csv.ReuseRecord = rune(separator), -1, true, true
	return r
}

// Next returns a row, whose slice of cells is reused by the next call, or io.EOF.
func (r *Reader) Next() (Row, error) {
	for {
		line, err := r.lines.Next()
		if err != nil {
			return Row{}, err
		}
		start := strings.TrimLeft(line, " ")
		row := Row{Line: r.lines.Number, Remark: !r.Exact && plain.IsComment(start) && !errorValue.MatchString(start), Quoted: strings.HasPrefix(start, `"`)}
		quotes := strings.Count(line, `"`)
		if quotes == 0 || row.Remark && quotes%2 == 1 {
			row.Cells = r.split(line)
		} else if row.Cells, err = r.unquote(line); err != nil {
			return Row{}, err
		} else if r.stray != "" {
			row.Err = fmt.Errorf(`%q follows a closing quote: quote the whole cell, and write "" for a quote inside it`, plain.Shorten(r.stray))
		}
		if len(row.Cells) > MaxColumns {
			return Row{}, fault.At(r.lines.Name, row.Line, "the row has more than %d cells, which is the limit: remove the columns that are not needed", MaxColumns)
		}
		for _, cell := range row.Cells {
			if cell != "" || row.Err != nil {
				return row, nil
			}
		}
	}
}

func (r *Reader) split(line string) []string {
	r.cells = r.cells[:0]
	for more := true; more && len(r.cells) <= MaxColumns; {
		var cell string
		cell, line, more = r.cut(r.skipPadding(line))
		r.cells = append(r.cells, cell)
	}
	return r.cells
}

func (r *Reader) skipPadding(text string) string {
	if r.Exact {
		return text
	}
	return strings.TrimLeftFunc(text, func(c rune) bool { return unicode.IsSpace(c) && (c != '\t' || r.separator != '\t') })
}

// cut returns the text before the next separator, and whether a cell follows.
func (r *Reader) cut(text string) (cell, rest string, more bool) {
	at := strings.IndexByte(text, r.separator)
	if r.separator == Blanks {
		text = strings.TrimSpace(text)
		at = strings.IndexFunc(text, unicode.IsSpace)
	}
	switch {
	case r.Exact:
		return strings.Cut(text, string(r.separator))
	case at < 0:
		return strings.TrimSpace(text), "", false
	case r.separator == Blanks:
		return text[:at], text[at:], true
	}
	return strings.TrimSpace(text[:at]), text[at+1:], true
}

// unquote reads a row with quotes, which may go on over further lines.
func (r *Reader) unquote(rest string) (cells []string, err error) {
	r.tidied.Reset()
	r.stray = ""
	for more, count := true, 0; more && count <= MaxColumns; count++ {
		if rest = r.skipPadding(rest); strings.HasPrefix(rest, `"`) {
			rest, more, err = r.copyQuoted(rest)
		} else {
			var cell string
			cell, rest, more = r.cut(rest)
			r.tidied.WriteString(cell)
		}
		if err != nil {
			return nil, err
		}
		if more {
			r.tidied.WriteByte(r.separator)
		}
	}
	r.tidied.WriteByte('\n')
	return r.csv.Read()
}

// copyQuoted copies the quoted cell that text starts with.
func (r *Reader) copyQuoted(text string) (rest string, more bool, err error) {
	name, first := r.lines.Name, r.lines.Number
	end := closingQuote(text, 1)
	for ; end < 0; end = closingQuote(text, 0) {
		r.tidied.WriteString(text)
		r.tidied.WriteByte('\n')
		if text, err = r.lines.Next(); errors.Is(err, io.EOF) || r.tidied.Len() > plain.MaxLine {
			return "", false, fault.At(name, first, `a quote is not closed: end the cell with ", and write "" for a quote inside it`)
		} else if err != nil {
			return "", false, err
		}
	}
	r.tidied.WriteString(text[:end+1])
	if rest = text[end+1:]; r.separator == Blanks {
		return rest, strings.TrimSpace(rest) != "", nil
	}
	after, rest, more := r.cut(rest)
	r.stray = cmp.Or(r.stray, after)
	return rest, more, nil
}

func closingQuote(text string, from int) int {
	for i := from; i < len(text); i++ {
		if text[i] == '"' {
			if i++; i == len(text) || text[i] != '"' {
				return i - 1
			}
		}
	}
	return -1
}

// Sample returns the first rows of text that can be read.
func Sample(text string, separator byte, most int) []Row {
	var rows []Row
	for r := NewReader("", strings.NewReader(text), separator); len(rows) < most; {
		row, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			row.Cells = slices.Clone(row.Cells)
			rows = append(rows, row)
		}
	}
	if hasRowNames(rows) {
		rows[0].Cells = slices.Insert(rows[0].Cells, 0, "")
	}
	return rows
}

// hasRowNames knows R's write.table, which starts each row with a quoted name
// that the header has no cell for.
func hasRowNames(rows []Row) bool {
	return len(rows) > 1 && rows[0].Quoted && len(rows[0].Cells) > 1 &&
		!slices.ContainsFunc(rows[1:], func(row Row) bool {
			return !row.Quoted || len(row.Cells) != len(rows[0].Cells)+1 || row.Cells[len(row.Cells)-1] == ""
		})
}
