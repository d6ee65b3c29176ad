//go:build !lean

package parquet

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/gravel/gravel/internal/read/format/csv"
)

const rowsAtOnce = 64

// table yields the text of a file, a few rows at a time.
type table struct {
	file    io.ReaderAt
	size    int64
	columns []*parquet.Column
	groups  []parquet.RowGroup
	reader  parquet.Rows
	rows    []parquet.Row
	text    bytes.Buffer
	cells   []string
}

// AsCSV returns the file's rows under a header. A null is an empty cell, and the items of a list are joined by commas.
func AsCSV(file io.ReaderAt, size int64) io.Reader { return &table{file: file, size: size} }

func (t *table) Read(p []byte) (n int, err error) {
	// The library trusts parts of a file that has no checksums.
	defer func() {
		if cause := recover(); cause != nil {
			n, err = 0, fmt.Errorf("%v", cause)
		}
	}()
	for t.text.Len() == 0 && err == nil {
		err = t.fill()
	}
	if err != nil {
		return 0, err
	}
	return t.text.Read(p)
}

func (t *table) open() error {
	file, err := parquet.OpenFile(t.file, t.size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return err
	}
	for _, path := range file.Schema().Columns() {
		column := file.Root()
		for _, name := range path {
			column = column.Column(name)
		}
		if column.MaxRepetitionLevel() > 0 {
			path = path[:1]
		}
		t.columns, t.cells = append(t.columns, column), append(t.cells, strings.Join(path, "."))
	}
	t.groups, t.rows = file.RowGroups(), make([]parquet.Row, rowsAtOnce)
	t.writeCells()
	return nil
}

func (t *table) fill() error {
	switch {
	case t.rows == nil:
		return t.open()
	case t.reader == nil && len(t.groups) == 0:
		return io.EOF
	case t.reader == nil:
		t.reader, t.groups = t.groups[0].Rows(), t.groups[1:]
	}
	n, err := t.reader.ReadRows(t.rows)
	for _, row := range t.rows[:n] {
		clear(t.cells)
		for _, value := range row {
			if cell := &t.cells[value.Column()]; value.RepetitionLevel() > 0 {
				*cell += "," + spell(value, t.columns[value.Column()].Type())
			} else {
				*cell = spell(value, t.columns[value.Column()].Type())
			}
		}
		t.writeCells()
	}
	if errors.Is(err, io.EOF) {
		err, t.reader = t.reader.Close(), nil
	} else if err == nil && n == 0 {
		err = io.ErrNoProgress
	}
	return err
}

func (t *table) writeCells() {
	line := t.text.AvailableBuffer()
	for i, cell := range t.cells {
		if i > 0 {
			line = append(line, ',')
		}
		line = csv.AppendCell(line, cell, ',')
	}
	t.text.Write(append(line, '\n'))
}

func spell(v parquet.Value, typ parquet.Type) string {
	if v.IsNull() {
		return ""
	}
	switch logical := cmp.Or(typ.LogicalType(), new(format.LogicalType)).Value.(type) {
	case *format.TimestampType:
		return instant(v.Int64(), logical.Unit).Format(time.DateTime + ".999999999")
	case *format.TimeType:
		return instant(integer(v).Int64(), logical.Unit).Format(time.TimeOnly + ".999999999")
	case *format.DateType:
		return time.Unix(int64(v.Int32())*24*3600, 0).UTC().Format(time.DateOnly)
	case *format.DecimalType:
		scale := min(max(0, logical.Scale), 1000)
		return new(big.Rat).SetFrac(integer(v), new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)).FloatString(int(scale))
	case *format.UUIDType:
		id := v.ByteArray()
		return fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
	case *format.IntType:
		if !logical.IsSigned && v.Kind() == parquet.Int32 {
			return strconv.FormatUint(uint64(v.Uint32()), 10)
		} else if !logical.IsSigned {
			return strconv.FormatUint(v.Uint64(), 10)
		}
	}
	return spellPlain(v)
}

func spellPlain(v parquet.Value) string {
	switch v.Kind() {
	case parquet.Float:
		return spellFloat(float64(v.Float()), 32)
	case parquet.Double:
		return spellFloat(v.Double(), 64)
	case parquet.Int96: // Spark's times: nanoseconds, and a Julian day
		const julianEpoch = 2440588
		parts := v.Int96()
		return time.Unix((int64(parts[2])-julianEpoch)*24*3600, int64(parts[1])<<32|int64(parts[0])).UTC().Format(time.DateTime + ".999999999")
	case parquet.ByteArray, parquet.FixedLenByteArray:
		if text := v.ByteArray(); !utf8.Valid(text) || bytes.IndexByte(text, 0) >= 0 {
			return fmt.Sprintf("0x%x", text)
		}
	}
	return v.String()
}

// spellFloat takes NaN for the missing value that pandas means by it.
func spellFloat(x float64, bits int) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'f', -1, bits)
}

func instant(n int64, unit format.TimeUnit) time.Time {
	tick := int64(unit.Value.Duration())
	return time.Unix(n/(1e9/tick), n%(1e9/tick)*tick).UTC()
}

// integer also reads bytes, as a big-endian number in two's complement.
func integer(v parquet.Value) *big.Int {
	switch v.Kind() {
	case parquet.Int32:
		return big.NewInt(int64(v.Int32()))
	case parquet.Int64:
		return big.NewInt(v.Int64())
	}
	digits := v.ByteArray()
	n := new(big.Int).SetBytes(digits)
	if len(digits) > 0 && digits[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(digits))))
	}
	return n
}
