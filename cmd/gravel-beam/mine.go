package main

import (
	"cmp"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"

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
--memory and --workers apply to each worker process. Beam's other flags, such as
--environment_config, --parallelism and --project, work too.

Example:
  gravel-beam mine examples/molecules.lg --support 25% -o patterns.lg`,
		Flags: withBeamFlags(slices.Concat(cmdline.SelectionFlags(), []cli.Flag{cmdline.IgnoreLabelsFlag(), cmdline.PruneFlag()},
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
	staging, release, err := chooseStaging(c, on)
	if err != nil {
		return err
	}
	defer release() //nolint:errcheck // It only clears an empty folder away.
	result, err := pipeline.Mine(c.Context, job, pipeline.Launch{Inputs: c.Args().Slice(), Staging: staging, Run: on.Run})
	if err != nil {
		return err
	}
	defer result.Close(c.Context)
	if err := to(func(w io.Writer) error { return result.Write(c.Context, w) }); err != nil {
		return err
	}
	summarise(c, d, result)
	return nil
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
func chooseStaging(c *cli.Context, on runner.Runner) (folder string, release func() error, err error) {
	switch folder = c.String("staging"); {
	case folder != "":
	case on.WorksHere():
		scratch, err := workspace.Scratch()
		if err != nil {
			return "", nil, err
		}
		if err := os.MkdirAll(scratch.ScratchDir(), 0o700); err != nil {
			return "", nil, errors.Join(err, scratch.Erase())
		}
		return scratch.ScratchDir(), scratch.Erase, nil
	case cmp.Or(c.String("output"), "-") == "-":
		return "", nil, cmdline.Usagef("the workers need a shared place for the results: give -o FILE or --staging DIR")
	default:
		folder = files.Folder(c.String("output"))
	}
	if !files.Remote(folder) {
		folder, err = filepath.Abs(folder)
	}
	return folder, func() error { return nil }, err
}

func summarise(c *cli.Context, d *cmdline.Display, r *pipeline.Result) {
	plural := cmdline.Plural
	for _, warning := range r.Warnings {
		d.Printf("warning: %s", warning)
	}
	if r.Parts < r.Wanted && c.IsSet("parts") {
		d.Printf("mined in %s, not %d: a part must have at least %s of the support (--part-support), or chance would make too many candidates",
			plural(r.Parts, "part"), r.Wanted, plural(cmp.Or(c.Int("part-support"), pipeline.UsualPartSupport), "graph"))
	}
	if found := r.Counters["candidates"]; r.Parts > 1 && found > 0 {
		d.Printf("%s at support %d gave %s", plural(r.Parts, "part"), r.PartSupport, plural(int(found), "candidate"))
	}
	if c.Bool("verbose") {
		for _, name := range slices.Sorted(maps.Keys(r.Counters)) {
			d.Printf("  %s: %d", name, r.Counters[name])
		}
	}
	if d.Summarise(r.Summary, r.Totals); r.Totals.Patterns == 0 && r.Summary.Graphs > 0 {
		d.Printf("nothing is frequent: lower --support or --min-edges")
	}
}
