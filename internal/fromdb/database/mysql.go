package database

import (
	"cmp"
	"context"
	"database/sql/driver"
	"errors"
	"net"
	"os"
	"strings"

	"github.com/go-sql-driver/mysql"

	"github.com/gravel/gravel/internal/fault"
)

type mysqlEngine struct{ driverConn }

func mysqlConfig(a Address) (*mysql.Config, error) {
	query := a.server.Query()
	socket := query.Get("socket")
	query.Del("socket")
	query.Set("tls", cmp.Or(query.Get("tls"), "preferred"))
	query.Set("charset", "utf8mb4")
	network := "tcp(" + net.JoinHostPort(cmp.Or(a.server.Hostname(), "localhost"), cmp.Or(a.server.Port(), "3306")) + ")"
	config, err := mysql.ParseDSN(network + "/?" + query.Encode())
	if err != nil {
		return nil, fault.New(fault.ErrOption, "%w: correct the URL", err)
	}
	if socket != "" {
		config.Net, config.Addr = "unix", socket
	}
	config.User, config.Passwd = a.server.User.Username(), cmp.Or(a.password, os.Getenv("MYSQL_PWD"))
	config.Timeout = cmp.Or(config.Timeout, connectTimeout)
	config.ParseTime, config.AllowAllFiles, config.Logger = false, false, &mysql.NopLogger{}
	if config.DBName = strings.TrimPrefix(a.server.Path, "/"); config.DBName == "" {
		return nil, fault.New(fault.ErrOption, "the URL names no database: end it with /NAME")
	}
	return config, nil
}

func connectMySQL(ctx context.Context, a Address) (engine, error) {
	config, err := mysqlConfig(a)
	if err != nil {
		return nil, err
	}
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return nil, fault.New(fault.ErrOption, "%w: correct the URL", err)
	}
	// The driver's own timeout does not cover a server that stays silent.
	ctx, cancel := context.WithTimeout(ctx, config.Timeout)
	defer cancel()
	conn, err := connector.Connect(ctx)
	if err == nil {
		return mysqlEngine{driverConn{conn: conn, remote: true}}, nil
	}
	if _, fromServer := errors.AsType[*mysql.MySQLError](err); fromServer {
		return nil, mysqlEngine{}.explain(err)
	}
	return nil, unreachable(err)
}

func (e mysqlEngine) begin(ctx context.Context) error {
	for _, sql := range []string{
		// The server waits while rows are sorted, or while the output's reader pauses.
		"SET time_zone = '+00:00', net_write_timeout = 86400, wait_timeout = 86400, sql_select_limit = 18446744073709551615",
		"SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ",
		"START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY",
	} {
		if _, err := e.conn.(driver.ExecerContext).ExecContext(ctx, sql, nil); err != nil {
			return err
		}
	}
	return nil
}

func (mysqlEngine) explain(err error) error {
	server, ok := errors.AsType[*mysql.MySQLError](err)
	if !ok {
		return lost(err)
	}
	switch server.Number {
	case 1045, 1698: // access denied
		return refusedLogin(server.Message)
	case 1044, 1049: // no such database for this user
		return unknownDatabase(server.Message)
	case 1142, 1143: // no right to a table or a column
		return forbidden(server.Message)
	case 1053, 1927: // shut down, or killed
		return lost(errors.New(server.Message))
	}
	return server
}

const (
	mysqlOwn    = ` table_schema = DATABASE() `
	mysqlTables = `
SELECT t.table_name, e.transactions FROM information_schema.tables t LEFT JOIN information_schema.engines e ON e.engine = t.engine
WHERE t.table_type IN ('BASE TABLE', 'SYSTEM VERSIONED') AND` + mysqlOwn
	mysqlColumns = `
SELECT table_name, column_name, lower(data_type), lower(column_type), collation_name FROM information_schema.columns
WHERE` + mysqlOwn + `ORDER BY ordinal_position`
	mysqlKeys = `
SELECT table_name, constraint_name, column_name, IF(referenced_table_schema = table_schema, referenced_table_name, ''), referenced_column_name
FROM information_schema.key_column_usage
WHERE (constraint_name = 'PRIMARY' OR referenced_table_name IS NOT NULL) AND` + mysqlOwn + `ORDER BY constraint_name, ordinal_position`
)

func (e mysqlEngine) readSchema(ctx context.Context, s *schema) error {
	return readCatalogue(ctx, e, []catalogueQuery{
		{mysqlTables, func(r []string) {
			s.tables[r[0]] = &Table{Name: r[0], sql: quote(r[0], "`"), Unversioned: r[1] == "NO"}
		}},
		{mysqlColumns, func(r []string) { s.addColumn(r[0], mysqlColumn(r[1], r[2], r[3], r[4])) }},
		{mysqlKeys, func(r []string) {
			if r[4] == "" {
				s.addPrimary(r[0], r[2])
			} else {
				s.addForeign(r[0], r[1], r[2], r[3], r[4])
			}
		}},
	})
}

func mysqlColumn(name, base, full, collation string) *Column {
	c := &Column{Name: name, sql: "t." + quote(name, "`")}
	switch {
	case full == "tinyint(1)":
		c.Kind = Boolean
	case full == "bit(1)":
		c.Kind, c.read = Boolean, c.sql+" + 0"
	case base == "bit":
		c.read = "LPAD(BIN(" + c.sql + "), " + strings.Trim(full, "bit()") + ", '0')"
	case oneOf(base, "tinyint smallint mediumint int bigint decimal float double year"):
		c.Kind = Number
	case oneOf(base, "date datetime timestamp"):
		c.Kind = Instant
	case base == "time":
		c.Kind = TimeOfDay
	case base == "char":
		c.Kind = Padded
	case strings.HasSuffix(base, "blob") || oneOf(strings.TrimPrefix(base, "multi"), "binary varbinary vector geometry point linestring polygon geometrycollection geomcollection"):
		c.Kind = Binary
	}
	switch {
	case !oneOf(base, "char varchar"):
	case strings.Contains(collation, "nopad") || strings.Contains(collation, "_0900_"):
		c.fold = "WEIGHT_STRING(%s)"
	default:
		c.fold = "WEIGHT_STRING(RTRIM(%s))"
	}
	return c
}
