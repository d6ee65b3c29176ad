package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/fault"
)

const (
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// execute runs a command line, reports its error, and returns the exit code.
func execute(ctx context.Context, app *cli.App, args []string) int {
	app.ExitErrHandler = func(*cli.Context, error) {}
	app.OnUsageError = usageError
	for _, command := range app.Commands {
		command.OnUsageError, command.HideHelpCommand = usageError, true
	}
	app.Action = func(c *cli.Context) error {
		if c.NArg() == 0 {
			return cli.ShowAppHelp(c)
		}
		return usagef("%q is not a command. %s", c.Args().First(), cli.SuggestCommand(app.Commands, c.Args().First()))
	}
	err := runUntilStopped(ctx, func() error { return app.RunContext(ctx, flagsFirst(app, args)) })
	code := exitCode(err)
	switch {
	case code == exitInterrupted:
		fmt.Fprintf(os.Stderr, "gravel: interrupted. To continue, run:\n  %s\n", continuation(args))
	case code != 0:
		fmt.Fprintf(os.Stderr, "gravel: %v\n", err)
		if errors.Is(err, gravel.ErrDiskFull) {
			fmt.Fprintln(os.Stderr, "The run is saved: the same command continues it.")
		}
	}
	return code
}

// runUntilStopped gives up on a command that is still stuck, on a full pipe or a
// slow disk, stopGrace after a signal. A store survives that as it does a kill.
func runUntilStopped(ctx context.Context, command func() error) error {
	const stopGrace = 1500 * time.Millisecond
	done := make(chan error, 2)
	go func() { done <- command() }()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(stopGrace, func() { done <- ctx.Err() }) })()
	return <-done
}

func exitCode(err error) int {
	is := func(kind error) bool { return errors.Is(err, kind) }
	_, fromParser := errors.AsType[cli.ExitCoder](err)
	switch {
	case err == nil, is(syscall.EPIPE) && errors.Is(err, errStdout):
		return 0
	case is(context.Canceled):
		return exitInterrupted
	case fromParser, slices.ContainsFunc([]error{gravel.ErrOption, gravel.ErrInput, gravel.ErrLimit, gravel.ErrNotStore, gravel.ErrMismatch}, is):
		return exitUsage
	}
	return exitFailed
}

func usagef(format string, args ...any) error { return fault.New(fault.ErrOption, format, args...) }

func usageError(c *cli.Context, err error, _ bool) error {
	help := "gravel help"
	if c.Command.Name != c.App.Name {
		help = "gravel " + c.Command.Name + " --help"
	}
	if name, unknown := strings.CutPrefix(err.Error(), "flag provided but not defined: -"); unknown {
		if suggestion := cli.SuggestFlag(c.Command.Flags, name, false); suggestion != "" {
			return usagef("--%s is not a flag. Did you mean %s? See %s", name, suggestion, help)
		}
		return usagef("--%s is not a flag. See %s", name, help)
	}
	return usagef("%s. See %s", singleDash.ReplaceAllString(err.Error(), " --$1"), help)
}

// singleDash finds long flags as the standard library's messages spell them.
var singleDash = regexp.MustCompile(` -([a-z][a-z-]+)`)

// flagsFirst moves a command's flags before its other arguments, because the
// parser stops at the first of those.
func flagsFirst(app *cli.App, args []string) []string {
	if len(args) < 2 || app.Command(args[1]) == nil {
		return args
	}
	takesValue := map[string]bool{}
	for _, flag := range app.Command(args[1]).Flags {
		for _, name := range flag.Names() {
			documented, ok := flag.(cli.DocGenerationFlag)
			takesValue[name] = ok && documented.TakesValue()
		}
	}
	flags, names := slices.Clone(args[:2]), []string{"--"}
	for rest := args[2:]; len(rest) > 0; rest = rest[1:] {
		switch arg := rest[0]; {
		case arg == "--":
			return slices.Concat(flags, names, rest[1:])
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			names = append(names, arg)
		case !takesValue[strings.TrimLeft(arg, "-")]:
			flags = append(flags, arg)
		case len(rest) == 1:
			return append(flags, arg) // for the parser to complain about
		default:
			flags, rest = append(flags, arg, rest[1]), rest[1:]
		}
	}
	if len(names) == 1 {
		return flags
	}
	return append(flags, names...)
}

var plainWord = regexp.MustCompile(`^[\w%+,./:=@-]+$`)

// continuation spells the command line for a shell, without what would discard
// the work so far.
func continuation(args []string) string {
	var words []string
	for _, arg := range args {
		switch {
		case strings.HasPrefix(arg, "-") && slices.Contains([]string{"restart", "restart=true"}, strings.TrimLeft(arg, "-")):
		case plainWord.MatchString(arg):
			words = append(words, arg)
		default:
			words = append(words, "'"+strings.ReplaceAll(arg, "'", `'\''`)+"'")
		}
	}
	return strings.Join(words, " ")
}
