package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel/internal/cmdline"
)

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "print a script that completes commands and flags in a shell",
		UsageText: "gravel completion bash|zsh|fish",
		Description: `Add the line for your shell to its start-up file.

Examples:
  eval "$(gravel completion bash)"
  eval "$(gravel completion zsh)"
  gravel completion fish | source`,
		Action: func(c *cli.Context) (err error) {
			var script string
			switch strings.Join(c.Args().Slice(), " ") {
			case "bash":
				script = bashCompletion(c.App)
			case "zsh":
				script = "(( $+functions[compdef] )) || { autoload -Uz compinit && compinit; }\nautoload -Uz bashcompinit && bashcompinit\n" + bashCompletion(c.App)
			case "fish":
				script = fishCompletion(c.App)
			default:
				return cmdline.Usagef("completion takes one shell: bash, zsh or fish")
			}
			_, err = io.WriteString(cmdline.Stdout{}, script)
			return err
		},
	}
}

// The scripts list every name, so that pressing Tab never runs gravel. Where they
// offer nothing, the shell completes file names.

func bashCompletion(app *cli.App) string {
	var names []string
	var cases strings.Builder
	for _, command := range app.VisibleCommands() {
		names = append(names, command.Name)
		fmt.Fprintf(&cases, "      %s) offer='--help", command.Name)
		for _, flag := range command.VisibleFlags() {
			cases.WriteString(" --" + flag.Names()[0])
		}
		cases.WriteString("' ;;\n")
	}
	return fmt.Sprintf(`_gravel() {
  local word=${COMP_WORDS[COMP_CWORD]} offer=
  if [ "$COMP_CWORD" -eq 1 ]; then
    offer='%s --help --version'
  elif [[ $word == -* ]]; then
    case ${COMP_WORDS[1]} in
%s    esac
  fi
  COMPREPLY=($(compgen -W "$offer" -- "$word"))
}
complete -o default -F _gravel gravel
`, strings.Join(names, " "), &cases)
}

func fishCompletion(app *cli.App) string {
	quote := strings.NewReplacer(`\`, `\\`, `'`, `\'`, "`", "").Replace
	var script strings.Builder
	for _, command := range app.VisibleCommands() {
		fmt.Fprintf(&script, "complete -c gravel -f -n __fish_use_subcommand -a %s -d '%s'\n", command.Name, quote(command.Usage))
		for _, flag := range command.VisibleFlags() {
			if flag, ok := flag.(cli.DocGenerationFlag); ok {
				fmt.Fprintf(&script, "complete -c gravel -n '__fish_seen_subcommand_from %s' -l %s -d '%s'\n", command.Name, flag.Names()[0], quote(flag.GetUsage()))
			}
		}
	}
	return script.String()
}
