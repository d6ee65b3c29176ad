package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/cli/cmdline"
)

func checkCommand() *cli.Command {
	return &cli.Command{
		Name:      "check",
		Usage:     "verify a store's checksums and consistency",
		UsageText: "gravel check STORE",
		Description: `Reads all of STORE. The exit code is 1 if it is damaged.

Example:
  gravel check run.store`,
		Action: func(c *cli.Context) error {
			dir, err := storeArgument(c)
			if err == nil {
				err = gravel.Check(c.Context, dir)
			}
			if err == nil {
				_, err = fmt.Fprintf(cmdline.Stdout{}, "%s: ok\n", dir)
			}
			return err
		},
	}
}
