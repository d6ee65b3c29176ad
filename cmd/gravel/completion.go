package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel/internal/cli/cmdline"
	"github.com/gravel/gravel/internal/mine/classes"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/internal/write/graphs"
	"github.com/gravel/gravel/internal/write/patterns"
)

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "print a script that completes commands, flags and their values in a shell",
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

// choices returns the values that a flag of a command takes, if they are few.
func choices(command, flag string) []string {
	patterns, graphs := patterns.Names(), graphs.Names()
	formats := map[string]string{
		"mine": patterns, "resume": patterns, "export": patterns, "compress": patterns, "contrast": patterns,
		"convert": graphs + " tables", "generate": graphs, "from-db": graphs, "features": "csv svm",
	}
	list := map[string]string{
		"format": formats[command], "input-format": read.FormatNames(), "rank": classes.StatisticNames,
		"bonds": "aromatic as-written", "ignore-labels": "vertex edge all", "prune": "canonical repository",
		"metric": "dmdl mdl count setcover", "model": "entity-entity entity-attribute", "order": "weight naive", "test": "holdout permutation", "date-order": "dmy mdy ymd",
	}[flag]
	return strings.Fields(strings.NewReplacer(" or ", " ", ",", " ").Replace(list))
}

// The scripts list every name, so that pressing Tab never runs gravel. Where they
// offer nothing, the shell completes file names.

// Bash makes three words of --flag=value.
const bashScript = `_gravel() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD-1]} offer=
  if [ "$word" = "=" ]; then
    word=
  elif [ "$before" = "=" ]; then
    before=${COMP_WORDS[COMP_CWORD-2]}
  fi
  case "${COMP_WORDS[1]} $before $word" in
    'help help '*) offer='%[1]s' ;;
    'completion completion '*) offer='bash zsh fish' ;;
%[2]s  esac
  if [ "$COMP_CWORD" -eq 1 ]; then
    offer='%[1]s help --help --version'
  fi
  COMPREPLY=($(compgen -W "$offer" -- "$word"))
}
complete -o default -F _gravel gravel
`

func bashCompletion(app *cli.App) string {
	var names []string
	var cases strings.Builder
	for _, command := range app.VisibleCommands() {
		names = append(names, command.Name)
		flags := "--help"
		for _, flag := range command.VisibleFlags() {
			name := flag.Names()[0]
			flags += " --" + name
			if values := choices(command.Name, name); len(values) > 0 {
				fmt.Fprintf(&cases, "    '%s --%s '*) offer='%s' ;;\n", command.Name, name, strings.Join(values, " "))
			}
		}
		fmt.Fprintf(&cases, "    '%s '*' -'*) offer='%s' ;;\n", command.Name, flags)
	}
	return fmt.Sprintf(bashScript, strings.Join(names, " "), &cases)
}

func fishCompletion(app *cli.App) string {
	quote := strings.NewReplacer(`\`, `\\`, `'`, `\'`, "`", "").Replace
	var script strings.Builder
	for _, command := range app.VisibleCommands() {
		fmt.Fprintf(&script, "complete -c gravel -f -n __fish_use_subcommand -a %s -d '%s'\n", command.Name, quote(command.Usage))
		for _, flag := range command.VisibleFlags() {
			name := flag.Names()[0]
			fmt.Fprintf(&script, "complete -c gravel -n '__fish_seen_subcommand_from %s' -l %s", command.Name, name)
			if values := choices(command.Name, name); len(values) > 0 {
				fmt.Fprintf(&script, " -x -a '%s'", strings.Join(values, " "))
			}
			if flag, ok := flag.(cli.DocGenerationFlag); ok {
				fmt.Fprintf(&script, " -d '%s'", quote(flag.GetUsage()))
			}
			script.WriteString("\n")
		}
	}
	return script.String()
}
