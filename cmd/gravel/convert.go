package main

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/cli/cmdline"
	"github.com/gravel/gravel/internal/write/graphs"
)

func convertCommand() *cli.Command {
	return &cli.Command{
		Name:      "convert",
		Usage:     "write graphs in another format",
		UsageText: "gravel convert INPUT... -o FILE [flags]",
		Description: `Reads graphs in any format and writes them with their ids and classes.
A folder as the output gets the vertex, edge and graph tables.

Example:
  gravel convert examples/molecules.csv -o molecules.graphml
  gravel convert examples/molecules.csv -o gaston.lg --numeric-labels`,
		Flags: slices.Concat(cmdline.InputFlags(), []cli.Flag{
			cmdline.OutputFlag(),
			cmdline.FormatFlag(graphs.Names()+", or tables in a folder", "gspan"),
			&cli.BoolFlag{Name: "numeric-labels", Category: cmdline.OutputCategory, DisableDefaultText: true, Usage: "number graphs, vertices and labels from 0, as Gaston and gBolt need"},
			&cli.StringFlag{Name: "label-table", Category: cmdline.OutputCategory, DefaultText: "the output's name with .labels.csv", Usage: "write what the numbers stand for to `FILE`"},
		}, cmdline.BudgetFlags()),
		Action: convert,
	}
}

// conversion is where convert writes, and how.
type conversion struct {
	files []string
	start func(files []io.Writer) graphs.Writer
	// folder is set if the files are the tables.
	folder string
}

func convert(c *cli.Context) (err error) {
	d := cmdline.NewDisplay(c)
	defer d.Clear()
	in, inputErr := cmdline.ReadInput(c, c.Args().Slice())
	resources, resourcesErr := cmdline.ReadResources(c, d)
	plan, planErr := planConversion(c, resources)
	if err := cmp.Or(inputErr, resourcesErr, planErr); err != nil {
		return err
	}
	if plan.folder != "" {
		if made := os.Mkdir(plan.folder, 0o777); made == nil {
			// This fails, as it should, once the folder holds the tables.
			defer os.Remove(plan.folder)
		} else if !errors.Is(made, fs.ErrExist) {
			return cmdline.Usagef("%s cannot be made: %w", plan.folder, errors.Unwrap(made))
		}
	}
	var total struct{ graphs, vertices, edges, skipped int }
	var w graphs.Writer
	err = writeTogether(plan.files, in.Paths, nil, func(files []io.Writer) (err error) {
		w = plan.start(files)
		total.skipped, err = in.Each(c.Context, resources, func(g *graph.Graph) error {
			total.graphs, total.vertices, total.edges = total.graphs+1, total.vertices+len(g.Vertices), total.edges+len(g.Edges)
			return graphs.Write(w, total.graphs-1, g)
		})
		if err != nil {
			return err
		}
		return w.Close()
	})
	if err != nil {
		return err
	}
	warnOfLosses(d, w)
	d.Skipped(total.skipped)
	if c.Bool("numeric-labels") {
		d.Printf("%s says what the numbers stand for", plan.files[len(plan.files)-1])
	}
	d.Report("summary", nil, "wrote %s in %s", cmdline.DescribeSet(total.graphs, total.vertices, total.edges), d.Elapsed())
	return nil
}

func planConversion(c *cli.Context, r gravel.Resources) (plan conversion, err error) {
	name, path := c.String("format"), c.String("output")
	toStream := cmdline.IsStdout(path)
	info, statErr := os.Stat(path)
	format := graphs.Format{Name: "tables"}
	if name == "tables" || name == "" && !toStream && (os.IsPathSeparator(path[len(path)-1]) || statErr == nil && info.IsDir()) {
		if toStream {
			return plan, cmdline.Usagef("the tables are three files: give -o a folder, or --format csv for one edge list")
		}
		plan.folder, plan.files = path, []string{filepath.Join(path, "vertices.csv"), filepath.Join(path, "edges.csv"), filepath.Join(path, "graphs.csv")}
		plan.start = func(files []io.Writer) graphs.Writer { return graphs.NewTables(files[0], files[1], files[2]) }
	} else {
		format, err = graphs.Choose(name, path)
		plan.files, plan.start = []string{path}, func(files []io.Writer) graphs.Writer { return format.New(files[0]) }
	}
	key := c.String("label-table")
	switch {
	case err != nil || !c.Bool("numeric-labels") && key == "":
		return plan, err
	case !c.Bool("numeric-labels"):
		return plan, cmdline.Usagef("--label-table goes with --numeric-labels: give both")
	case toStream && (key == "" || key == "-"), key != "" && slices.Contains(plan.files, filepath.Clean(key)):
		return plan, cmdline.Usagef("--numeric-labels also writes a table of the labels: give -o FILE, or --label-table with a file of its own")
	}
	b, err := budget.New(r.Memory, r.Workers)
	start := plan.start
	plan.files = append(plan.files, cmp.Or(key, strings.TrimSuffix(filepath.Clean(path), filepath.Ext(path))+".labels.csv"))
	plan.start = func(files []io.Writer) graphs.Writer {
		return graphs.Numeric(start(files), files[len(files)-1], format.Name == "gspan", b)
	}
	return plan, err
}

// writeTogether writes several files, none of which appears unless write succeeds.
func writeTogether(names, inputs []string, open []io.Writer, write func([]io.Writer) error) error {
	if len(names) == 0 {
		return write(open)
	}
	to, err := cmdline.OpenDestination(names[0], inputs)
	if err != nil {
		return err
	}
	return to(func(file io.Writer) error { return writeTogether(names[1:], inputs, append(open, file), write) })
}
