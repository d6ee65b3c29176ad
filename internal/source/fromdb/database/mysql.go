package database

import (
	"cmp"
	"context"
	"database/sql/driver"
	"errors"
	"net"
	"net/url"
	"os"
	"strings"

	"github.com/go-sql-driver/mysql"

	"github.com/gravel/gravel/internal/base/fault"
)

type mysqlEngine struct{ driverConn }

// Any other option would reach the server as a variable to set, after the login.
// The ignored ones are common in Go programs, and say how to return values.
const (
	mysqlOptions        = "tls timeout compress allowCleartextPasswords"
	mysqlIgnoredOptions = "charset collation loc parseTime"
)

func mysqlConfig(a Address) (*mysql.Config, error) {
	options := url.Values{"tls": {"preferred"}, "charset": {"utf8mb4"}}
	for key, value := range a.options {
		switch {
		case oneOf(key, mysqlOptions):
			options.Set(key, cmp.Or(value[0], options.Get(key)))
		case key != "socket" && !oneOf(key, mysqlIgnoredOptions):
			return nil, fault.New(fault.ErrOption, "the URL has an unknown option: choose from socket, %s", strings.ReplaceAll(mysqlOptions, " ", ", "))
		}
	}
	host := url.URL{Host: a.hosts}
	network := "tcp(" + net.JoinHostPort(cmp.Or(host.Hostname(), "localhost"), cmp.Or(host.Port(), "3306")) + ")"
	config, err := mysql.ParseDSN(network + "/?" + options.Encode())
	if err != nil {
		return nil, badURL(err)
	}
	if socket := a.options.Get("socket"); socket != "" {
		config.Net, config.Addr = "unix", socket
	}
	config.User, config.Passwd = a.user, cmp.Or(a.password, os.Getenv("MYSQL_PWD"))
	config.Timeout, config.Logger = cmp.Or(config.Timeout, connectTimeout), &mysql.NopLogger{}
	if config.DBName = a.name; a.name == "" {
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
		return nil, badURL(err)
	}
	// The driver's own timeout does not cover a server that stays silent.
	ctx, cancel := context.WithTimeout(ctx, config.Timeout)
	defer cancel()
	conn, err := connector.Connect(ctx)
	if err == nil {
		return mysqlEngine{driverConn{conn: conn}}, nil
	}
	if _, fromServer := errors.AsType[*mysql.MySQLError](err); fromServer {
		return nil, mysqlEngine{}.explain(err)
	}
	return nil, unreachable(err)
}

func (e mysqlEngine) begin(ctx context.Context) error {
	for _, sql := range []string{
		"SET time_zone = '+00:00', sql_mode = '', sql_select_limit = 18446744073709551615",
		// The server waits while rows are sorted, or while the output's reader pauses.
		// Each of MySQL and MariaDB takes the other's settings for a comment.
		"SET net_write_timeout = 86400, wait_timeout = 86400 /*!50708 , max_execution_time = 0 */" +
			" /*M!100300 , max_statement_time = 0, idle_transaction_timeout = 0, idle_readonly_transaction_timeout = 0 */",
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
	case 1045, 1698, 1130, 1820, 1862, 3118, 4151: // access denied, the password expired, or the account locked
		return refusedLogin(server.Message)
	case 1044, 1049: // no such database for this user
		return unknownDatabase(server.Message)
	case 1142, 1143: // no right to a table or a column
		return forbidden(server.Message)
	case 1412: // rebuilt
		return errChanged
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
			s.tables[r[0]] = &Table{Name: r[0], sql: quote(r[0], "`")}
			if r[1] == "NO" {
				s.tables[r[0]].Caveat = "has no transactions, so the snapshot does not cover it"
			}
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
