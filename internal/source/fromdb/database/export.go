package database

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/source/fromdb/ddl"
)

// Export is a database as a folder with a CSV or Parquet file for each table, and its DDL script.
type Export struct {
	Folder, DDL string
	// Encoding is that of files without a byte-order mark.
	Encoding string
	Budget   budget.Budget
}

// exported reads the tables of an export.
type exported struct {
	Export
	files map[*Table][]*exportedFile
	notes format.Notes
}

// OpenExport reads the script, and finds the tables' files.
func OpenExport(ctx context.Context, export Export) (*DB, error) {
	text, err := read.Text(export.DDL, export.Budget)
	if err != nil {
		return nil, err
	}
	script, err := ddl.Parse(text)
	if broken, ok := errors.AsType[*ddl.Error](err); ok {
		return nil, fault.At(export.DDL, broken.Line, "%w: correct the script", err)
	} else if len(script.Tables) == 0 {
		return nil, fault.At(export.DDL, 1, "the script has no CREATE TABLE: give --ddl the one that defines the tables")
	}
	e := &exported{Export: export, files: map[*Table][]*exportedFile{}}
	for _, ignored := range script.Ignored {
		e.notes.Warn("%s:%d: %s", export.DDL, ignored.Line, ignored.Cause)
	}
	paths, err := e.match(script)
	if err != nil {
		return nil, err
	}
	s := schemaOf(script, func(t *ddl.Table) bool { return paths[t] != nil })
	for number, declared := range script.Tables {
		if paths[declared] == nil {
			e.notes.Warn("%s: it has no file for the table %s, which is left out: name one %[2]s.csv", export.Folder, declared.Table)
		}
		for _, path := range paths[declared] {
			t := s.tables[strconv.Itoa(number)]
			file, err := e.open(ctx, path, t)
			if err != nil {
				return nil, err
			}
			e.files[t] = append(e.files[t], file)
		}
	}
	if len(e.files) == 0 {
		return nil, fault.New(fault.ErrInput, "%s has no file for any table of %s: name each after its table, such as %s.csv", export.Folder, export.DDL, script.Tables[0].Table)
	}
	return &DB{Tables: s.finish(), name: export.Folder, source: e}, nil
}

var (
	tableExtensions = []string{".csv", ".tsv", ".tab", ".txt", ".dsv", ".dat", ".parquet", ".pq"}
	// exportSuffix matches what SQL Developer, DBeaver and others add to a table's name.
	exportSuffix = regexp.MustCompile(`(?i)(_DATA_TABLE|_DATA_VIEW|_export|[-_.](part)?[-_]?\d[-_\d]*)$`)
)

// match returns the files of each table: one that is named after it, or those in such a folder.
func (e *exported) match(script *ddl.Script) (map[*ddl.Table][]string, error) {
	named := func(stem string) *ddl.Table {
		schema, table, _ := strings.Cut(strings.Replace(stem, "_", ".", int(wire.Bit(!strings.Contains(stem, ".")))), ".")
		return cmp.Or(script.Find(ddl.Name{Table: stem}), script.Find(ddl.Name{Schema: schema, Table: table}))
	}
	paths := map[*ddl.Table][]string{}
	err := fs.WalkDir(os.DirFS(e.Folder), ".", func(below string, entry fs.DirEntry, err error) error {
		if err != nil || below == "." || entry.Name()[0] == '.' {
			if err == nil && below != "." && entry.IsDir() {
				return fs.SkipDir
			}
			return err
		}
		if entry.IsDir() || !slices.Contains(tableExtensions, format.ExtensionOf(below)) {
			return nil
		}
		path, stem := filepath.Join(e.Folder, below), format.Stem(below)
		switch t := cmp.Or(named(stem), named(exportSuffix.ReplaceAllString(stem, "")), named(filepath.Base(filepath.Dir(below)))); {
		case t == nil:
			e.notes.Warn("%s: no table of the script has its name, so it is not read", path)
		case paths[t] != nil && format.Stem(paths[t][0]) == stem:
			e.notes.Warn("%s: it is not read, since %s holds the table %s", path, paths[t][0], t.Table)
		default:
			paths[t] = append(paths[t], path)
		}
		return nil
	})
	if err != nil {
		return nil, fault.New(fault.ErrInput, "%s: cannot be read: %w", e.Folder, cmp.Or(errors.Unwrap(err), err))
	}
	return paths, nil
}

// schemaOf keys the tables by their numbers in the script.
func schemaOf(script *ddl.Script, wanted func(*ddl.Table) bool) *schema {
	s := &schema{tables: map[string]*Table{}}
	key := func(t *ddl.Table) string { return strconv.Itoa(slices.Index(script.Tables, t)) }
	for _, t := range script.Tables {
		if !wanted(t) {
			continue
		}
		s.tables[key(t)] = &Table{Name: t.Table}
		if slices.ContainsFunc(script.Tables, func(other *ddl.Table) bool { return other != t && other.Table == t.Table }) && t.Schema != "" {
			s.tables[key(t)].Name = t.Schema + "." + t.Table
		}
		for _, c := range t.Columns {
			s.addColumn(key(t), &Column{Name: c.Name, Kind: declaredKind(c.Type)})
		}
		for _, name := range t.PrimaryKey {
			s.addPrimary(key(t), name)
		}
	}
	for _, t := range script.Tables {
		for number, foreign := range t.ForeignKeys {
			parent := cmp.Or(script.Find(ddl.Name{Schema: cmp.Or(foreign.Parent.Schema, t.Schema), Table: foreign.Parent.Table}), script.Find(foreign.Parent))
			for i, column := range foreign.Columns {
				s.addForeign(key(t), strconv.Itoa(number), column, key(parent), append(foreign.Targets, make([]string, i+1)...)[i])
			}
		}
	}
	return s
}

// declaredKind reads the name of a type, in any dialect.
func declaredKind(declared string) Kind {
	base, _, _ := strings.Cut(declared, "(")
	switch kind := sqliteKind(declared); {
	case oneOf(base, "raw image rowversion bfile") || base == "long raw":
		return Binary
	case base == "datetimeoffset":
		return Instant
	case kind == FloatDecimal, kind == 0 && numberType.MatchString(base):
		return Number
	default:
		return kind
	}
}

var numberType = regexp.MustCompile(`^((tiny|small|medium|big)?(int|integer|serial)\d?|float\d?|real|double.*|binary_(float|double)|smallmoney)$`)

func (e *exported) hold(context.Context, *Table) error { return nil }

func (e *exported) count(ctx context.Context, t *Table) (rows int, err error) {
	err = e.scan(ctx, t, nil, false, func([]Value) error {
		rows++
		return nil
	})
	return rows, err
}

func (e *exported) explain(err error) error { return err }

func (e *exported) close() {}

func (e *exported) warnings() []string { return e.notes.Warnings }
