package cmdline

import "github.com/urfave/cli/v2"

// LeadWith makes a command's help begin with the few flags that most people need.
func LeadWith(command *cli.Command, flags ...string) *cli.Command {
	command.Description += "\n\nMost people need only these flags:"
	for _, name := range flags {
		command.Description += "\n  " + findFlag(command, name).String()
	}
	return command
}
