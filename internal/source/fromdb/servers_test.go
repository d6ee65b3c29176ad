package fromdb

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
)

// The owner's password is here because anyone on the machine can reach a port.
const ownerPassword = "throwaway-owner"

// Postgres starts a PostgreSQL server.
func Postgres(tb testing.TB) Server {
	tb.Helper()
	initdb := findTool(tb, "initdb", "PostgreSQL")
	if resolved, err := filepath.EvalSymlinks(initdb); err == nil {
		initdb = resolved
	}
	h := newHome(tb)
	must(tb, os.WriteFile(h.path("password"), []byte(ownerPassword), 0o644))
	h.run(initdb, "-D", h.path("data"), "-U", "owner", "--pwfile", h.path("password"), "--auth", "scram-sha-256", "--encoding", "UTF8", "--no-sync")
	h.serve("ready to accept connections", syscall.SIGQUIT, filepath.Join(filepath.Dir(initdb), "postgres"),
		"-D", h.path("data"), "-h", "127.0.0.1", "-p", h.port, "-k", "", "-F", "-c", "TimeZone=Asia/Kolkata", "-c", "DateStyle=German")
	execIn := func(name string) func(testing.TB, string) {
		return func(tb testing.TB, script string) {
			tb.Helper()
			conn, err := pgconn.Connect(tb.Context(), fmt.Sprintf("postgres://owner:%s@%s/%s?sslmode=disable&datestyle=ISO,YMD", ownerPassword, h.address(), name))
			must(tb, err)
			defer conn.Close(tb.Context())
			must(tb, conn.Exec(tb.Context(), script).Close())
		}
	}
	execIn("postgres")(tb, fmt.Sprintf("CREATE USER %s PASSWORD '%s' IN ROLE pg_read_all_data", User, Password))
	return Server{Address: h.address(), Create: func(tb testing.TB, name, script string) Database {
		tb.Helper()
		execIn("postgres")(tb, "CREATE DATABASE "+name)
		name, _, _ = strings.Cut(name, " ")
		execIn(name)(tb, script)
		return Database{URL: h.url("postgres", name), Exec: execIn(name)}
	}}
}

// MariaDB starts a MariaDB server.
func MariaDB(tb testing.TB) Server {
	tb.Helper()
	install, daemon := findTool(tb, "mariadb-install-db", "MariaDB"), findTool(tb, "mariadbd", "MariaDB")
	h := newHome(tb)
	common := []string{"--no-defaults", "--datadir=" + h.path("data"), "--skip-name-resolve", "--innodb-log-file-size=8M", "--innodb-flush-method=nosync", "--debug-no-sync"}
	h.run(install, append(common, "--skip-test-db")...)
	users := fmt.Sprintf("GRANT ALL ON *.* TO owner@'127.0.0.1' IDENTIFIED BY '%s' WITH GRANT OPTION;\nCREATE USER %s@'127.0.0.1' IDENTIFIED BY '%s';\n", ownerPassword, User, Password)
	must(tb, os.WriteFile(h.path("users.sql"), []byte(users), 0o644))
	h.serve("ready for connections", os.Kill, daemon, append(common, "--bind-address=127.0.0.1", "--port="+h.port, "--socket=socket",
		"--init-file="+h.path("users.sql"), "--character-set-server=utf8mb4", "--default-time-zone=+05:30")...)
	execIn := func(name string) func(testing.TB, string) {
		return execWith("mysql", fmt.Sprintf("owner:%s@tcp(%s)/%s?multiStatements=true&sql_mode='ANSI_QUOTES,NO_BACKSLASH_ESCAPES'", ownerPassword, h.address(), name))
	}
	return Server{Address: h.address(), Create: func(tb testing.TB, name, script string) Database {
		tb.Helper()
		execIn("")(tb, fmt.Sprintf("CREATE DATABASE %s; GRANT SELECT ON %[1]s.* TO %s@'127.0.0.1'", name, User))
		execIn(name)(tb, script)
		return Database{URL: h.url("mysql", name), Exec: execIn(name)}
	}}
}
