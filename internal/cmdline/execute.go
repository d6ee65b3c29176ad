// Package cmdline is what the commands of gravel and gravel-beam share: flags that
// mean the same everywhere, the progress display, and exit codes.
package cmdline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"regexp"
	"runtime/debug"
	"runtime/pprof"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/fault"
)

// The exit codes besides 0.
const (
	ExitFailed      = 1
	ExitUsage       = 2
	ExitInterrupted = 130
)

// Main runs the process's command line, and returns the exit code.
func Main(app *cli.App) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	// A closed pipe should fail the write, so that the store is cleared away.
	signal.Ignore(syscall.SIGPIPE)

	if path := os.Getenv("GRAVEL_CPUPROFILE"); path != "" {
		if f, err := os.Create(path); err == nil && pprof.StartCPUProfile(f) == nil {
			defer f.Close()
			defer pprof.StopCPUProfile()
		}
	}
	return execute(ctx, app, os.Args)
}

// Version returns the version that a release build stamped, or else the module's.
func Version(stamped string) string {
	if info, ok := debug.ReadBuildInfo(); ok && stamped == "" {
		return cmp.Or(strings.Trim(info.Main.Version, "()"), "devel")
	}
	return stamped
}

// execute runs a command line, reports its error, and returns the exit code.
func execute(ctx context.Context, app *cli.App, args []string) int {
	app.ExitErrHandler = func(*cli.Context, error) {}
	app.OnUsageError = UsageError
	for _, command := range app.Commands {
		command.OnUsageError, command.HideHelpCommand = UsageError, true
	}
	app.Action = func(c *cli.Context) error {
		if c.NArg() == 0 {
			return cli.ShowAppHelp(c)
		}
		return Usagef("%q is not a command. %s", c.Args().First(), cli.SuggestCommand(app.Commands, c.Args().First()))
	}
	err := runUntilStopped(ctx, func() error { return app.RunContext(ctx, flagsFirst(app, args)) })
	code := exitCode(err)
	switch {
	case code == ExitInterrupted && !resumable(app, args):
		fmt.Fprintf(os.Stderr, "%s: interrupted\n", app.Name)
	case code == ExitInterrupted:
		fmt.Fprintf(os.Stderr, "%s: interrupted. To continue, run:\n  %s\n", app.Name, Continuation(args))
	case code != 0:
		fmt.Fprintf(os.Stderr, "%s: %v\n", app.Name, err)
		if errors.Is(err, gravel.ErrDiskFull) && resumable(app, args) {
			fmt.Fprintln(os.Stderr, "The run is saved: the same command continues it.")
		}
	}
	return code
}

// resumable reports whether running the command again continues it. Only such
// command lines are repeated back, which also keeps a database's password unsaid.
func resumable(app *cli.App, args []string) bool {
	if len(args) < 2 || app.Command(args[1]) == nil {
		return false
	}
	return args[1] == "batch" || slices.ContainsFunc(app.Command(args[1]).Flags, func(f cli.Flag) bool { return f.Names()[0] == "checkpoint-every" })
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
	case err == nil, isClosedPipe(err):
		return 0
	case is(context.Canceled):
		return ExitInterrupted
	case fromParser, slices.ContainsFunc([]error{gravel.ErrOption, gravel.ErrInput, gravel.ErrLimit, gravel.ErrNotStore, gravel.ErrMismatch}, is):
		return ExitUsage
	}
	return ExitFailed
}

// Usagef returns an error about how the command was called.
func Usagef(format string, args ...any) error { return fault.New(fault.ErrOption, format, args...) }

// UsageError rewords the parser's complaint, and suggests a flag for a mistyped one.
func UsageError(c *cli.Context, err error, _ bool) error {
	help := c.App.Name + " help"
	if c.Command.Name != c.App.Name {
		help = c.App.Name + " " + c.Command.Name + " --help"
	}
	if name, unknown := strings.CutPrefix(err.Error(), "flag provided but not defined: -"); unknown {
		if suggestion := cli.SuggestFlag(c.Command.Flags, name, false); suggestion != "" {
			return Usagef("--%s is not a flag. Did you mean %s? See %s", name, suggestion, help)
		}
		return Usagef("--%s is not a flag. See %s", name, help)
	}
	return Usagef("%s. See %s", singleDash.ReplaceAllString(err.Error(), " --$1"), help)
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

// Continuation spells the command line for a shell, without what would discard
// the work so far.
func Continuation(args []string) string {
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
