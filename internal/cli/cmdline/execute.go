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
	"runtime/debug"
	"runtime/pprof"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/cli/atomicfile"
	"github.com/gravel/gravel/internal/job"
)

// The exit codes besides 0.
const (
	ExitFailed      = 1
	ExitUsage       = 2
	ExitStopped     = 3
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

// call is what the parts of one command line share.
type call struct {
	json bool
	// deadline is that of a batch, which covers all its jobs.
	deadline time.Time
	timedOut atomic.Bool
	// store is the folder of the last job that has shown progress.
	store atomic.Pointer[string]
}

type callKey struct{}

func callOf(ctx context.Context) *call {
	shared, _ := ctx.Value(callKey{}).(*call)
	return cmp.Or(shared, new(call))
}

// execute runs a command line, reports its error, and returns the exit code.
func execute(ctx context.Context, app *cli.App, args []string) int {
	// A mistake in the other flags is reported as JSON too.
	shared := &call{json: strings.Contains(strings.ReplaceAll(strings.Join(args, "\x00"), "=", "\x00")+"\x00", "-progress\x00json\x00")}
	err := runUntilStopped(ctx, func() error { return Run(context.WithValue(ctx, callKey{}, shared), app, args) })
	if shared.timedOut.Load() && ctx.Err() == nil && errors.Is(err, context.Canceled) {
		err = job.ErrTimeLimit
	}
	code := exitCode(err)
	if code == 0 {
		return 0
	}
	message, steps := err.Error(), nextSteps{}
	if code == ExitInterrupted {
		message = "interrupted"
	}
	if (code == ExitInterrupted || code == ExitStopped || errors.Is(err, gravel.ErrDiskFull)) && resumable(app, args) {
		steps = stepsAfter(args, err, shared.store.Load())
	}
	if shared.json {
		writeEvent(os.Stderr, "error", message, Fields{"code": code, "continue": steps.resume, "export": steps.export})
	} else {
		fmt.Fprintf(os.Stderr, "%s: %s\n", app.Name, Printable(message+steps.String()))
	}
	return code
}

// prepare checks what all commands share. It ends one without a store at its time limit: the others see to that themselves.
func prepare(c *cli.Context) error {
	shared, limit := callOf(c.Context), c.Duration("time-limit")
	switch how := c.String("progress"); {
	case how != "" && how != "text" && how != "json":
		return Usagef("--progress %s is unknown: give text or json", how)
	case c.IsSet("time-limit") && limit <= 0:
		return Usagef("--time-limit %s is not possible: give a time such as 90s or 2h", limit)
	case limit > 0 && c.Command.Name == "batch":
		shared.deadline = time.Now().Add(limit)
	case limit > 0 && findFlag(c.Command, "checkpoint-every") == nil:
		var cancel context.CancelFunc
		c.Context, cancel = context.WithCancel(c.Context)
		time.AfterFunc(limit, func() {
			shared.timedOut.Store(true)
			cancel()
		})
	}
	return checkOutputsDiffer(c)
}

// TimeLeft returns what is left of a batch's time limit, and whether it has one.
func TimeLeft(c *cli.Context) (time.Duration, bool) {
	deadline := callOf(c.Context).deadline
	return time.Until(deadline), !deadline.IsZero()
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
	defer context.AfterFunc(ctx, func() {
		time.AfterFunc(stopGrace, func() {
			atomicfile.Abandon()
			done <- ctx.Err()
		})
	})()
	return <-done
}

func exitCode(err error) int {
	is := func(kind error) bool { return errors.Is(err, kind) }
	switch {
	case err == nil, isClosedPipe(err):
		return 0
	case is(context.Canceled):
		return ExitInterrupted
	case is(gravel.ErrStopped):
		return ExitStopped
	case slices.ContainsFunc([]error{gravel.ErrOption, gravel.ErrInput, gravel.ErrLimit, gravel.ErrNotStore, gravel.ErrMismatch}, is):
		return ExitUsage
	}
	return ExitFailed
}

// Usagef returns an error about how the command was called.
func Usagef(format string, args ...any) error { return fault.New(fault.ErrOption, format, args...) }
