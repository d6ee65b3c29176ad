package database

import (
	"cmp"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"strconv"
)

// driverConn queries one connection of a standard driver. A pool would replace
// a lost connection unasked, and with it the snapshot.
type driverConn struct {
	conn driver.Conn
	// embedded is SQLite, which gives text as strings, and only blobs as bytes.
	embedded bool
}

func (c driverConn) close() { _ = c.conn.Close() } // Nothing was written.

func (c driverConn) query(ctx context.Context, sql string, visit func([]Value) error) error {
	statement, err := c.conn.(driver.ConnPrepareContext).PrepareContext(ctx, sql)
	if err != nil {
		return err
	}
	defer statement.Close()
	rows, err := statement.(driver.StmtQueryContext).QueryContext(ctx, nil)
	if err != nil {
		return err
	}
	if err = c.each(rows, visit); err != nil && !c.embedded {
		// Closing the rows first would fetch the rest of them from the server.
		c.close()
	}
	return cmp.Or(err, rows.Close())
}

func (c driverConn) each(rows driver.Rows, visit func([]Value) error) error {
	raw := make([]driver.Value, len(rows.Columns()))
	row := make([]Value, len(raw))
	for {
		if err := rows.Next(raw); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for i, v := range raw {
			row[i] = c.value(v)
		}
		if err := visit(row); err != nil {
			return err
		}
	}
}

func (c driverConn) value(raw driver.Value) Value {
	switch v := raw.(type) {
	case nil:
		return Value{Null: true}
	case string:
		return Value{Text: v}
	case []byte:
		return Value{Text: string(v), Binary: c.embedded}
	case int64:
		return Value{Text: strconv.FormatInt(v, 10)}
	case float32:
		return Value{Text: floatText(float64(v), 32)}
	case float64:
		return Value{Text: floatText(v, 64)}
	}
	return Value{Text: fmt.Sprint(raw)}
}
