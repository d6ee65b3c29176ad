package database

import (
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
	// bytesAreBinary says that the driver returns text as strings.
	bytesAreBinary bool
	remote         bool
}

func (c driverConn) close() { _ = c.conn.Close() } // Nothing was written.

func (c driverConn) query(ctx context.Context, sql string, visit func([]Value) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	statement, err := c.conn.(driver.ConnPrepareContext).PrepareContext(ctx, sql)
	if err != nil {
		return err
	}
	defer statement.Close()
	rows, err := statement.(driver.StmtQueryContext).QueryContext(ctx, nil)
	if err != nil {
		return err
	}
	if err = c.each(rows, visit); err != nil && c.remote {
		// Closing the rows first would fetch the rest of them from the server.
		c.close()
	}
	if closeErr := rows.Close(); err == nil {
		return closeErr
	}
	return err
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
		return Value{Text: string(v), Binary: c.bytesAreBinary}
	case int64:
		return Value{Text: strconv.FormatInt(v, 10)}
	case float32:
		return Value{Text: floatText(float64(v), 32)}
	case float64:
		return Value{Text: floatText(v, 64)}
	}
	return Value{Text: fmt.Sprint(raw)}
}
