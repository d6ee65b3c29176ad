package database

import (
	"context"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"modernc.org/sqlite"

	"github.com/gravel/gravel/internal/fault"
)

type sqliteEngine struct{ driverConn }

func connectSQLite(path string) (engine, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, fault.New(fault.ErrInput, "cannot be read: %w", errors.Unwrap(err))
	}
	if !info.Mode().IsRegular() {
		return nil, fault.New(fault.ErrInput, "is not a file: name a SQLite database")
	}
	if path, err = filepath.Abs(path); err != nil {
		return nil, err
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: "mode=ro"}
	conn, err := new(sqlite.Driver).Open(uri.String())
	if err != nil {
		return nil, sqliteEngine{}.explain(err)
	}
	return sqliteEngine{driverConn{conn: conn, bytesAreBinary: true}}, nil
}

func (e sqliteEngine) begin(ctx context.Context) error {
	return execute(ctx, e, "PRAGMA busy_timeout = 1500", "BEGIN")
}

func (sqliteEngine) explain(err error) error {
	const busy, readOnly, corrupt, cannotOpen, notDatabase = 5, 8, 11, 14, 26
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		switch e.Code() & 0xff {
		case busy:
			return errors.New("another program has locked the database: try again when it has finished")
		case corrupt, notDatabase:
			return fault.New(fault.ErrInput, "%w: give a whole, unencrypted SQLite database", err)
		case readOnly, cannotOpen:
			return fault.New(fault.ErrInput, "%w: check the file's permissions, or copy it with its -wal file to a folder that you can write to", err)
		}
	}
	return err
}

// sqliteTables leaves out views, virtual tables and SQLite's own.
const sqliteTables = `(SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'table' AND name NOT LIKE 'sqlite\_%' ESCAPE '\') AS t`

func (e sqliteEngine) readSchema(ctx context.Context, s *schema) error {
	return readCatalogue(ctx, e, []catalogueQuery{
		// This read of the file fixes the snapshot.
		{`SELECT COUNT(*) FROM sqlite_schema`, func([]string) {}},
		{`SELECT lower(name), name FROM ` + sqliteTables, func(r []string) {
			s.tables[r[0]] = &Table{Name: r[1], sql: quote(r[1], `"`)}
		}},
		{`SELECT lower(t.name), c.name, lower(c.type) FROM ` + sqliteTables + `, pragma_table_xinfo(t.name) c ORDER BY 1, c.cid`, func(r []string) {
			name := "t." + quote(r[1], `"`)
			// The plus hides the declared type, by which the driver would rewrite dates.
			s.addColumn(r[0], &Column{Name: r[1], Kind: sqliteKind(r[2]), sql: name, read: "+" + name})
		}},
		{`SELECT lower(t.name), c.name FROM ` + sqliteTables + `, pragma_table_xinfo(t.name) c WHERE c.pk > 0 ORDER BY 1, c.pk`, func(r []string) {
			s.addPrimary(r[0], r[1])
		}},
		{`SELECT lower(t.name), k.id, k."from", lower(k."table"), k."to" FROM ` + sqliteTables + `, pragma_foreign_key_list(t.name) k ORDER BY 1, k.id, k.seq`, func(r []string) {
			s.addForeign(r[0], r[1], r[2], r[3], r[4])
		}},
		// A column's collation shows only in its indexes, and a key's own comes last.
		{`SELECT lower(t.name), c.name, lower(c.coll) FROM ` + sqliteTables + `, pragma_index_list(t.name) i, pragma_index_xinfo(i.name) c
		  WHERE i."unique" AND NOT i.partial AND c.key AND c.name IS NOT NULL ORDER BY i.origin <> 'c'`, func(r []string) {
			if _, c := s.find(r[0], r[1]); c != nil && (c.Kind == Text || c.Kind == Padded) {
				c.fold = map[string]string{"nocase": "lower(%s)", "rtrim": "rtrim(%s)"}[r[2]]
			}
		}},
	})
}

// sqliteKind reads a declared type, which is free text.
func sqliteKind(declared string) Kind {
	base, _, _ := strings.Cut(declared, "(")
	base = strings.TrimSpace(base)
	first, _, _ := strings.Cut(base, " ")
	switch {
	case oneOf(first, "bool boolean") || oneOf(declared, "bit bit(1) tinyint(1)"):
		return Boolean
	case oneOf(first, "date datetime datetime2 smalldatetime timestamp timestamptz"):
		return Instant
	case first == "time":
		return TimeOfDay
	case oneOf(base, "char character nchar"):
		return Padded
	case oneOf(first, "decimal dec numeric number money"):
		return FloatDecimal
	case strings.Contains(base, "blob") || oneOf(first, "binary varbinary bytea"):
		return Binary
	case oneOf(first, "int integer tinyint smallint mediumint bigint int2 int4 int8 unsigned serial bigserial real float float4 float8 double"):
		return Number
	}
	return Text
}
