package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/cli/cmdline"
)

func resumeCommand() *cli.Command {
	return &cli.Command{
		Name:      "resume",
		Usage:     "finish an interrupted run",
		UsageText: "gravel resume STORE [flags]",
		Description: `Continues the job in STORE from its last checkpoint, and writes its results.

Example:
  gravel resume run.store -o patterns.lg`,
		Flags:  slices.Concat(cmdline.PatternOutputFlags(), []cli.Flag{logFlag(), cmdline.MaxPatternsFlag(), cmdline.PruneFlag()}, compressionOutputFlags(), cmdline.BudgetFlags(), cmdline.DiskFlags()),
		Action: resume,
	}
}

func resume(c *cli.Context) error {
	dir, err := storeArgument(c)
	if err != nil {
		return err
	}
	status, err := gravel.Inspect(dir)
	if err == nil {
		err = checkStoreFlags(c, status.Kind)
	}
	switch {
	case err != nil:
		return err
	case status.Kind == "features":
		return cmdline.Usagef("the store %s was made by gravel features: run that command again to continue it", dir)
	case status.Kind == "index":
		return resumeIndex(c, dir)
	case status.Kind == "contrast":
		return runContrast(c, nil, func(options gravel.ContrastOptions) (*gravel.Findings, error) {
			options.Store = dir
			return gravel.ResumeContrast(c.Context, options)
		})
	case status.Kind == "compress":
		return runCompression(c, nil, func(options gravel.CompressOptions) (*gravel.Compression, error) {
			options.Store = dir
			return gravel.ResumeCompress(c.Context, options)
		})
	}
	_, err = runMining(c, nil, func(options gravel.Options) (*gravel.Result, error) {
		options.Store = dir
		return gravel.Resume(c.Context, options)
	})
	return err
}

// checkStoreFlags refuses an output flag that the stored job has no use for.
func checkStoreFlags(c *cli.Context, kind string) error {
	if command := c.App.Command(kind); command != nil {
		for _, flag := range c.Command.Flags {
			name := flag.Names()[0]
			if c.IsSet(name) && !slices.ContainsFunc(command.Flags, func(own cli.Flag) bool { return own.Names()[0] == name }) {
				return cmdline.Usagef("the store was made by gravel %s, which has no --%s: leave it out", kind, name)
			}
		}
	}
	return nil
}

func resumeIndex(c *cli.Context, dir string) error {
	d := cmdline.NewDisplay(c)
	defer d.Clear()
	resources, err := cmdline.ReadResources(c, d)
	if err != nil {
		return err
	}
	resources.Store = dir
	summary, err := gravel.ResumeIndex(c.Context, gravel.IndexOptions{Resources: resources})
	if err == nil {
		summariseIndex(d, summary)
	}
	return err
}

// storeArgument returns the one argument of a command that works on a store.
func storeArgument(c *cli.Context) (string, error) {
	if c.NArg() != 1 {
		return "", cmdline.Usagef("%s takes one store folder: gravel %[1]s STORE", c.Command.Name)
	}
	return c.Args().First(), nil
}
