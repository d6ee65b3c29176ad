package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/cli/cmdline"
)

func statusCommand() *cli.Command {
	return &cli.Command{
		Name:      "status",
		Usage:     "show what a store holds and how far its run is",
		UsageText: "gravel status STORE [--json]",
		Description: `Works while a run holds the store, and does not disturb it.

Example:
  gravel status run.store`,
		Flags: []cli.Flag{&cli.BoolFlag{Name: "json", DisableDefaultText: true, Usage: "print one JSON object"}},
		Action: func(c *cli.Context) error {
			dir, err := storeArgument(c)
			if err != nil {
				return err
			}
			status, err := gravel.Inspect(dir)
			switch {
			case err != nil:
				return err
			case c.Bool("json"):
				return json.NewEncoder(cmdline.Stdout{}).Encode(status)
			}
			return printStatus(cmdline.Stdout{}, dir, status)
		},
	}
}

func printStatus(out io.Writer, dir string, s gravel.Status) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	state := string(s.State)
	switch {
	case s.Progress != nil:
		state += fmt.Sprintf(": %s, %.0f%%", cmdline.DescribeStage(*s.Progress), 100*s.Progress.Done)
	case s.State != gravel.Interrupted:
	case s.Kind == "" || s.Kind == "features":
		state += ": the same command continues it"
	default:
		state += ": continue with " + cmdline.ForShell("gravel", "resume", dir)
	}
	fmt.Fprintf(w, "state\t%s\n", state)
	fmt.Fprintf(w, "size\t%s, format %d\n", budget.Size(s.Bytes), s.Format)
	if s.Kind == "" {
		return w.Flush()
	}
	fmt.Fprintf(w, "job\t%s\n", cmdline.Printable(strings.Join(append([]string{s.Kind}, s.Inputs...), " ")))
	fmt.Fprintf(w, "checkpoint\t%s\n", humanize.Time(s.Saved))
	loaded := ""
	if !s.Loaded {
		loaded = " loaded so far"
	}
	fmt.Fprintf(w, "input\t%s, %s, %s%s\n", cmdline.Plural(s.Graphs, "graph"), cmdline.Plural(s.Vertices, "vertex"), cmdline.Plural(s.Edges, "edge"), loaded)
	if s.Index != "" {
		fmt.Fprintf(w, "index\t%s\n", s.Index)
	}
	if len(s.Levels) > 0 {
		fmt.Fprintf(w, "found\t%s at support %d\n", cmdline.Plural(s.Patterns, "pattern"), s.Support)
	}
	for _, l := range s.Levels {
		instances := cmdline.Plural(l.Instances, "instance")
		if l.InstancesLowerBound {
			instances = "at least " + instances
		}
		fmt.Fprintf(w, "level %d\t%s, %s, %s\n", l.Edges, cmdline.Plural(l.Patterns, "pattern"), instances, cmdline.Seconds(l.Seconds.Total))
	}
	return w.Flush()
}

func checkCommand() *cli.Command {
	return &cli.Command{
		Name:      "check",
		Usage:     "verify a store's checksums and consistency",
		UsageText: "gravel check STORE",
		Description: `Reads all of STORE. The exit code is 1 if it is damaged.

Example:
  gravel check run.store`,
		Action: func(c *cli.Context) error {
			dir, err := storeArgument(c)
			if err == nil {
				err = gravel.Check(c.Context, dir)
			}
			if err == nil {
				_, err = fmt.Fprintf(cmdline.Stdout{}, "%s: ok\n", cmdline.Printable(dir))
			}
			return err
		},
	}
}
