package main

import (
	"cmp"
	"slices"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/cli/cmdline"
)

const fragmentsCategory = "Fragments"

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
			&cli.StringFlag{Name: "store", Category: cmdline.ResourcesCategory, Usage: "keep the graphs and the index in `DIR`"},
			&cli.BoolFlag{Name: "restart", Category: cmdline.ResourcesCategory, DisableDefaultText: true, Usage: "discard what the store holds"},
		}, cmdline.InputFlags(), cmdline.BudgetFlags(), cmdline.DiskFlags()),
		Action: buildIndex,
	}
}

func buildIndex(c *cli.Context) error {
	d := cmdline.NewDisplay(c)
	defer d.Clear()
	in, inputErr := cmdline.ReadInput(c, c.Args().Slice())
	resources, err := cmdline.ReadResources(c, d)
	if err := cmp.Or(inputErr, err, cmdline.CheckPositive(c, "max-edges")); err != nil {
		return err
	}
	summary, err := gravel.BuildIndex(c.Context, in, gravel.IndexOptions{Resources: resources, MaxEdges: c.Int("max-edges"), Support: gravel.Support(c.String("support"))})
	if err == nil {
		summariseIndex(d, summary)
	}
	return err
}

func summariseIndex(d *cmdline.Display, s gravel.IndexSummary) {
	var kept int
	var bytes int64
	for _, l := range s.Levels {
		kept, bytes = kept+l.Kept, bytes+l.Bytes
		d.Printf("level %d: kept %s of %s at support %d, in %s", l.Edges, humanize.Comma(int64(l.Kept)), cmdline.Plural(l.Frequent, "fragment"), l.Support, humanize.IBytes(uint64(l.Bytes)))
	}
	d.Skipped(s.Skipped)
	d.Report("summary", cmdline.Fields{"graphs": s.Graphs, "skipped": s.Skipped}, "indexed %s by %s (%s) in %s", cmdline.DescribeSet(s.Graphs, s.Vertices, s.Edges),
		cmdline.Plural(kept, "fragment"), humanize.IBytes(uint64(bytes)), d.Elapsed())
}
