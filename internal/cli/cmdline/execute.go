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
	"github.com/gravel/gravel/internal/base/fault"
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
	err := runUntilStopped(ctx, func() error { return Run(ctx, app, args) })
	code := exitCode(err)
	switch {
	case code == ExitInterrupted && !resumable(app, args):
		fmt.Fprintf(os.Stderr, "%s: interrupted\n", app.Name)
	case code == ExitInterrupted:
		fmt.Fprintf(os.Stderr, "%s: interrupted. To continue, run:\n  %s\n", app.Name, Printable(Continuation(args)))
	case code != 0:
		fmt.Fprintf(os.Stderr, "%s: %s\n", app.Name, Printable(err.Error()))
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
	return args[1] == "batch" || findFlag(app.Command(args[1]), "checkpoint-every") != nil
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
	switch {
	case err == nil, isClosedPipe(err):
		return 0
	case is(context.Canceled):
		return ExitInterrupted
	case slices.ContainsFunc([]error{gravel.ErrOption, gravel.ErrInput, gravel.ErrLimit, gravel.ErrNotStore, gravel.ErrMismatch}, is):
		return ExitUsage
	}
	return ExitFailed
}

// Usagef returns an error about how the command was called.
func Usagef(format string, args ...any) error { return fault.New(fault.ErrOption, format, args...) }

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
