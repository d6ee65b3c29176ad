// Package database reads the schema and the rows of a SQLite, PostgreSQL or
// MySQL database, from one read-only snapshot, or of a database that was exported to files.
package database

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/base/fault"
)

// engine is what differs between databases.
type engine interface {
	// begin starts the snapshot.
	begin(ctx context.Context) error
	readSchema(ctx context.Context, s *schema) error
	// query streams rows, which are valid during the call only. After an error
	// the engine can only be closed.
	query(ctx context.Context, sql string, visit func([]Value) error) error
	// explain gives a driver's error its kind and its remedy.
	explain(err error) error
	close()
}

// DB is an open snapshot.
type DB struct {
	// Tables is sorted by name.
	Tables []*Table
	name   string
	source source
}

// source is where the rows come from.
type source interface {
	hold(ctx context.Context, t *Table) error
	count(ctx context.Context, t *Table) (int, error)
	scan(ctx context.Context, t *Table, fields []Field, byKey bool, visit func([]Value) error) error
	explain(err error) error
	warnings() []string
	close()
}

// queried is the source that asks an engine.
type queried struct{ engine }

func (q queried) hold(ctx context.Context, t *Table) error {
	err := execute(ctx, q, "SELECT 1 FROM "+t.sql+" LIMIT 0")
	if err == nil && t.rebuilt != "" {
		err = q.query(ctx, t.rebuilt, func([]Value) error { return errChanged })
	}
	return err
}

func (q queried) count(ctx context.Context, t *Table) (rows int, err error) {
	err = q.query(ctx, "SELECT COUNT(*) FROM "+t.sql, func(row []Value) (err error) {
		rows, err = strconv.Atoi(row[0].Text)
		return err
	})
	return rows, err
}

func (q queried) scan(ctx context.Context, t *Table, fields []Field, byKey bool, visit func([]Value) error) error {
	return q.query(ctx, selectSQL(t, fields, byKey), visit)
}

func (queried) warnings() []string { return nil }

// Open connects, starts the snapshot and reads the schema.
func Open(ctx context.Context, address Address) (*DB, error) {
	db := &DB{name: address.String()}
	e, err := address.connect(ctx)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("%s: %w", db.name, err))
	}
	s := schema{tables: map[string]*Table{}}
	db.source = queried{e}
	if err = e.begin(ctx); err == nil {
		err = e.readSchema(ctx, &s)
	}
	if err != nil {
		db.Close()
		return nil, db.failed(ctx, "the schema", err)
	}
	if db.Tables = s.finish(); len(db.Tables) == 0 {
		db.Close()
		return nil, fault.New(fault.ErrInput, "%s has no tables that can be read: check the database's name and the user's rights", db.name)
	}
	return db, nil
}

// Close ends the snapshot.
func (db *DB) Close() { db.source.close() }

// Warnings says what was odd about the files so far.
func (db *DB) Warnings() []string { return db.source.warnings() }

// String names the database, without any password.
func (db *DB) String() string { return db.name }

func (db *DB) failed(ctx context.Context, what string, err error) error {
	if err == nil {
		return nil
	}
	if !errors.Is(err, errChanged) {
		err = db.source.explain(err)
	}
	return cmp.Or(ctx.Err(), fmt.Errorf("%s: reading %s: %w", db.name, what, err))
}

// Hold keeps a table from being emptied or rebuilt, which a server's snapshot
// does not hide. It fails if that has already happened.
func (db *DB) Hold(ctx context.Context, t *Table) error {
	return db.failed(ctx, "table "+t.Name, db.source.hold(ctx, t))
}

// Count returns the number of rows in a table.
func (db *DB) Count(ctx context.Context, t *Table) (rows int, err error) {
	rows, err = db.source.count(ctx, t)
	return rows, db.failed(ctx, "table "+t.Name, err)
}

// Field is something to read from each row: the label of a column or, if Like is
// set, a text that is the same for the values which that column takes as equal.
type Field struct{ Column, Like *Column }

// Key returns the field by which column is matched with the key column like.
func Key(column, like *Column) Field {
	if like.Kind == column.Kind && (like.fold == "" || like.folded) {
		return Field{Column: column}
	}
	return Field{column, like}
}

func (f Field) sql() string {
	if f.Like == f.Column && f.Like.among != "" {
		return fmt.Sprintf("CASE WHEN %s THEN %s END", f.Like.among, fmt.Sprintf(f.Like.fold, f.Column.sql))
	}
	if f.Like != nil && f.Like.fold != "" {
		return fmt.Sprintf(f.Like.fold, f.Column.sql)
	}
	return cmp.Or(f.Column.read, f.Column.sql)
}

func (f Field) normalise(v *Value) {
	switch {
	case v.Null:
	case v.Binary:
		v.Text = hexLabel(v.Text)
	case f.Like == nil:
		v.Text = label(f.Column.Kind, v.Text)
	case f.Like.fold != "":
	case f.Column.Kind == Padded:
		v.Text = label(f.Like.Kind, label(Padded, v.Text))
	default:
		v.Text = label(f.Like.Kind, v.Text)
	}
}

// Scan calls visit with the fields of each row, which are valid during the call
// only. With byKey the rows come in the order of the primary key, if any, but those of an
// export in their own.
func (db *DB) Scan(ctx context.Context, t *Table, fields []Field, byKey bool, visit func([]Value) error) error {
	var visitErr error
	rows := 0
	err := db.source.scan(ctx, t, fields, byKey, func(row []Value) error {
		for i, field := range fields {
			field.normalise(&row[i])
		}
		if rows++; rows%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		visitErr = visit(row)
		return visitErr
	})
	return cmp.Or(visitErr, db.failed(ctx, "table "+t.Name, err))
}

func selectSQL(t *Table, fields []Field, byKey bool) string {
	var columns, order []string
	for _, field := range fields {
		columns = append(columns, field.sql())
	}
	sql := "SELECT " + cmp.Or(strings.Join(columns, ", "), "1") + " FROM " + t.sql + " AS t"
	if !byKey || len(t.PrimaryKey) == 0 {
		return sql
	}
	for _, column := range t.PrimaryKey {
		order = append(order, column.sql)
	}
	return sql + " ORDER BY " + strings.Join(order, ", ")
}

func quote(name, mark string) string { return mark + strings.ReplaceAll(name, mark, mark+mark) + mark }

// catalogueQuery is a statement and what to do with each of its rows, in which
// a null is empty.
type catalogueQuery struct {
	sql   string
	visit func(row []string)
}

func readCatalogue(ctx context.Context, e engine, queries []catalogueQuery) error {
	for _, q := range queries {
		err := e.query(ctx, q.sql, func(values []Value) error {
			row := make([]string, len(values))
			for i, v := range values {
				row[i] = v.Text
			}
			q.visit(row)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func execute(ctx context.Context, e engine, statements ...string) error {
	for _, sql := range statements {
		if err := e.query(ctx, sql, func([]Value) error { return nil }); err != nil {
			return err
		}
	}
	return nil
}

func oneOf(word, words string) bool { return slices.Contains(strings.Fields(words), word) }

var errChanged = errors.New("it was changed in a way that the snapshot does not hide: run the command again")

func unreachable(err error) error {
	return fmt.Errorf("cannot connect (%w): check that the server is running, and the URL's host, port and TLS options", err)
}

func lost(err error) error {
	return fmt.Errorf("the connection was lost (%w): run the command again", err)
}

func badURL(err error) error { return fault.New(fault.ErrOption, "%w: correct the URL", err) }

func refusedLogin(message string) error {
	return fault.New(fault.ErrInput, "%s: check the user, and give the password in %s", message, PasswordVariable)
}

func unknownDatabase(message string) error {
	return fault.New(fault.ErrInput, "%s: check the name at the end of the URL, and the user's rights", message)
}

func forbidden(message string) error {
	return fault.New(fault.ErrInput, "%s: grant SELECT on it, or leave it out with --exclude", message)
}
