package fromdb

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/source/fromdb/database"
)

type createFunc = func(tb testing.TB, name, script string) Database

func read(tb testing.TB, path ...string) string {
	tb.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	must(tb, err)
	return string(text)
}

// testEngine holds every database to the same answers.
func testEngine(t *testing.T, create createFunc, dialect *strings.Replacer) {
	t.Run("awkward", func(t *testing.T) {
		got := convert(t, create(t, "awkward", dialect.Replace(read(t, "testdata", "awkward.sql"))).URL, Options{})
		wantLines(t, got.graphs[0], strings.Split(strings.TrimSpace(read(t, "testdata", "awkward.txt")), "\n")...)
		wantLines(t, got.Notes, "note: team.badge holds blobs, and is left out")
	})
	t.Run("example", func(t *testing.T) {
		loaded := create(t, "bakery", read(t, testkit.Root(), "examples", "bakery.sql"))
		for _, o := range []Options{{}, {Model: "entity-attribute", Bins: 3}, {Root: "sale", Depth: 2}} {
			got, want := convert(t, loaded.URL, o), convert(t, "sqlite:"+filepath.Join(testkit.Root(), "examples", "bakery.sqlite"), o)
			wantLines(t, got.ids, want.ids...)
			for i := range want.graphs {
				wantLines(t, got.graphs[i], want.graphs[i]...)
			}
		}
	})
	t.Run("snapshot", func(t *testing.T) {
		d := create(t, "snapshot", dialect.Replace("-- sqlite: PRAGMA journal_mode = WAL;\nCREATE TABLE a (x INTEGER); INSERT INTO a VALUES (1)"))
		db := open(t, d.URL)
		d.Exec(t, "UPDATE a SET x = 2; INSERT INTO a VALUES (3)")
		got, err := tryConvert(t, db, Options{}, newEnv(t))
		must(t, err)
		wantLines(t, got.graphs[0], "a(x=1)")
	})
}

func testChinook(t *testing.T, url string) {
	if got := convert(t, url, Options{}); got.Vertices != 47_464 || got.Edges != 65_101 || len(got.Notes) > 0 {
		t.Errorf("%d vertices, %d edges, notes %q", got.Vertices, got.Edges, got.Notes)
	}
	if got := convert(t, url, Options{Root: "Invoice", Depth: 2}); got.Graphs != 412 {
		t.Errorf("%d invoices", got.Graphs)
	}
}

// chinookDump returns a dump without the statements that make its database.
func chinookDump(t *testing.T, name string) string {
	unzipped, err := gzip.NewReader(strings.NewReader(read(t, testkit.Shared(t, "data/chinook/"+name))))
	must(t, err)
	text, err := io.ReadAll(unzipped)
	must(t, err)
	return regexp.MustCompile(`(?m)^(\x{feff}|DROP DATABASE.*|CREATE DATABASE.*|USE .*|\\c .*)`).ReplaceAllString(string(text), "")
}

func TestSQLite(t *testing.T) {
	testEngine(t, func(tb testing.TB, _, script string) Database { return SQLite(tb, script) }, strings.NewReplacer("-- sqlite:", ""))
	t.Run("chinook", func(t *testing.T) { testChinook(t, "sqlite:"+testkit.Shared(t, "data/chinook/chinook.sqlite")) })
	t.Run("own features", func(t *testing.T) {
		got := convert(t, SQLite(t, `
			CREATE TABLE p (name TEXT COLLATE NOCASE PRIMARY KEY, id INTEGER UNIQUE, uid BLOB UNIQUE) WITHOUT ROWID;
			CREATE TABLE c (name REFERENCES P, id TEXT REFERENCES p (ID), uid REFERENCES p (uid), lost REFERENCES gone, any, twice AS (lost * 2));
			CREATE TABLE d (at DATETIME, cost DECIMAL, flag BOOLEAN);
			CREATE VIRTUAL TABLE search USING fts5(body);
			INSERT INTO p VALUES ('Ab', 1, x'00ff');
			INSERT INTO c VALUES ('aB', '01', x'00ff', 4, x'01');
			INSERT INTO d VALUES ('2024-01-01T01:00:00+01:00', 0.1 + 0.2, 'TRUE'), ('soon', 'free', 2)`).URL, Options{})
		const c, p = "c(lost=4 twice=8)", "p(name=Ab id=1)"
		wantLines(t, got.graphs[0], c, c+" -id-> "+p, c+" -name-> "+p, c+" -uid-> "+p,
			"d(at=2024-01-01 cost=0.3 flag=true)", "d(at=soon cost=free flag=2)", p)
		wantLines(t, got.Notes, "note: c.any: 1 blob left out",
			"warning: c.lost refers to a key that is not in this database, so it gives no edges", "note: p.uid holds blobs, and is left out")
	})
}

func TestPostgres(t *testing.T) {
	server := Postgres(t)
	testServer(t, server, strings.NewReplacer("-- server:", "", "BLOB", "BYTEA"), "postgres.sql.gz")
	t.Run("own features", func(t *testing.T) {
		got := convert(t, server.Create(t, "own", `
			CREATE EXTENSION citext; CREATE SCHEMA other; CREATE DOMAIN cash AS NUMERIC(6, 2); CREATE DOMAIN fee AS cash;
			CREATE TABLE other.p (name CITEXT PRIMARY KEY, gone INT, uid BYTEA UNIQUE); ALTER TABLE other.p DROP gone;
			CREATE TABLE part (id INT PRIMARY KEY, name CITEXT REFERENCES other.p) PARTITION BY RANGE (id);
			CREATE TABLE part1 PARTITION OF part FOR VALUES FROM (0) TO (9);
			CREATE TABLE c (part INT REFERENCES part, uid BYTEA REFERENCES other.p (uid), at TIMESTAMPTZ, due fee, paid MONEY, ratio REAL, bits BIT(3));
			CREATE TABLE base (x INT); CREATE TABLE heir () INHERITS (base); INSERT INTO heir VALUES (5);
			INSERT INTO other.p VALUES ('Ab', '\x00ff'); INSERT INTO part VALUES (1, 'aB');
			INSERT INTO c VALUES (1, '\x00ff', '2024-01-01 03:00+01', 1.50, 1200.5, 0.1, '011')`).URL, Options{})
		const c = "c(at=2024-01-01 02:00:00 due=1.5 paid=1200.5 ratio=0.1 bits=011)"
		wantLines(t, got.graphs[0], c, c+" -part-> part(id=1)", c+" -uid-> other.p(name=Ab)",
			"heir(x=5)", "other.p(name=Ab)", "part(id=1)", "part(id=1) -name-> other.p(name=Ab)")
	})
	t.Run("partitions", func(t *testing.T) {
		d := server.Create(t, "parts", `
			CREATE TABLE p (id INT PRIMARY KEY); CREATE TABLE c (n INT, most INT, few INT) PARTITION BY LIST (n);
			CREATE TABLE c1 PARTITION OF c (FOREIGN KEY (most) REFERENCES p, FOREIGN KEY (few) REFERENCES p) FOR VALUES IN (1);
			CREATE TABLE c2 PARTITION OF c (FOREIGN KEY (most) REFERENCES p) FOR VALUES IN (2);
			CREATE TABLE c3 PARTITION OF c DEFAULT;
			INSERT INTO p VALUES (7); INSERT INTO c VALUES (1, 7, 7)`)
		wantLines(t, convert(t, d.URL, Options{}).graphs[0], "c(n=1 few=7)", "c(n=1 few=7) -most-> p(id=7)", "p(id=7)")
	})
	t.Run("keys that only the server can match", func(t *testing.T) {
		var script string
		pairs := [][4]string{
			{"INTERVAL", "'1 day'", "INTERVAL", "'24 hours'"}, {"FLOAT8", "0.1::REAL", "REAL", "0.1"}, {"NUMERIC[]", "'{1.0}'", "NUMERIC[]", "'{1.00}'"},
			{"TEXT", "'ab'", "CHAR(5)", "'ab'"}, {"TIMESTAMP", "'2020-01-01'", "DATE", "'2020-01-01'"},
		}
		for i, p := range pairs {
			script += fmt.Sprintf("CREATE TABLE p%d (k %s PRIMARY KEY); INSERT INTO p%[1]d VALUES (%[3]s); CREATE TABLE c%[1]d (k %[4]s REFERENCES p%[1]d); INSERT INTO c%[1]d VALUES (%[5]s);", i, p[0], p[1], p[2], p[3])
		}
		got := convert(t, server.Create(t, "keys", script+`
			CREATE TABLE whole (id INT) PARTITION BY RANGE (id); CREATE TABLE part PARTITION OF whole (PRIMARY KEY (id)) FOR VALUES FROM (0) TO (9);
			INSERT INTO whole VALUES (1); CREATE TABLE c (k INT REFERENCES part); INSERT INTO c VALUES (1)`).URL, Options{NoKeys: true})
		if references := strings.Count(strings.Join(got.graphs[0], "\n"), "-k->"); references != len(pairs)+1 || len(got.Notes) > 0 {
			t.Errorf("got %q and the notes %q", got.graphs[0], got.Notes)
		}
	})
	t.Run("libpq's options", func(t *testing.T) {
		d := server.Create(t, "options", "CREATE TABLE a (x INT)")
		open(t, d.URL+"?gssencmode=disable&hostaddr=127.0.0.1&keepalives=1&keepalives_idle=5&ssl_min_protocol_version=TLSv1.2")
		for _, option := range []string{"gssencmode=require", "sslcrl=list.pem", "keepalives=often"} {
			_, err := tryOpen(t, d.URL+"?"+option)
			wantError(t, err, "the option "+strings.Split(option, "=")[0])
		}
	})
	t.Run("rebuilt partition", func(t *testing.T) {
		d := server.Create(t, "rebuilt", "CREATE TABLE c (n INT) PARTITION BY LIST (n); CREATE TABLE c1 PARTITION OF c DEFAULT")
		db := open(t, d.URL)
		d.Exec(t, "TRUNCATE c1")
		_, err := tryConvert(t, db, Options{}, newEnv(t))
		wantError(t, err, "it was changed")
	})
	t.Run("rights", func(t *testing.T) {
		d := server.Create(t, "rights", `CREATE TABLE a (x INT); INSERT INTO a VALUES (1), (2);
			ALTER TABLE a ENABLE ROW LEVEL SECURITY; CREATE POLICY small ON a USING (x = 1)`)
		got := convert(t, d.URL, Options{})
		wantLines(t, got.graphs[0], "a(x=1)")
		wantLines(t, got.Notes, "note: a has row-level security, so only the rows that this user may see are read")
		d.Exec(t, "REVOKE CONNECT ON DATABASE rights FROM PUBLIC")
		if _, err := tryOpen(t, d.URL); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%v is not bad input", err)
		}
	})
	t.Run("no encoding", func(t *testing.T) {
		d := server.Create(t, "bytes ENCODING SQL_ASCII TEMPLATE template0", `CREATE DOMAIN flag AS BIT(1);
			CREATE TABLE a (x TEXT, y flag); INSERT INTO a VALUES (E'caf\xe9', '1')`)
		wantLines(t, convert(t, d.URL, Options{}).graphs[0], "a(x=caf\xe9 y=true)")
	})
}

func TestMariaDB(t *testing.T) {
	server := MariaDB(t)
	testServer(t, server, strings.NewReplacer("-- server:", "", "TIMESTAMP(3)", "DATETIME(3)"), "mysql.sql.gz")
	t.Run("own features", func(t *testing.T) {
		got := convert(t, server.Create(t, "own", `
			CREATE TABLE p (name VARCHAR(9) PRIMARY KEY, uid BINARY(2) UNIQUE);
			CREATE TABLE c (name VARCHAR(9), uid BINARY(2), at TIMESTAMP, n INT(4) ZEROFILL, huge BIGINT UNSIGNED, ratio FLOAT, flag BIT(1), bits BIT(3),
				FOREIGN KEY (name) REFERENCES p (name), FOREIGN KEY (uid) REFERENCES p (uid));
			CREATE TABLE old (x INT) ENGINE = MyISAM;
			INSERT INTO p VALUES ('Éb', x'00ff');
			INSERT INTO c VALUES ('eB ', x'00ff', '2024-01-01 07:30', 7, 18446744073709551615, 1234.567, 1, 3)`).URL, Options{})
		const c = "c(at=2024-01-01 02:00:00 n=7 huge=18446744073709551615 ratio=1234.567 flag=true bits=011)"
		wantLines(t, got.graphs[0], c, c+" -name-> p(name=Éb)", c+" -uid-> p(name=Éb)", "p(name=Éb)")
		wantLines(t, got.Notes, "note: old has no transactions, so the snapshot does not cover it", "note: p.uid holds blobs, and is left out")
	})
	t.Run("loose keys", func(t *testing.T) {
		got := convert(t, server.Create(t, "loose", `SET foreign_key_checks = 0;
			CREATE TABLE p (id TINYINT PRIMARY KEY); CREATE TABLE c (p TINYINT(1), FOREIGN KEY (p) REFERENCES P (ID));
			INSERT INTO p VALUES (1); INSERT INTO c VALUES (1)`).URL, Options{})
		wantLines(t, got.graphs[0], "c()", "c() -p-> p(id=1)", "p(id=1)")
	})
	// This one spoils the server for any other.
	t.Run("server settings", func(t *testing.T) {
		d := server.Create(t, "settings", `CREATE TABLE p (k VARCHAR(3) PRIMARY KEY); CREATE TABLE c (k VARCHAR(3), FOREIGN KEY (k) REFERENCES p (k));
			INSERT INTO p VALUES (''); INSERT INTO c VALUES ('');
			SET GLOBAL sql_mode = 'ORACLE,EMPTY_STRING_IS_NULL'`)
		if got := convert(t, d.URL, Options{}); got.Edges != 2 {
			t.Errorf("%d edges", got.Edges)
		}
		d.Exec(t, "ALTER USER reader@'127.0.0.1' ACCOUNT LOCK")
		if _, err := tryOpen(t, d.URL); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%v is not bad input", err)
		}
	})
}

func testServer(t *testing.T, server Server, dialect *strings.Replacer, dump string) {
	t.Setenv(database.PasswordVariable, Password)
	testEngine(t, server.Create, dialect)
	t.Run("chinook", func(t *testing.T) { testChinook(t, server.Create(t, "chinook", chinookDump(t, dump)).URL) })

	d := server.Create(t, "faults", `CREATE TABLE digit (d INTEGER); INSERT INTO digit VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9);
		CREATE TABLE wide AS SELECT REPEAT('x', 100) AS filler FROM digit a, digit b, digit c, digit d`)
	withPassword := func(password string) string {
		return strings.Replace(d.URL, User, url.UserPassword(User, password).String(), 1)
	}
	t.Run("login", func(t *testing.T) {
		t.Setenv(database.PasswordVariable, "")
		open(t, withPassword(Password))
		_, err := tryOpen(t, withPassword("s3cr-wrong"))
		if wantError(t, err, "give the password in"); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%v is not bad input", err)
		}
		_, err = tryOpen(t, withPassword(Password)+"_absent")
		wantError(t, err, "check the name")
		_, err = tryOpen(t, withPassword(Password)+"?pwd=s3cret")
		if wantError(t, err, "URL"); !errors.Is(err, fault.ErrOption) {
			t.Errorf("%v is not a bad option", err)
		}
	})
	t.Run("emptied meanwhile", func(t *testing.T) {
		d := server.Create(t, "emptied", "CREATE TABLE a (x INTEGER); INSERT INTO a VALUES (1)")
		db := open(t, d.URL)
		d.Exec(t, "TRUNCATE a")
		_, err := tryConvert(t, db, Options{}, newEnv(t))
		wantError(t, err, "reading table a: it was changed")
	})
	t.Run("connection lost", func(t *testing.T) {
		through := strings.Replace(withPassword(Password), server.Address, cutAfter(t, server.Address, 600_000), 1)
		_, err := tryConvert(t, open(t, through), Options{}, newEnv(t))
		wantError(t, err, "reading table wide: the connection was lost")
	})
	t.Run("hung up on", func(t *testing.T) {
		_, err := tryOpen(t, strings.Replace(withPassword(Password), server.Address, cutAfter(t, server.Address, 0), 1))
		wantError(t, err, "cannot connect")
	})
}

// cutAfter returns the address of a relay that hangs up after so many bytes from
// the server.
func cutAfter(t *testing.T, server string, bytes int64) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { listener.Close() })
	relay := func(client net.Conn) {
		defer client.Close()
		if upstream, err := net.Dial("tcp", server); err == nil {
			defer upstream.Close()
			go func() { _, _ = io.Copy(upstream, client) }()
			_, _ = io.CopyN(client, upstream, bytes)
		}
	}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go relay(client)
		}
	}()
	return listener.Addr().String()
}
