package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/cli/cmdline"
)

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
