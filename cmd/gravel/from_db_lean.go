//go:build lean

package main

import (
	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel/internal/cli/cmdline"
)

// fromDBCommand stands in for the real one, whose drivers are a quarter of the time to compile.
func fromDBCommand() *cli.Command {
	return &cli.Command{Name: "from-db", Usage: "is left out of this build", Action: func(*cli.Context) error {
		return cmdline.Usagef("this build reads no databases: build it without -tags lean")
	}}
}
