package main

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/cli/cmdline"
	"github.com/gravel/gravel/internal/write/packing"
)

func featuresCommand() *cli.Command {
	return &cli.Command{
		Name:      "features",
		Usage:     "say which of the given patterns each graph contains",
		UsageText: "gravel features PATTERNS INPUT... [-o FILE] [flags]",
		Description: `Writes a row for each graph of INPUT, in order, and a column for each pattern.
PATTERNS is what gravel mine wrote, or any other file of graphs.

Example:
  gravel mine examples/molecules.lg --support 25% -o patterns.lg
  gravel features patterns.lg examples/molecules.lg -o features.csv`,
		Flags: slices.Concat([]cli.Flag{
			cmdline.OutputFlag(),
			cmdline.FormatFlag("csv or svm, for LIBSVM", "csv"),
			cmdline.MatchRingsFlag(),
			&cli.BoolFlag{Name: "counts", Category: cmdline.OutputCategory, DisableDefaultText: true, Usage: "give the number of instances in place of 1"},
			&cli.StringFlag{Name: "embeddings", Category: cmdline.OutputCategory, Usage: "write each instance's vertex ids to `FILE`, as JSON Lines"},
			maxEmbeddingsFlag(),
			cmdline.IgnoreLabelsFlag(),
		}, cmdline.InputFlags(), cmdline.BudgetFlags(), cmdline.StoreFlags()),
		Action: writeFeatures,
	}
}

func maxEmbeddingsFlag() cli.Flag {
	return &cli.IntFlag{Name: "max-embeddings", Category: cmdline.OutputCategory, DefaultText: "all", Usage: "with --embeddings, stop at `N` instances of one pattern in one graph"}
}

func checkMaxEmbeddings(c *cli.Context) error {
	if c.IsSet("max-embeddings") && !c.IsSet("embeddings") {
		return cmdline.Usagef("--max-embeddings limits --embeddings: give that too")
	}
	return cmdline.CheckPositive(c, "max-embeddings")
}

func writeFeatures(c *cli.Context) error {
	if c.NArg() < 2 {
		return cmdline.Usagef("features needs patterns and graphs: gravel features PATTERNS INPUT... -o FILE")
	}
	d := cmdline.NewDisplay(c)
	defer d.Clear()
	in, inputErr := cmdline.ReadInput(c, c.Args().Tail())
	resources, resourcesErr := cmdline.ReadResources(c, d)
	writer, err := newMatrixWriter(c)
	if err := cmp.Or(inputErr, resourcesErr, err); err != nil {
		return err
	}
	options := gravel.FeatureOptions{Resources: resources, Counts: c.Bool("counts"), WholeRings: c.Bool("whole-rings"), IgnoreLabels: gravel.Labels(c.String("ignore-labels"))}
	matrix, err := gravel.Features(c.Context, gravel.Files(c.Args().First()), in, options)
	if err != nil {
		return err
	}
	d.Clear()
	if err = writer.write(c, matrix); err == nil {
		d.Skipped(matrix.Skipped)
		d.Report("summary", cmdline.Fields{"graphs": matrix.Graphs, "patterns": matrix.Patterns, "skipped": matrix.Skipped}, "%s by %s in %s", cmdline.Plural(matrix.Graphs, "graph"), cmdline.Plural(matrix.Patterns, "pattern"), d.Elapsed())
	}
	return cmdline.Release(matrix, err)
}

// matrixWriter writes a matrix as the output flags say.
type matrixWriter struct {
	sparse             bool
	matrix, embeddings cmdline.Destination
}

func newMatrixWriter(c *cli.Context) (w matrixWriter, err error) {
	output, embeddings := cmp.Or(c.String("output"), "-"), c.String("embeddings")
	format := strings.ToLower(cmp.Or(c.String("format"), strings.TrimPrefix(packing.Extension(output), ".")))
	w.sparse = format == "svm" || format == "libsvm"
	switch {
	case c.IsSet("format") && !w.sparse && format != "csv":
		return w, cmdline.Usagef("--format %s is unknown: give csv or svm", c.String("format"))
	case embeddings != "":
		w.embeddings, err = cmdline.OpenDestination(embeddings, c.Args().Slice())
	}
	if err := cmp.Or(err, checkMaxEmbeddings(c)); err != nil {
		return w, err
	}
	w.matrix, err = cmdline.OpenDestination(output, c.Args().Slice())
	return w, err
}

func (w matrixWriter) write(c *cli.Context, matrix *gravel.Matrix) error {
	write := matrix.WriteCSV
	if w.sparse {
		write = matrix.WriteLIBSVM
	}
	if err := w.matrix(func(out io.Writer) error { return write(c.Context, out) }); err != nil || w.embeddings == nil {
		return err
	}
	return w.embeddings(func(out io.Writer) error { return matrix.WriteEmbeddings(c.Context, out, c.Int("max-embeddings")) })
}
