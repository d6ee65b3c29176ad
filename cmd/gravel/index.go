package main

import (
	"cmp"
	"slices"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
)

const fragmentsCategory = "Fragments"

var _ = register(indexCommand)

func indexCommand() *cli.Command {
	return &cli.Command{
		Name:      "index",
		Usage:     "build a substructure index for gravel query",
		UsageText: "gravel index INPUT... --store DIR [flags]",
		Description: `Stores the graphs in DIR, with lists of the graphs that hold small fragments.
The flags change how fast queries are, never their answers.
Running the same command again continues an interrupted build.

Example:
  gravel index examples/molecules.lg --store molecules.index`,
		Flags: slices.Concat([]cli.Flag{
			&cli.IntFlag{Name: "max-edges", Category: fragmentsCategory, DefaultText: "8", Usage: "index fragments of up to `N` edges"},
			&cli.StringFlag{Name: "support", Aliases: []string{"s"}, Category: fragmentsCategory, DefaultText: "2%", Usage: "the largest fragments must be in `S` graphs; smaller ones need fewer"},
			&cli.StringFlag{Name: "store", Category: resourcesCategory, Usage: "keep the graphs and the index in `DIR`"},
			&cli.BoolFlag{Name: "restart", Category: resourcesCategory, DisableDefaultText: true, Usage: "discard what the store holds"},
		}, inputFlags(), budgetFlags(), diskFlags()),
		Action: buildIndex,
	}
}

func buildIndex(c *cli.Context) error {
	d := newDisplay(c)
	defer d.clear()
	in, inputErr := readInput(c, c.Args().Slice())
	resources, err := readResources(c, d)
	if err := cmp.Or(inputErr, err, checkPositive(c, "max-edges")); err != nil {
		return err
	}
	summary, err := gravel.BuildIndex(c.Context, in, gravel.IndexOptions{Resources: resources, MaxEdges: c.Int("max-edges"), Support: gravel.Support(c.String("support"))})
	if err == nil {
		summariseIndex(d, summary)
	}
	return err
}

func summariseIndex(d *display, s gravel.IndexSummary) {
	var kept int
	var bytes int64
	for _, l := range s.Levels {
		kept, bytes = kept+l.Kept, bytes+l.Bytes
		d.printf("level %d: kept %s of %s at support %d, in %s", l.Edges, humanize.Comma(int64(l.Kept)), plural(l.Frequent, "fragment"), l.Support, humanize.IBytes(uint64(l.Bytes)))
	}
	if s.Skipped > 0 {
		d.printf("skipped %s", plural(s.Skipped, "invalid record"))
	}
	d.printf("indexed %s (%s, %s) by %s (%s) in %s", plural(s.Graphs, "graph"), plural(s.Vertices, "vertex"), plural(s.Edges, "edge"),
		plural(kept, "fragment"), humanize.IBytes(uint64(bytes)), d.elapsed())
}
