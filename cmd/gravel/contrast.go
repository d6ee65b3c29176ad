package main

import (
	"cmp"
	"io"
	"slices"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/cli/cmdline"
)

func contrastCommand() *cli.Command {
	const classes, findings, test = "Classes", "Findings", "Significance"
	number := func(name, standard, usage string) cli.Flag {
		return &cli.IntFlag{Name: name, Category: findings, DefaultText: standard, Usage: usage}
	}
	toggle := func(name, usage string) cli.Flag {
		return &cli.BoolFlag{Name: name, Category: findings, DisableDefaultText: true, Usage: usage}
	}
	return &cli.Command{
		Name:      "contrast",
		Usage:     "find the subgraphs that set one class apart",
		UsageText: "gravel contrast INPUT... --class NAME [flags]",
		Description: `Finds a few different patterns that are significantly more common in one class
of graphs than in the rest. It chooses its own support and size limit.
Running the same command again continues an interrupted run.

Example:
  gravel contrast examples/screen.csv --class toxic -o report.html`,
		Flags: slices.Concat([]cli.Flag{
			&cli.StringSliceFlag{Name: "focus", Category: classes, DefaultText: "the rarest", Usage: "set the class `VALUE` against the rest; can be repeated"},
			&cli.Float64Flag{Name: "threshold", Category: classes, DefaultText: "none", Usage: "turn numbers into the classes high, from `X` up, and low"},
			number("best", "20", "report at most `K` different patterns"),
			toggle("all", "report every significant pattern"),
			&cli.StringFlag{Name: "support", Aliases: []string{"s"}, Category: findings, DefaultText: "chosen", Usage: "keep patterns in at least `S` graphs of the focus: a number (12) or a share (5%)"},
			&cli.StringFlag{Name: "max-other", Category: findings, DefaultText: "no limit", Usage: "keep patterns in at most `S` of the other graphs"},
			number("min-edges", "1", "leave out patterns under `N` edges"),
			number("max-edges", "chosen", "stop at patterns of `N` edges"),
			toggle("open-rings", "allow broken rings in the patterns of molecules"),
			toggle("whole-rings", "keep rings whole in other graphs too"),
			number("max-ring", "8", "count cycles of up to `N` edges as rings"),
			&cli.StringFlag{Name: "test", Category: test, DefaultText: "by the set's size", Usage: "judge significance by `METHOD`: holdout or permutation"},
			&cli.Float64Flag{Name: "alpha", Category: test, DefaultText: "0.05", Usage: "accept the chance `P` of any false finding"},
			&cli.Int64Flag{Name: "seed", Category: test, DefaultText: "0", Usage: "draw the held-out graphs or the permutations from `N`"},
			cmdline.IgnoreLabelsFlag(),
		}, cmdline.InputFlags(), cmdline.PatternOutputFlags(), cmdline.BudgetFlags(), cmdline.StoreFlags()),
		Action: contrast,
	}
}

func contrast(c *cli.Context) error {
	in, err := cmdline.ReadInput(c, c.Args().Slice())
	if err = cmp.Or(err, cmdline.CheckPositive(c, "best", "max-edges", "max-ring")); err != nil {
		return err
	}
	comparison := gravel.Comparison{
		Focus: c.StringSlice("focus"), Support: gravel.Support(c.String("support")), MaxOther: gravel.Support(c.String("max-other")),
		MinEdges: c.Int("min-edges"), MaxEdges: c.Int("max-edges"), Best: c.Int("best"), All: c.Bool("all"),
		Test: c.String("test"), Alpha: c.Float64("alpha"), Seed: c.Int64("seed"),
		OpenRings: c.Bool("open-rings"), WholeRings: c.Bool("whole-rings"), MaxRing: c.Int("max-ring"),
	}
	if c.IsSet("threshold") {
		comparison.Threshold = new(c.Float64("threshold"))
	}
	if c.IsSet("alpha") && comparison.Alpha == 0 {
		return cmdline.Usagef("--alpha 0 would let nothing be significant: give a chance such as 0.05")
	}
	return runContrast(c, in.Paths, func(options gravel.ContrastOptions) (*gravel.Findings, error) {
		options.Comparison, options.IgnoreLabels = comparison, gravel.Labels(c.String("ignore-labels"))
		return gravel.Contrast(c.Context, in, options)
	})
}

// runContrast is what contrast and resume share: one call, and its findings out.
func runContrast(c *cli.Context, inputs []string, call func(gravel.ContrastOptions) (*gravel.Findings, error)) error {
	d := cmdline.NewDisplay(c)
	defer d.Clear()
	resources, resourcesErr := cmdline.ReadResources(c, d)
	spelling, spellingErr := cmdline.ReadWriteOptions(c)
	to, outputErr := cmdline.OpenDestination(c.String("output"), inputs)
	if err := cmp.Or(resourcesErr, spellingErr, outputErr); err != nil {
		return err
	}
	findings, err := call(gravel.ContrastOptions{Resources: resources, Where: c.Bool("where")})
	if err != nil {
		return err
	}
	d.Clear()
	if err = to(func(out io.Writer) error { return findings.Write(c.Context, out, spelling) }); err == nil {
		summariseContrast(d, findings.Summary)
	}
	return cmdline.Release(findings, err)
}

func summariseContrast(d *cmdline.Display, s gravel.ContrastSummary) {
	comma := func(n int) string { return humanize.Comma(int64(n)) }
	if d.Skipped(s.Skipped); s.Unclassified > 0 {
		d.Printf("note: left out %s without a class", cmdline.Plural(s.Unclassified, "graph"))
	}
	d.Printf("focus: %s with %q, against %s with %q", cmdline.Plural(s.FocusGraphs, "graph"), s.Focus, comma(s.OtherGraphs), s.Other)
	scope := "with no size limit"
	if s.MaxEdges > 0 {
		scope = "of up to " + cmdline.Plural(s.MaxEdges, "edge")
	}
	if s.MaxRing > 0 {
		scope += " and with whole rings"
	}
	d.Printf("mined %s %s, at support %d of %s in the focus", cmdline.Plural(s.Mined, "pattern"), scope, s.Support, comma(s.FocusGraphs-s.FocusHeldOut))
	if s.Permutations > 0 {
		d.Printf("tested them against %s of the classes", cmdline.Plural(s.Permutations, "permutation"))
	} else {
		d.Printf("tested %s of them on %s held out", comma(s.Tested), cmdline.Plural(s.FocusHeldOut+s.OtherHeldOut, "graph"))
	}
	if s.Limited {
		d.Printf("the size limit was chosen to keep the search short: --max-edges sets another")
	}
	fields := cmdline.Fields{"patterns": s.Findings, "focus": s.Focus, "focus_graphs": s.FocusGraphs, "other_graphs": s.OtherGraphs}
	if s.Findings == 0 {
		d.Report("summary", fields, "nothing is significant at --alpha %v, in %s", s.Alpha, d.Elapsed())
		return
	}
	d.Report("summary", fields, "%s at --alpha %v, covering %s of the focus and %s of the others, in %s", cmdline.Plural(s.Findings, "significant pattern"), s.Alpha, comma(s.FocusCovered), comma(s.OtherCovered), d.Elapsed())
}
