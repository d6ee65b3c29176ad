package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
)

var _ = register(resumeCommand)

func resumeCommand() *cli.Command {
	return &cli.Command{
		Name:      "resume",
		Usage:     "finish an interrupted run",
		UsageText: "gravel resume STORE [flags]",
		Description: `Continues the job in STORE from its last checkpoint, and writes its results.

Example:
  gravel resume run.store -o patterns.lg`,
		Flags:  slices.Concat(patternOutputFlags(), []cli.Flag{logFlag(), pruneFlag()}, budgetFlags(), diskFlags()),
		Action: resume,
	}
}

func resume(c *cli.Context) error {
	dir, err := storeArgument(c)
	if err != nil {
		return err
	}
	_, err = runMining(c, nil, func(options gravel.Options) (*gravel.Result, error) {
		options.Store = dir
		return gravel.Resume(c.Context, options)
	})
	return err
}

// storeArgument returns the one argument of a command that works on a store.
func storeArgument(c *cli.Context) (string, error) {
	if c.NArg() != 1 {
		return "", usagef("%s takes one store folder: gravel %[1]s STORE", c.Command.Name)
	}
	return c.Args().First(), nil
}
