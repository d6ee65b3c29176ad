package fromdb

import (
	"database/sql"
	"encoding/csv"
	"os"
	"path/filepath"
	"testing"

	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/read/readtest"
	"github.com/gravel/gravel/internal/source/fromdb/database"
)

func convertExport(t *testing.T, folder, script string) (result, error) {
	db, err := database.OpenExport(t.Context(), database.Export{Folder: folder, DDL: script, Budget: readtest.LeastBudget})
	if err != nil {
		return result{}, err
	}
	defer db.Close()
	return tryConvert(t, db, Options{}, newEnv(t))
}

// exportTables writes each table of a SQLite file as CSV.
func exportTables(t *testing.T, path string) (folder string) {
	folder = t.TempDir()
	db, err := sql.Open("sqlite", "file:"+path+"?immutable=1")
	must(t, err)
	defer db.Close()
	for _, table := range open(t, "sqlite:"+path).Tables {
		rows, err := db.QueryContext(t.Context(), "SELECT * FROM "+table.Name)
		must(t, err)
		records := [][]string{namesOf(table.Columns, columnName)}
		for rows.Next() {
			record, cells := make([]string, len(table.Columns)), make([]any, len(table.Columns))
			for i := range cells {
				cells[i] = new(sql.NullString)
			}
			must(t, rows.Scan(cells...))
			for i, cell := range cells {
				record[i] = cell.(*sql.NullString).String
			}
			records = append(records, record)
		}
		must(t, rows.Err())
		file, err := os.Create(filepath.Join(folder, table.Name+".csv"))
		must(t, err)
		must(t, csv.NewWriter(file).WriteAll(records))
		must(t, file.Close())
	}
	return folder
}

func TestChinookAsAnOracleExport(t *testing.T) {
	folder := exportTables(t, testkit.Shared(t, "data/chinook/chinook.sqlite"))
	got, err := convertExport(t, folder, testkit.Shared(t, "data/chinook/oracle-schema.sql"))
	if must(t, err); got.Vertices != 47_464 || got.Edges != 65_101 || len(got.Notes) > 0 {
		t.Errorf("%d vertices, %d edges, notes %q", got.Vertices, got.Edges, got.Notes)
	}
}

func TestAnExportGivesTheGraphOfItsDatabase(t *testing.T) {
	examples := filepath.Join(testkit.Root(), "examples")
	got, err := convertExport(t, exportTables(t, filepath.Join(examples, "bakery.sqlite")), filepath.Join(examples, "bakery.sql"))
	must(t, err)
	wantLines(t, got.graphs[0], convert(t, "sqlite:"+filepath.Join(examples, "bakery.sqlite"), Options{}).graphs[0]...)
}

func TestExportsAsToolsWriteThem(t *testing.T) {
	tidy := readtest.Files{
		"s.sql": "CREATE TABLE p (id NUMBER PRIMARY KEY, name VARCHAR2(9)); CREATE TABLE c (p NUMBER REFERENCES p, cost NUMBER(5,2));",
		"p.csv": "id,name\n1,café\n", "c.csv": "p,cost\n1,1.5\n",
	}
	for name, changes := range map[string]readtest.Files{
		"tidy":          {},
		"SQL Developer": {"p.csv": "", "P_DATA_TABLE.csv": "\"NAME\",\"ID\"\r\n\"café\",1\r\n"},
		"sqlcmd":        {"c.csv": "", "dbo.c.txt": "p|cost\n--|----\n1|1.50\n"},
		"a title":       {"p.csv": "All of p,\nid,name\n  \n1,café\n"},
		"no header":     {"c.csv": "", "c.tsv": "1.0\t1.5\n"},
	} {
		t.Run(name, func(t *testing.T) {
			folder, _ := tidy.And(changes).Write(t)
			got, err := convertExport(t, folder, filepath.Join(folder, "s.sql"))
			must(t, err)
			wantLines(t, got.graphs[0], "c(cost=1.5)", "c(cost=1.5) -p-> p(id=1 name=café)", "p(id=1 name=café)")
		})
	}
	folder, _ := tidy.And(readtest.Files{"p.csv": "id,name\n1,a,b\n"}).Write(t)
	_, err := convertExport(t, folder, filepath.Join(folder, "s.sql"))
	wantError(t, err, "p.csv:2: the row has 3 cells")
}
