package main

import (
	"cmp"
	"errors"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/cli/cmdline"
)

func mineCommand() *cli.Command {
	return &cli.Command{
		Name:      "mine",
		Usage:     "find all frequent connected subgraphs",
		UsageText: "gravel mine INPUT... --support S [flags]",
		Description: `Finds every connected pattern that occurs in at least S graphs.
Running the same command again continues an interrupted run.

Example:
  gravel mine examples/molecules.lg --support 25% -o patterns.lg`,
		Flags: slices.Concat(cmdline.SelectionFlags(), []cli.Flag{
			cmdline.IgnoreLabelsFlag(),
			&cli.BoolFlag{Name: "append", Category: cmdline.InputCategory, DisableDefaultText: true, Usage: "add INPUT to the graphs in --store, and update the results"},
			cmdline.PruneFlag(), logFlag(),
		}, cmdline.InputFlags(), cmdline.PatternOutputFlags(), cmdline.BudgetFlags(), cmdline.StoreFlags()),
		Action: func(c *cli.Context) error {
			_, err := mine(c)
			return err
		},
	}
}

// mine returns the number of patterns written.
func mine(c *cli.Context) (int, error) {
	in, err := cmdline.ReadInput(c, c.Args().Slice())
	if err != nil {
		return 0, err
	}
	return runMining(c, in.Paths, func(options gravel.Options) (*gravel.Result, error) {
		if c.Bool("append") {
			return gravel.Append(c.Context, in, options)
		}
		return gravel.Mine(c.Context, in, options)
	})
}

// runMining is what mine, resume and export share: flags in, one call, patterns out.
func runMining(c *cli.Context, inputs []string, call func(gravel.Options) (*gravel.Result, error)) (int, error) {
	d := cmdline.NewDisplay(c)
	defer d.Clear()
	selection, selectionErr := cmdline.ReadSelection(c)
	resources, resourcesErr := cmdline.ReadResources(c, d)
	writer, writerErr := cmdline.NewPatternWriter(c, inputs)
	log, logErr := newLevelLog(c, d, inputs)
	if err := cmp.Or(selectionErr, resourcesErr, writerErr, logErr); err != nil {
		return 0, err
	}
	result, err := call(gravel.Options{
		Selection: selection, Resources: resources, IgnoreLabels: gravel.Labels(c.String("ignore-labels")), Prune: gravel.Pruning(c.String("prune")),
		OnLevel: log.add, CountInstances: log.path != "",
	})
	logErr = log.close(err == nil)
	if err != nil {
		return 0, err
	}
	patterns, err := writer.Write(c, d, result)
	return patterns, errors.Join(err, logErr)
}

func exportCommand() *cli.Command {
	return &cli.Command{
		Name:      "export",
		Usage:     "write a stored run's results again",
		UsageText: "gravel export STORE [flags]",
		Description: `Writes the patterns in STORE without mining again. Pattern flags that are left out
keep the run's values, but --support replaces its --top, and --rank its --best.
The support may be higher. An unfinished run gives the levels that it has
finished, marked as partial.

Example:
  gravel export run.store --support 50% --closed -o closed.csv`,
		Flags: slices.Concat(cmdline.SelectionFlags(), cmdline.PatternOutputFlags(), cmdline.BudgetFlags()),
		Action: func(c *cli.Context) error {
			dir, err := storeArgument(c)
			if err != nil {
				return err
			}
			_, err = runMining(c, nil, func(options gravel.Options) (*gravel.Result, error) {
				options.Store = dir
				return gravel.Export(c.Context, options)
			})
			return err
		},
	}
}
