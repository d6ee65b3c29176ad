package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/cli/batch"
	"github.com/gravel/gravel/internal/cli/cmdline"
)

func batchCommand() *cli.Command {
	return &cli.Command{
		Name:      "batch",
		Usage:     "run many mining jobs unattended",
		UsageText: "gravel batch JOBS.toml [flags]",
		Description: `Each [[job]] in the file has an input, an output, and flags of mine under their
own names. A rerun skips finished jobs, and a failed job does not stop the others.
The flags here apply to jobs that do not set them.

Example:
  gravel batch examples/jobs.toml`,
		Flags:  cmdline.BudgetFlags(),
		Action: runBatch,
	}
}

func runBatch(c *cli.Context) error {
	if c.NArg() != 1 {
		return cmdline.Usagef("batch takes one file of jobs: gravel batch JOBS.toml")
	}
	jobs, err := batch.Read(c.Args().First())
	if err != nil {
		return err
	}
	// Mistakes in the file are told at once, while somebody is still watching.
	for i := range jobs {
		if jobs[i].Err == nil {
			jobs[i].Err = asMine(c, jobs[i], func(*cli.Context) error { return nil })
		}
		tellFailure(c, jobs[i], jobs[i].Err)
	}
	ledger, failed, stopped := batch.OpenLedger(c.Args().First()), 0, 0
	table := tabwriter.NewWriter(cmdline.Stdout{}, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "job\tresult\tpatterns\ttime\toutput")
	for _, job := range jobs {
		cells, err := runJob(c, job, ledger)
		fmt.Fprintf(table, "%s\t%s\t%s\n", cmdline.Printable(job.Name), cells, cmdline.Printable(job.Output))
		switch {
		case errors.Is(err, context.Canceled):
			_ = table.Flush() // The interruption matters more.
			return err
		case errors.Is(err, gravel.ErrStopped):
			stopped++
		case err != nil:
			failed++
		}
	}
	if err := table.Flush(); failed == 0 && stopped > 0 {
		return fmt.Errorf("%d of %s %w", stopped, cmdline.Plural(len(jobs), "job"), gravel.ErrStopped)
	} else if failed == 0 {
		return err
	}
	return fmt.Errorf("%d of %s failed", failed, cmdline.Plural(len(jobs), "job"))
}

func tellFailure(c *cli.Context, job batch.Job, err error) {
	if err != nil && c.String("progress") == "json" {
		cmdline.NewDisplay(c).Printf("warning: %s: %v", job.Name, err)
	} else if err != nil {
		fmt.Fprintln(c.App.ErrWriter, cmdline.Printable(fmt.Sprintf("%s: %s: %v", c.App.Name, job.Name, err)))
	}
}

// runJob runs a job unless it is finished, and returns its result, its number of
// patterns and its time as cells of the table.
func runJob(c *cli.Context, job batch.Job, ledger *batch.Ledger) (cells string, err error) {
	if job.Err != nil {
		return "failed\t-\t-", job.Err
	}
	d, stamp := cmdline.NewDisplay(c), batch.Stamp(c.Context, job)
	patterns, finished := ledger.Finished(c.Context, job, stamp)
	if finished {
		return fmt.Sprintf("skipped\t%d\t-", patterns), nil
	}
	if left, limited := cmdline.TimeLeft(c); limited && left <= 0 {
		return "not begun\t-\t-", gravel.ErrStopped
	}
	d.Printf("%s: %s", job.Name, strings.Join(job.Inputs, " "))
	// The next job may have a smaller budget, or more workers.
	defer debug.FreeOSMemory()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	err = asMine(c, job, func(c *cli.Context) (err error) {
		patterns, err = mine(c)
		return err
	})
	if errors.Is(err, context.Canceled) {
		return "interrupted\t-\t" + d.Elapsed(), err
	}
	if errors.Is(err, gravel.ErrStopped) {
		return fmt.Sprintf("partial\t%d\t%s", patterns, d.Elapsed()), err
	}
	if tellFailure(c, job, err); err != nil {
		return "failed\t-\t" + d.Elapsed(), err
	}
	if err := ledger.Record(c.Context, job, stamp, patterns); err != nil {
		d.Printf("warning: %s will run again next time: %v", job.Name, err)
	}
	return fmt.Sprintf("done\t%d\t%s", patterns, d.Elapsed()), nil
}

// asMine parses a job as a command line of mine, and hands that to action.
func asMine(c *cli.Context, job batch.Job, action cli.ActionFunc) error {
	args := []string{c.App.Name, "mine"}
	for _, flag := range c.Command.Flags {
		if name := flag.Names()[0]; c.IsSet(name) {
			args = append(args, fmt.Sprintf("--%s=%v", name, c.Value(name)))
		}
	}
	command := mineCommand()
	command.Action = action
	app := &cli.App{Name: c.App.Name, Commands: []*cli.Command{command}}
	return cmdline.Run(c.Context, app, slices.Concat(args, job.Flags, []string{"--output=" + job.Output, "--"}, job.Inputs))
}
