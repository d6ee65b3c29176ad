package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel/cmd/gravel/internal/stats"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/cli/cmdline"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/write/graphs"
)

// topLabels is how many labels of each kind stats lists.
const topLabels = 10

func statsCommand() *cli.Command {
	return &cli.Command{
		Name:      "stats",
		Usage:     "count the graphs, vertices, edges and labels of a set",
		UsageText: "gravel stats INPUT... [--json] [flags]",
		Description: `Shows how Gravel reads the input: its sizes, commonest labels and classes.

Example:
  gravel stats examples/molecules.csv`,
		Flags: slices.Concat(cmdline.InputFlags(), []cli.Flag{
			cmdline.OutputFlag(),
			&cli.BoolFlag{Name: "json", Category: cmdline.OutputCategory, DisableDefaultText: true, Usage: "write one JSON object"},
		}, cmdline.BudgetFlags()),
		Action: showStats,
	}
}

func showStats(c *cli.Context) (err error) {
	d := cmdline.NewDisplay(c)
	defer d.Clear()
	in, inputErr := cmdline.ReadInput(c, c.Args().Slice())
	resources, resourcesErr := cmdline.ReadResources(c, d)
	b, budgetErr := budget.New(resources.Memory, resources.Workers)
	to, outputErr := cmdline.OpenDestination(c.String("output"), in.Paths)
	if err := cmp.Or(inputErr, resourcesErr, budgetErr, outputErr); err != nil {
		return err
	}
	counter := stats.NewCounter(b.Share(30), workspace.Scratch)
	defer func() { err = errors.Join(err, counter.Close()) }()
	skipped, err := in.Each(c.Context, resources, counter.Add)
	if err != nil {
		return err
	}
	report, err := counter.Report(c.Context, topLabels)
	if err != nil {
		return err
	}
	report.Skipped = skipped
	d.Clear()
	return to(func(out io.Writer) error {
		if c.Bool("json") {
			return json.NewEncoder(out).Encode(report)
		}
		return writeStats(out, report)
	})
}

func writeStats(out io.Writer, r stats.Report) error {
	w := bufio.NewWriter(out)
	line := func(name string, n int, detail string) {
		fmt.Fprintln(w, strings.TrimSpace(fmt.Sprintf("%-15s %11s  %s", name, humanize.Comma(int64(n)), detail)))
	}
	sizes := func(s stats.Spread) string {
		return fmt.Sprintf("%d to %d a graph, median %d, mean %.1f", s.Min, s.Max, s.Median, s.Mean)
	}
	line("graphs", r.Graphs, "")
	line("vertices", r.Vertices, sizes(r.VerticesPerGraph))
	line("edges", r.Edges, sizes(r.EdgesPerGraph))
	line("directed edges", r.DirectedEdges, "")
	line("loops", r.Loops, "")
	line("vertex labels", r.VertexLabels, listUses(r.TopVertexLabels, r.VertexLabels))
	line("edge labels", r.EdgeLabels, listUses(r.TopEdgeLabels, r.EdgeLabels))
	line("classes", r.Classes, listUses(r.TopClasses, r.Classes))
	if r.Skipped > 0 {
		line("skipped", r.Skipped, "invalid records")
	}
	return w.Flush()
}

func listUses(uses []stats.Use, all int) string {
	var parts []string
	for _, u := range uses {
		parts = append(parts, fmt.Sprintf("%s (%s)", graphs.AppendWord(nil, u.Label), humanize.Comma(int64(u.Count))))
	}
	if all > len(uses) {
		parts = append(parts, "...")
	}
	return strings.Join(parts, ", ")
}
