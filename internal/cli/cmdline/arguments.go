package cmdline

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"
)

// Run runs a command line, whose first word is the program's name.
func Run(ctx context.Context, app *cli.App, args []string) error {
	// By default the parser prints, exits and splits values at commas.
	app.ExitErrHandler = func(*cli.Context, error) {}
	app.DisableSliceFlagSeparator = true
	app.OnUsageError = usageError
	for _, command := range app.Commands {
		command.OnUsageError, command.Before, command.HideHelpCommand = usageError, prepare, true
	}
	plain, err := normalise(app, args[1:])
	if err != nil {
		return err
	}
	return app.RunContext(ctx, append(args[:1:1], plain...))
}

func usageError(c *cli.Context, err error, _ bool) error {
	return Usagef("%w. See %s help", err, c.App.Name)
}

// normalise checks the arguments, and spells them in the one way that the parser
// reads rightly: the command, each flag as --name=value, and then the file names.
func normalise(app *cli.App, args []string) ([]string, error) {
	switch {
	case len(args) == 0, slices.Contains([]string{"--help", "-help", "-h", "--version", "-version", "-v"}, args[0]):
		return args[:min(1, len(args))], nil
	case args[0] == "version":
		return []string{"--version"}, nil
	case args[0] == "help" || args[0] == "h":
		return normalise(app, slices.Concat(args[1:min(2, len(args))], []string{"--help"}))
	case app.Command(args[0]) == nil:
		return nil, unknownCommand(app, args[0])
	}
	l := commandLine{app: app, command: app.Command(args[0]), rest: args[1:]}
	flags, names := []string{args[0]}, []string{"--"}
	for len(l.rest) > 0 {
		switch arg := l.next(); {
		case arg == "--":
			names, l.rest = append(names, l.rest...), nil
		case arg == "--help" || arg == "-help" || arg == "-h":
			return []string{args[0], "--help"}, nil
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			names = append(names, expandWildcards(arg)...)
		default:
			flag, err := l.readFlag(arg)
			if err != nil {
				return nil, err
			}
			flags = append(flags, flag)
		}
	}
	return append(flags, names...), nil
}

// expandWildcards does what the shells of Windows leave to the program.
func expandWildcards(name string) []string {
	if _, err := os.Lstat(name); err != nil && strings.ContainsAny(name, "*?") {
		if matches, _ := filepath.Glob(name); len(matches) > 0 {
			return matches
		}
	}
	return []string{name}
}

// commandLine is the unread arguments of a command.
type commandLine struct {
	app     *cli.App
	command *cli.Command
	rest    []string
}

func (l *commandLine) next() (arg string) {
	arg, l.rest = l.rest[0], l.rest[1:]
	return arg
}

// readFlag returns the flag that begins with arg.
func (l *commandLine) readFlag(arg string) (string, error) {
	name, value, hasValue := splitFlag(arg)
	flag := findFlag(l.command, name)
	// A number may follow a letter at once, as in -s5.
	if flag == nil && len(arg) > 2 && strings.ContainsAny(arg[2:3], "0123456789.") && takesValue(findFlag(l.command, arg[1:2])) {
		flag, value, hasValue = findFlag(l.command, arg[1:2]), arg[2:], true
	}
	if flag == nil {
		return "", unknownFlag(l.app, l.command, name)
	}
	switch name = flag.Names()[0]; {
	case hasValue:
	case !takesValue(flag):
		value = "true"
	case len(l.rest) == 0 || l.isFlag(l.rest[0]):
		return "", Usagef("--%s needs a value. See %s %s --help", name, l.app.Name, l.command.Name)
	default:
		value = l.next()
	}
	plain, wanted := normaliseValue(flag, value)
	if wanted != "" {
		return "", Usagef("--%s takes %s, not %q", name, wanted, value)
	}
	return "--" + name + "=" + plain, nil
}

func (l *commandLine) isFlag(arg string) bool {
	name, _, _ := splitFlag(arg)
	return strings.HasPrefix(arg, "-") && findFlag(l.command, name) != nil
}

func splitFlag(arg string) (name, value string, hasValue bool) {
	return strings.Cut(strings.TrimPrefix(strings.TrimPrefix(arg, "-"), "-"), "=")
}

func findFlag(command *cli.Command, name string) cli.Flag {
	for _, flag := range command.Flags {
		if slices.Contains(flag.Names(), name) {
			return flag
		}
	}
	return nil
}

func takesValue(flag cli.Flag) bool {
	documented, ok := flag.(cli.DocGenerationFlag)
	return ok && documented.TakesValue()
}

// normaliseValue says what the flag wants if the value is not that. Whole numbers
// are spelled anew, because the parser reads 010 as eight.
func normaliseValue(flag cli.Flag, value string) (plain, wanted string) {
	var err error
	switch flag.(type) {
	case *cli.IntFlag:
		var n int
		n, err = strconv.Atoi(value)
		value, wanted = strconv.Itoa(n), "a whole number"
	case *cli.Uint64Flag:
		var n uint64
		n, err = strconv.ParseUint(value, 10, 64)
		value, wanted = strconv.FormatUint(n, 10), "a whole number from 0"
	case *cli.Float64Flag:
		_, err = strconv.ParseFloat(value, 64)
		wanted = "a number such as 0.2"
	case *cli.DurationFlag:
		_, err = time.ParseDuration(value)
		wanted = "a time such as 10s"
	case *cli.BoolFlag:
		_, err = strconv.ParseBool(value)
		wanted = "true or false"
	}
	if err != nil {
		return "", wanted
	}
	return value, ""
}
