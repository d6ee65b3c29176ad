package main

import (
	"github.com/urfave/cli/v2"
)

var commands []func() *cli.Command

// register adds a command. Each command's file calls it.
func register(command func() *cli.Command) bool {
	commands = append(commands, command)
	return true
}

func newApp() *cli.App {
	app := &cli.App{Name: "gravel", Usage: "find the subgraphs that recur in a set of graphs"}
	for _, command := range commands {
		app.Commands = append(app.Commands, command())
	}
	return app
}
