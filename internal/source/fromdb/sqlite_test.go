package fromdb

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gravel/gravel/internal/base/fault"
)

// TestSQLiteMatchesKeysAsSQLiteDoes refers from each type to each, with every
// value, and asks SQLite which references dangle.
func TestSQLiteMatchesKeysAsSQLiteDoes(t *testing.T) {
	types := []string{"INT", "REAL", "TEXT", "CHAR(3)", "BLOB", "", "DATE", "BOOLEAN", "DECIMAL", "TEXT COLLATE NOCASE", "UUID COLLATE NOCASE", "TEXT COLLATE RTRIM"}
	const (
		keys   = `(1), ('2'), (3.0), (0.3), ('a'), (x'42'), ('2024-01-01')`
		others = `('1'), (1.0), ('01'), (' +1'), ('1x'), (2), (3), ('3'), ('3.0'), (0.1 + 0.2), ('A'), ('a '), (x'61'), ('B'), (x'62'), ('true'), ('2024-01-01 00:00')`
	)
	script := "BEGIN;"
	for p, parent := range types {
		script += fmt.Sprintf("CREATE TABLE p%d (k %s UNIQUE); INSERT INTO p%[1]d VALUES %[3]s;", p, parent, keys)
		for c, child := range types {
			script += fmt.Sprintf("CREATE TABLE c%d_%d (k %s REFERENCES p%[2]d (k)); INSERT INTO c%[1]d_%[2]d VALUES %[4]s, %[5]s;", c, p, child, keys, others)
			script += fmt.Sprintf("ALTER TABLE c%d_%d ADD n INT; UPDATE c%[1]d_%[2]d SET n = rowid;", c, p)
		}
	}
	url := SQLite(t, script+"COMMIT").URL
	lines := convert(t, url, Options{}).graphs[0]
	linked := map[string]bool{}
	for _, line := range lines {
		row, _, isEdge := strings.Cut(line, " -k-> ")
		linked[row] = linked[row] || isEdge
	}
	db, err := sql.Open("sqlite", strings.TrimPrefix(url, "sqlite:"))
	must(t, err)
	defer db.Close()
	var list string
	must(t, db.QueryRowContext(t.Context(), `SELECT group_concat("table" || '(n=' || k.rowid || ')') FROM pragma_foreign_key_check k`).Scan(&list))
	dangling := strings.Split(list, ",")
	for row, got := range linked {
		if row[0] == 'c' && got == slices.Contains(dangling, row) {
			t.Errorf("%s: linked is %v", row, got)
		}
	}
}

// TestSQLiteOfAnotherProgram has a collation, a function and a module that only
// the program which made the file knows.
func TestSQLiteOfAnotherProgram(t *testing.T) {
	url := SQLite(t, `
		CREATE TABLE p (name TEXT COLLATE NOCASE PRIMARY KEY, size AS (length(name))) WITHOUT ROWID;
		CREATE TABLE c (name TEXT COLLATE NOCASE REFERENCES p, more TEXT); CREATE INDEX by_name ON c (name);
		CREATE TABLE search_content (body); CREATE TABLE search_log (x INT);
		INSERT INTO p VALUES ('a'), ('B'); INSERT INTO c VALUES ('B', 'x'); INSERT INTO search_content VALUES ('x'); INSERT INTO search_log VALUES (1);
		PRAGMA writable_schema = ON;
		UPDATE sqlite_schema SET sql = replace(replace(sql, 'NOCASE', 'LOCALIZED'), 'length', 'own');
		INSERT INTO sqlite_schema VALUES ('table', 'search', 'search', 0, 'CREATE VIRTUAL TABLE search USING fts4(body)')`).URL
	o := Options{Exclude: []string{"p.size"}}
	wantLines(t, convert(t, url, o).graphs[0], "c(more=x)", "c(more=x) -name-> p(name=B)", "p(name=B)", "p(name=a)", "search_log(x=1)")
	o.Root = "p"
	wantLines(t, convert(t, url, o).ids, "a", "B")
	if _, err := tryConvert(t, open(t, url), Options{}, newEnv(t)); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "--exclude") {
		t.Errorf("an unknown function gave %v", err)
	}
}

func TestSQLiteKeyWithTooFewColumns(t *testing.T) {
	got := convert(t, SQLite(t, `CREATE TABLE p (a, b, PRIMARY KEY (a, b)); CREATE TABLE c (a REFERENCES p);
		INSERT INTO p VALUES (1, 2); INSERT INTO c VALUES (1)`).URL, Options{})
	wantLines(t, got.graphs[0], "c(a=1)", "p(a=1 b=2)")
	wantLines(t, got.Notes, "warning: c.a refers to a key that is not in this database, so it gives no edges")
}

func TestSQLiteBinsNumbersOfAnyDeclaredType(t *testing.T) {
	url := SQLite(t, "CREATE TABLE a (bare, copied NUM, wide INT64, words TEXT);"+fill("a", 2, "i, i, i, i")).URL
	wantLines(t, convert(t, url, Options{Bins: 1}).graphs[0], "a(bare=1..2 copied=1..2 wide=1..2 words=1)", "a(bare=1..2 copied=1..2 wide=1..2 words=2)")
}

// TestSQLiteWhereNoJournalCanBeMade stands in for a read-only folder, which does
// not stop root, with a name that is too long for a suffix.
func TestSQLiteWhereNoJournalCanBeMade(t *testing.T) {
	made := strings.TrimPrefix(SQLite(t, "PRAGMA journal_mode = WAL; CREATE TABLE a (x); INSERT INTO a VALUES (1)").URL, "sqlite:")
	path := filepath.Join(filepath.Dir(made), strings.Repeat("n", 254))
	if err := os.Rename(made, path); err != nil {
		t.Skip(err)
	}
	wantLines(t, convert(t, "sqlite:"+path, Options{}).graphs[0], "a(x=1)")

	db := open(t, "sqlite:"+path)
	must(t, os.Truncate(path, 1<<20))
	_, err := tryConvert(t, db, Options{}, newEnv(t))
	wantError(t, err, "the snapshot does not hide")
}
