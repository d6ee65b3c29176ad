package main

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/cmd/gravel-beam/internal/files"
	"github.com/gravel/gravel/cmd/gravel-beam/internal/pipeline"
	"github.com/gravel/gravel/cmd/gravel-beam/internal/runner"
	"github.com/gravel/gravel/internal/cli/cmdline"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/internal/write/packing"
)

func mineCommand() *cli.Command {
	return &cli.Command{
		Name:      "mine",
		Usage:     "find all frequent connected subgraphs, in parts",
		UsageText: "gravel-beam mine INPUT... --support S -o FILE [flags]",
		Description: `Writes what "gravel mine" writes. INPUT and FILE may be gs:// URLs.
Running the same command again continues an interrupted run.
--memory and --workers apply to each worker process. Beam's other flags, such as
--environment_config, --parallelism and --project, work too.

Example:
  gravel-beam mine examples/molecules.lg --support 25% -o patterns.lg`,
		Flags: withBeamFlags(slices.Concat(cmdline.SelectionFlags(), []cli.Flag{cmdline.IgnoreLabelsFlag(), cmdline.PruneFlag()}, refusedFlags(),
			cmdline.InputFlags(), cmdline.PatternOutputFlags(), cmdline.BudgetFlags(), clusterFlags())),
		Action: mine,
	}
}

func mine(c *cli.Context) error {
	d := cmdline.NewDisplay(c)
	runner.Init(c.Bool("verbose"))
	job, jobErr := readJob(c, d)
	on, runnerErr := runner.New(c.String("runner"), c.String("endpoint"), c.String("environment_type"))
	if err := cmp.Or(jobErr, runnerErr); err != nil {
		return err
	}
	to, err := openDestination(c)
	if err != nil {
		return err
	}
	staging, err := chooseStaging(c, on)
	if err != nil {
		return err
	}
	result, err := pipeline.Mine(c.Context, job, pipeline.Launch{Inputs: c.Args().Slice(), Staging: staging, Tag: c.String("output"), Run: on.Run, Say: d.Printf})
	if err != nil {
		return err
	}
	var totals gravel.Totals
	err = to(func(w io.Writer) (err error) {
		totals, err = result.Write(c.Context, w)
		return err
	})
	if err == nil {
		summarise(c, d, result.Outcome, totals)
	}
	return cmdline.Release(result, err)
}

func readJob(c *cli.Context, d *cmdline.Display) (pipeline.Job, error) {
	in, inputErr := cmdline.ReadInput(c, nil)
	selection, selectionErr := cmdline.ReadSelection(c)
	resources, resourcesErr := cmdline.ReadResources(c, d)
	write, writeErr := cmdline.ReadWriteOptions(c)
	return pipeline.Job{
		Selection: selection, Read: read.Options(in.ReadOptions), Write: write,
		IgnoreLabels: gravel.Labels(c.String("ignore-labels")), Prune: gravel.Pruning(c.String("prune")),
		Parts: c.Int("parts"), PartSupport: c.Int("part-support"), Memory: resources.Memory, Workers: resources.Workers,
	}, cmp.Or(inputErr, selectionErr, resourcesErr, writeErr, cmdline.CheckPositive(c, "parts", "part-support"))
}

func openDestination(c *cli.Context) (cmdline.Destination, error) {
	name := c.String("output")
	switch {
	case !files.Remote(name):
		return cmdline.OpenDestination(name, c.Args().Slice())
	case slices.Contains(c.Args().Slice(), name):
		return nil, cmdline.Usagef("%s is an input and would be overwritten: name another output", name)
	}
	return func(write func(io.Writer) error) error { return files.Write(c.Context, name, packing.For(name, write)) },
		cmp.Or(packing.Check(name), files.CheckWritable(c.Context, name))
}

// chooseStaging returns a folder that the workers share with this process.
func chooseStaging(c *cli.Context, on runner.Runner) (folder string, err error) {
	switch folder = c.String("staging"); {
	case folder != "":
	case on.WorksHere():
		return localStaging()
	case cmp.Or(c.String("output"), "-") == "-":
		return "", cmdline.Usagef("the workers need a shared place for the results: give -o FILE or --staging DIR")
	default:
		folder = files.Folder(c.String("output"))
	}
	if !files.Remote(folder) {
		folder, err = filepath.Abs(folder)
	}
	return folder, err
}

// localStaging returns a folder in the user's cache, where an unfinished run waits a week to be continued.
func localStaging() (string, error) {
	cache, err := workspace.CacheDir()
	if err != nil {
		return "", err
	}
	runs, _ := filepath.Glob(filepath.Join(cache, ".gravel-beam-*"))
	for _, run := range runs {
		if info, err := os.Stat(run); err == nil && time.Since(info.ModTime()) > 7*24*time.Hour {
			_ = os.RemoveAll(run) // It is a courtesy.
		}
	}
	return cache, nil
}

func summarise(c *cli.Context, d *cmdline.Display, r pipeline.Outcome, totals gravel.Totals) {
	plural := cmdline.Plural
	for _, warning := range r.Warnings {
		d.Printf("warning: %s", warning)
	}
	if r.Parts < r.Wanted && c.IsSet("parts") {
		d.Printf("mined in %s, not %d: a part must have at least %s of the support (--part-support), or chance would make too many candidates",
			plural(r.Parts, "part"), r.Wanted, plural(cmp.Or(c.Int("part-support"), pipeline.UsualPartSupport), "graph"))
	}
	if r.Parts > 1 && r.Candidates > 0 {
		d.Printf("%s at support %d gave %s in %s", plural(r.Parts, "part"), r.PartSupport, plural(r.Candidates, "candidate"), plural(r.Rounds, "round"))
	}
	if d.Summarise(r.Summary, totals); totals.Patterns == 0 && r.Summary.Graphs > 0 {
		d.Printf("nothing is frequent: lower --support or --min-edges")
	}
}
