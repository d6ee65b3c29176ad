package main

import (
	"cmp"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/cli/cmdline"
	"github.com/gravel/gravel/internal/write/patterns"
)

func compressCommand() *cli.Command {
	const search = "Search"
	number := func(name, standard, usage string) cli.Flag {
		return &cli.IntFlag{Name: name, Category: search, DefaultText: standard, Usage: usage}
	}
	return &cli.Command{
		Name:      "compress",
		Usage:     "find the substructures that best compress a graph",
		UsageText: "gravel compress INPUT... [flags]",
		Description: `Finds what repeats inside one large graph, or a forest, and best describes it.
Running the same command again continues an interrupted run.

Example:
  gravel compress examples/molecules.lg --iterations 3 --compressed reduced.lg`,
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "metric", Category: search, DefaultText: "dmdl", Usage: "value substructures by `METRIC`: dmdl, mdl, count or setcover"},
			number("beam", "4", "grow the `N` best substructures of each size"),
			number("best", "3", "report the `N` best substructures of each iteration"),
			number("min-edges", "1", "leave out substructures under `N` edges"),
			number("max-edges", "until nothing improves", "search up to substructures of `N` edges"),
			number("iterations", "1", "search and replace `N` times; 0 goes on while the graph shrinks"),
			number("hub-limit", "64", "at one vertex, keep at most `N` overlapping instances and grow at most N edges"),
			&cli.BoolFlag{Name: "ties", Category: search, DisableDefaultText: true, Usage: "extend --beam and --best by what ties with their last"},
			&cli.BoolFlag{Name: "overlap", Category: search, DisableDefaultText: true, Usage: "count instances that share some of their vertices"},
			&cli.Float64Flag{Name: "threshold", Category: search, Usage: "let an instance differ by the share `T` of its vertices plus edges"},
			&cli.StringFlag{Name: "positive", Category: search, DefaultText: "Subdue's XP", Usage: "prefer what is in the graphs of `CLASS` and not in the others"},
			cmdline.OutputFlag(),
			cmdline.FormatFlag(patterns.Names(), "gspan"),
		}, compressionOutputFlags(), cmdline.InputFlags(), cmdline.BudgetFlags(), cmdline.StoreFlags()),
		Action: runCompress,
	}
}

func runCompress(c *cli.Context) error {
	in, inputErr := cmdline.ReadInput(c, c.Args().Slice())
	search, searchErr := readBeamSearch(c)
	if err := cmp.Or(inputErr, searchErr); err != nil {
		return err
	}
	return runCompression(c, in.Paths, func(options gravel.CompressOptions) (*gravel.Compression, error) {
		options.BeamSearch = search
		return gravel.Compress(c.Context, in, options)
	})
}

func readBeamSearch(c *cli.Context) (gravel.BeamSearch, error) {
	search := gravel.BeamSearch{
		Metric: gravel.Metric(c.String("metric")), Beam: c.Int("beam"), Best: c.Int("best"), Ties: c.Bool("ties"),
		MinEdges: c.Int("min-edges"), MaxEdges: c.Int("max-edges"), Iterations: c.Int("iterations"),
		Overlap: c.Bool("overlap"), Threshold: c.Float64("threshold"), Positive: c.String("positive"), HubLimit: c.Int("hub-limit"),
	}
	if search.Iterations < 0 {
		return search, cmdline.Usagef("--iterations %d is not possible: give 1 or more, or 0 to go on while the graph shrinks", search.Iterations)
	}
	if c.IsSet("iterations") && search.Iterations == 0 {
		search.Iterations = -1
	}
	return search, cmdline.CheckPositive(c, "beam", "best", "max-edges", "hub-limit")
}
