package database

import (
	"context"
	"errors"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/csv"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// exportedFile holds rows of one table.
type exportedFile struct {
	format.Document
	separator byte
	// cells gives the place in a row of each of the table's columns, or -1.
	cells []int
	width int
	// header is the line of the row with the columns' names, if any. Titles may stand above it.
	header int
}

const mostTitleRows = 10

// open finds a file's separator and columns: by its header, or else by their number.
func (e *exported) open(ctx context.Context, path string, t *Table) (*exportedFile, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, fault.New(fault.ErrInput, "%s: cannot be read: %w", path, errors.Unwrap(err))
	}
	f := &exportedFile{Document: format.Document{Name: path, Size: info.Size(), Open: func() (io.ReadCloser, error) { return os.Open(path) }}, separator: ','}
	head, err := e.reading(ctx).Head(&f.Document)
	if err != nil || strings.TrimSpace(head.Text) == "" {
		return f, err
	}
	var names []string
	most := -1
	for _, separator := range []byte(",;\t|") {
		for i, row := range csv.Sample(head.Text, separator, mostTitleRows) {
			known := len(slices.DeleteFunc(slices.Clone(row.Cells), func(name string) bool { return t.column(name) == nil }))
			isHeader := known > 0 && 2*known >= len(row.Cells) && (i == 0 || known == len(t.Columns))
			if fit := 2*known + int(wire.Bit(len(row.Cells) == len(t.Columns))); fit > most && (i == 0 || isHeader) {
				f.separator, f.width, f.header, names, most = separator, len(row.Cells), row.Line*int(wire.Bit(isHeader)), row.Cells, fit
			}
		}
	}
	if f.header == 0 && f.width != len(t.Columns) {
		return nil, fault.At(path, 1, "the row neither names the columns of the table %s nor has its %d values: start the file with a header", t.Name, len(t.Columns))
	}
	for _, c := range t.Columns {
		cell := c.Position
		if f.header > 0 {
			cell = slices.IndexFunc(names, func(name string) bool { return t.column(name) == c })
		}
		if f.cells = append(f.cells, cell); cell < 0 {
			e.notes.Warn("%s: it has no column %q, which is read as null", path, c.Name)
		}
	}
	if extra := slices.DeleteFunc(names, func(name string) bool { return name == "" || t.column(name) != nil }); f.header > 0 && len(extra) > 0 {
		e.notes.Warn("%s: these columns are not in the script, and are not read: %s", path, csv.List(extra))
	} else if f.header == 0 {
		e.notes.Warn("%s: it has no header, so its columns are taken in the script's order", path)
	}
	return f, nil
}

func (e *exported) reading(ctx context.Context) *format.Reading {
	return &format.Reading{Options: format.Options{Encoding: e.Encoding}, Ctx: ctx, Env: format.Env{Budget: e.Budget}}
}

// scan gives the rows in the files' order.
func (e *exported) scan(ctx context.Context, t *Table, fields []Field, _ bool, visit func([]Value) error) error {
	s, values := e.reading(ctx), make([]Value, len(fields))
	defer func() { e.notes.Add(s.Notes) }()
	for _, f := range e.files[t] {
		doubts := format.Doubts{Notes: &s.Notes}
		err := s.WithText(&f.Document, func(text *plain.Reader) error {
			return f.each(text, func(row csv.Row) error {
				for i, field := range fields {
					text := row.Cell(f.cells[field.Column.Position])
					if values[i] = (Value{Text: text, Null: text == "" || text == `\N` || text == "NULL"}); text == "NULL" && field.Column.Kind == Text {
						doubts.Warn(format.Place{Name: f.Name, Line: row.Line}, `the text "NULL" is read as a null: write it otherwise if it is a value`)
					}
					if field.Column.Kind > Padded {
						values[i].Text = strings.TrimSpace(text)
					}
				}
				return visit(values)
			})
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// underline matches the row with which sqlcmd and SQL*Plus follow a header.
var underline = regexp.MustCompile(`^-{2,}$`)

func (f *exportedFile) each(text *plain.Reader, visit func(csv.Row) error) error {
	rows := csv.NewReader(f.Name, text, f.separator)
	rows.Exact = true
	for f.cells != nil {
		row, err := rows.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case row.Line <= f.header, row.Line == f.header+1 && f.header > 0 && underline.MatchString(row.Cells[0]),
			f.width > 1 && len(row.Cells) == 1 && strings.TrimSpace(row.Cells[0]) == "":
			continue
		case row.Err != nil:
			return fault.At(f.Name, row.Line, "%w", row.Err)
		case len(row.Cells) != f.width:
			return fault.At(f.Name, row.Line, "the row has %d cells, and the first has %d: export the table again with its text in quotes", len(row.Cells), f.width)
		}
		if err := visit(row); err != nil {
			return err
		}
	}
	return nil
}
