//go:build !lean

package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/cli/cmdline"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/read/format/plain"
	"github.com/gravel/gravel/internal/source/fromdb"
	"github.com/gravel/gravel/internal/source/fromdb/database"
	"github.com/gravel/gravel/internal/write/graphs"
	"github.com/gravel/gravel/store"
)

// driverMemory covers a driver's code and SQLite's cache, which are outside the heap.
const driverMemory = 4 * budget.MiB

// wholeItems collects a repeated flag without cutting it at commas, which the
// names in a database may have.
type wholeItems []string

func (w *wholeItems) String() string { return strings.Join(*w, ",") }

func (w *wholeItems) Set(item string) error {
	*w = append(*w, item)
	return nil
}

func fromDBCommand() *cli.Command {
	const content, shape = "Content", "Graphs"
	return cmdline.LeadWith(&cli.Command{
		Name:      "from-db",
		Usage:     "write a relational database as graphs",
		UsageText: "gravel from-db URL -o FILE [flags]\n   gravel from-db FOLDER --ddl SCRIPT -o FILE [flags]",
		Description: `URL is sqlite:PATH, postgres://USER@HOST:PORT/NAME or mysql://USER@HOST:PORT/NAME.
A password can be given in ` + database.PasswordVariable + `. The database is only read.
FOLDER has a CSV or Parquet file for each table that SCRIPT creates.
The result is one graph for compress, or with --root a set of graphs for mine.

Example:
  gravel from-db sqlite:examples/bakery.sqlite --root sale --no-keys -o sales.lg`,
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "model", Category: shape, DefaultText: "entity-entity", Usage: "end a reference at the row or at its key's value, by `MODEL`: entity-entity or entity-attribute"},
			&cli.StringFlag{Name: "root", Category: shape, Usage: "write one graph for each row of `TABLE`"},
			&cli.StringFlag{Name: "class", Category: shape, Usage: "make the root's `COLUMN` each graph's class, and no vertex"},
			&cli.StringFlag{Name: "ddl", Category: cmdline.InputCategory, Usage: "read a folder of exported tables, which the SQL in `SCRIPT` defines"},
			&cli.StringFlag{Name: "encoding", Category: cmdline.InputCategory, DefaultText: "UTF-8, or else Windows-1252", Usage: "read exported tables in the character set `NAME`"},
			&cli.IntFlag{Name: "depth", Category: shape, Value: 2, Usage: "follow at most `N` references from a root row"},
			&cli.GenericFlag{Name: "tables", Category: content, Value: new(wholeItems), DefaultText: "all", Usage: "convert only the tables in `LIST`, separated by commas"},
			&cli.GenericFlag{Name: "exclude", Category: content, Value: new(wholeItems), Usage: "leave out each TABLE.COLUMN, *.COLUMN or TABLE in `LIST`; may be repeated"},
			&cli.BoolFlag{Name: "no-keys", Category: content, DisableDefaultText: true, Usage: "leave out the values of keys, and keep the references"},
			&cli.IntFlag{Name: "bins", Category: content, DefaultText: "none", Usage: "group each column's numbers or dates into `N` ranges"},
			&cli.StringFlag{Name: "schema", Category: cmdline.OutputCategory, Usage: "draw the tables and their references in `FILE`, as DOT"},
			&cli.StringFlag{Name: "log", Category: cmdline.OutputCategory, Usage: "write the lookups' size after each table to `FILE`, as JSON Lines"},
			&cli.StringFlag{Name: "order", Category: cmdline.ResourcesCategory, DefaultText: "weight", Usage: "take the tables in `ORDER`: weight or naive"},
			&cli.StringFlag{Name: "store", Category: cmdline.ResourcesCategory, DefaultText: "the cache folder", Usage: "keep the lookups that outgrow memory under `DIR` until the end"},
		}, graphStreamFlags(), cmdline.BudgetFlags()),
		Action: runFromDB,
	}, "root", "no-keys", "exclude", "output")
}

// dbImport is a from-db command whose flags have been checked.
type dbImport struct {
	display     *cmdline.Display
	address     database.Address
	options     fromdb.Options
	budget      budget.Budget
	graphs      graphStream
	schema, log cmdline.Destination
}

func runFromDB(c *cli.Context) error {
	v := dbImport{display: cmdline.NewDisplay(c)}
	defer v.display.Clear()
	if err := cmp.Or(v.readAddress(c), v.readOptions(c)); err != nil {
		return err
	}
	if err := v.openOutputs(c); err != nil {
		return err
	}
	db, err := v.open(c)
	if err != nil {
		return err
	}
	defer db.Close()
	plan, err := fromdb.NewPlan(c.Context, db, v.options)
	if err != nil {
		return err
	}
	scratch, err := openScratch(c.String("store"))
	if err != nil {
		return err
	}
	return errors.Join(v.write(c, plan, scratch), scratch.Erase())
}

func (v *dbImport) readAddress(c *cli.Context) (err error) {
	if c.NArg() != 1 {
		return cmdline.Usagef("give one database: sqlite:PATH, postgres://USER@HOST/NAME, mysql://USER@HOST/NAME, or a folder with --ddl")
	}
	if info, statErr := os.Stat(c.Args().First()); !c.IsSet("ddl") {
		v.address, err = database.ParseAddress(c.Args().First())
	} else if statErr != nil || !info.IsDir() {
		return cmdline.Usagef("--ddl goes with a folder of exported tables, and the argument is none")
	}
	return cmp.Or(err, plain.CheckEncoding(c.String("encoding")))
}

func (v *dbImport) open(c *cli.Context) (*database.DB, error) {
	if !c.IsSet("ddl") {
		return database.Open(c.Context, v.address)
	}
	return database.OpenExport(c.Context, database.Export{Folder: c.Args().First(), DDL: c.String("ddl"), Encoding: c.String("encoding"), Budget: v.budget})
}

func (v *dbImport) readOptions(c *cli.Context) error {
	v.options = fromdb.Options{
		Model: c.String("model"), Order: c.String("order"), NoKeys: c.Bool("no-keys"), Bins: c.Int("bins"), Root: c.String("root"), Class: c.String("class"), Depth: c.Int("depth"),
		Tables: *c.Generic("tables").(*wholeItems), Exclude: *c.Generic("exclude").(*wholeItems),
	}
	if c.IsSet("depth") && v.options.Root == "" {
		return cmdline.Usagef("--depth needs --root: name the table whose rows are to become graphs")
	}
	resources, err := cmdline.ReadResources(c, v.display)
	if err = cmp.Or(err, cmdline.CheckPositive(c, "bins"), v.options.Check()); err != nil {
		return err
	}
	if v.budget, err = budget.New(resources.Memory, resources.Workers); err == nil {
		debug.SetMemoryLimit(v.budget.Heap() - driverMemory)
	}
	return err
}

func (v *dbImport) openOutputs(c *cli.Context) (err error) {
	var schemaErr, logErr error
	inputs := v.address.Files()
	if c.IsSet("ddl") {
		inputs = []string{c.Args().First(), c.String("ddl")}
	}
	v.graphs, err = openGraphStream(v.display, c.String("format"), c.String("output"), inputs...)
	v.schema, schemaErr = cmdline.OpenDestination(c.String("schema"), inputs)
	v.log, logErr = cmdline.OpenDestination(c.String("log"), inputs)
	return cmp.Or(err, schemaErr, logErr)
}

func openScratch(parent string) (kv.Store, error) {
	if parent == "" {
		return workspace.Scratch()
	}
	return store.Open(kv.Options{Dir: parent, Scratch: true})
}

func (v *dbImport) write(c *cli.Context, plan *fromdb.Plan, scratch kv.Store) error {
	d := v.display
	env := fromdb.Env{
		Budget: v.budget, Store: scratch,
		OnProgress: func(stage string, done float64) { d.Progress(gravel.Progress{Stage: stage, Done: done}) },
		OnTable: func(s fromdb.Step) {
			if !d.Terminal {
				d.Printf("%s: %s, lookups %s", s.Table, cmdline.Plural(s.Rows, "row"), humanize.IBytes(uint64(s.LookupBytes)))
			}
		},
	}
	var summary fromdb.Summary
	err := v.graphs(func(w graphs.Writer) (err error) {
		summary, err = plan.Write(c.Context, w, env)
		return err
	})
	if err == nil && c.String("schema") != "" {
		err = v.schema(plan.WriteSchema)
	}
	if err == nil && c.String("log") != "" {
		err = v.log(func(out io.Writer) (err error) {
			for _, step := range summary.Steps {
				err = cmp.Or(err, json.NewEncoder(out).Encode(step))
			}
			return err
		})
	}
	if err == nil {
		summariseImport(d, summary)
	}
	return err
}

func summariseImport(d *cmdline.Display, s fromdb.Summary) {
	rows := 0
	for _, step := range s.Steps {
		rows += step.Rows
	}
	for _, note := range s.Notes {
		d.Notice(note)
	}
	d.Report("summary", nil, "%s (%s, %s) from %s of %s in %s", cmdline.Plural(s.Graphs, "graph"), cmdline.Plural(s.Vertices, "vertex"), cmdline.Plural(s.Edges, "edge"),
		cmdline.Plural(rows, "row"), cmdline.Plural(len(s.Steps), "table"), d.Elapsed())
}
