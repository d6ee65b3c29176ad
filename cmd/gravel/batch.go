package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel/internal/batch"
	"github.com/gravel/gravel/internal/cmdline"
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
	d, ledger, failed := cmdline.NewDisplay(c), batch.OpenLedger(c.Args().First()), 0
	table := tabwriter.NewWriter(cmdline.Stdout{}, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "job\tresult\tpatterns\ttime\toutput")
	for _, job := range jobs {
		began, stamp := time.Now(), batch.Stamp(c.Context, job)
		if patterns, finished := ledger.Finished(c.Context, job, stamp); finished && job.Err == nil {
			fmt.Fprintf(table, "%s\tskipped\t%d\t-\t%s\n", job.Name, patterns, job.Output)
			continue
		}
		d.Printf("%s: %s", job.Name, strings.Join(job.Inputs, " "))
		patterns, err := runJob(c, job)
		result, count := "done", strconv.Itoa(patterns)
		switch {
		case errors.Is(err, context.Canceled):
			return err
		case err != nil:
			fmt.Fprintf(c.App.ErrWriter, "gravel: %s: %v\n", job.Name, err)
			result, count, failed = "failed", "-", failed+1
		default:
			if err := ledger.Record(c.Context, job, stamp, patterns); err != nil {
				d.Printf("warning: %s will run again next time: %v", job.Name, err)
			}
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", job.Name, result, count, cmdline.Seconds(time.Since(began).Seconds()), job.Output)
	}
	if err := table.Flush(); failed == 0 {
		return err
	}
	return fmt.Errorf("%d of %s failed", failed, cmdline.Plural(len(jobs), "job"))
}

// runJob runs the mine command in this process, and returns its number of patterns.
func runJob(c *cli.Context, job batch.Job) (patterns int, err error) {
	if job.Err != nil {
		return 0, job.Err
	}
	// The next job may have a smaller budget, or more workers.
	defer debug.FreeOSMemory()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var defaults []string
	for _, name := range []string{"memory", "workers", "quiet"} {
		if c.IsSet(name) {
			defaults = append(defaults, fmt.Sprintf("--%s=%v", name, c.Value(name)))
		}
	}
	command := mineCommand()
	command.Action = func(c *cli.Context) (err error) {
		patterns, err = mine(c)
		return err
	}
	app := &cli.App{Name: c.App.Name, Commands: []*cli.Command{command}}
	err = cmdline.Run(c.Context, app, slices.Concat([]string{c.App.Name, "mine"}, defaults, job.Flags, []string{"--output=" + job.Output, "--"}, job.Inputs))
	return patterns, err
}
