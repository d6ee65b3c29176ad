package main

import (
	"cmp"
	"io"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/cli/cmdline"
	"github.com/gravel/gravel/internal/compress"
	"github.com/gravel/gravel/internal/write/graphs"
	"github.com/gravel/gravel/internal/write/patterns"
)

func compressCommand() *cli.Command {
	const search = "Search"
	number := func(name, standard, usage string) cli.Flag {
		return &cli.IntFlag{Name: name, Category: search, DefaultText: standard, Usage: usage}
	}
	return &cli.Command{
		Name:      "compress",
		Usage:     "find the substructures that best compress a graph",
		UsageText: "gravel compress INPUT... [flags]",
		Description: `Finds what repeats inside one large graph, or a forest, and best describes it.
Running the same command again continues an interrupted run.

Example:
  gravel compress examples/molecules.lg --iterations 3 --compressed reduced.lg`,
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "metric", Category: search, DefaultText: "dmdl", Usage: "value substructures by `METRIC`: dmdl, mdl, count or setcover"},
			number("beam", "4", "grow the `N` best substructures of each size"),
			number("best", "3", "report the `N` best substructures of each iteration"),
			number("min-edges", "1", "leave out substructures under `N` edges"),
			number("max-edges", "until nothing improves", "search up to substructures of `N` edges"),
			number("iterations", "1", "search and replace `N` times; 0 goes on while the graph shrinks"),
			number("hub-limit", "64", "at one vertex, keep at most `N` overlapping instances and grow at most N edges"),
			&cli.BoolFlag{Name: "ties", Category: search, DisableDefaultText: true, Usage: "extend --beam and --best by what ties with their last"},
			&cli.BoolFlag{Name: "overlap", Category: search, DisableDefaultText: true, Usage: "count instances that share some of their vertices"},
			&cli.Float64Flag{Name: "threshold", Category: search, Usage: "let an instance differ by the share `T` of its vertices plus edges"},
			&cli.StringFlag{Name: "positive", Category: search, DefaultText: "Subdue's XP", Usage: "prefer what is in the graphs of `CLASS` and not in the others"},
			cmdline.OutputFlag(),
			cmdline.FormatFlag(patterns.Names(), "gspan"),
		}, compressionOutputFlags(), cmdline.InputFlags(), cmdline.BudgetFlags(), cmdline.StoreFlags()),
		Action: runCompress,
	}
}

func runCompress(c *cli.Context) error {
	in, inputErr := cmdline.ReadInput(c, c.Args().Slice())
	search, searchErr := readBeamSearch(c)
	if err := cmp.Or(inputErr, searchErr); err != nil {
		return err
	}
	return runCompression(c, in.Paths, func(options gravel.CompressOptions) (*gravel.Compression, error) {
		options.BeamSearch = search
		return gravel.Compress(c.Context, in, options)
	})
}

func readBeamSearch(c *cli.Context) (gravel.BeamSearch, error) {
	search := gravel.BeamSearch{
		Metric: gravel.Metric(c.String("metric")), Beam: c.Int("beam"), Best: c.Int("best"), Ties: c.Bool("ties"),
		MinEdges: c.Int("min-edges"), MaxEdges: c.Int("max-edges"), Iterations: c.Int("iterations"),
		Overlap: c.Bool("overlap"), Threshold: c.Float64("threshold"), Positive: c.String("positive"), HubLimit: c.Int("hub-limit"),
	}
	if search.Iterations < 0 {
		return search, cmdline.Usagef("--iterations %d is not possible: give 1 or more, or 0 to go on while the graph shrinks", search.Iterations)
	}
	if c.IsSet("iterations") && search.Iterations == 0 {
		search.Iterations = -1
	}
	return search, cmdline.CheckPositive(c, "beam", "best", "max-edges", "hub-limit")
}

// compressionOutputFlags are what compress and resume take besides -o and --format.
func compressionOutputFlags() []cli.Flag {
	return []cli.Flag{
		&cli.BoolFlag{Name: "instances", Category: cmdline.OutputCategory, DisableDefaultText: true, Usage: "list each substructure's instances by the input's vertex ids"},
		&cli.StringFlag{Name: "compressed", Category: cmdline.OutputCategory, Usage: "write the reduced graph to `FILE`, in the format of its extension"},
	}
}

// runCompression is what compress and resume share: one call, and its result out.
func runCompression(c *cli.Context, inputs []string, call func(gravel.CompressOptions) (*gravel.Compression, error)) error {
	d := cmdline.NewDisplay(c)
	defer d.Clear()
	resources, resourcesErr := cmdline.ReadResources(c, d)
	writer, writerErr := newCompressionWriter(c, d, inputs)
	if err := cmp.Or(resourcesErr, writerErr); err != nil {
		return err
	}
	result, err := call(gravel.CompressOptions{Resources: resources, OnLevel: func(l gravel.BeamLevel) {
		d.Printf("iteration %d, level %d: best value %.5g, with %s", l.Iteration, l.Edges, l.Value, cmdline.Plural(l.Instances, "instance"))
	}})
	if err != nil {
		return err
	}
	d.Clear()
	if err = writer.write(c, result); err == nil {
		summariseCompression(d, result)
	}
	return cmdline.Release(result, cmp.Or(err, result.Summary.Stopped))
}

type compressionWriter struct {
	format  patterns.Format
	to      cmdline.Destination
	reduced graphStream
}

func newCompressionWriter(c *cli.Context, d *cmdline.Display, inputs []string) (w compressionWriter, err error) {
	file, reduced := c.String("output"), c.String("compressed")
	if w.format, err = patterns.Choose(c.String("format"), file); err != nil {
		return w, err
	}
	w.to, err = cmdline.OpenDestination(file, inputs)
	if err = cmp.Or(compress.CheckFormat(w.format, c.Bool("instances")), err); err != nil || reduced == "" {
		return w, err
	}
	w.reduced, err = openGraphStream(d, "", reduced, inputs...)
	return w, err
}

// write writes the reduced graph first, so that a reader who closes the pipe of
// the substructures early still gets it.
func (w compressionWriter) write(c *cli.Context, result *gravel.Compression) error {
	if w.reduced != nil {
		if err := w.reduced(func(out graphs.Writer) error { return writeReduced(c, out, result) }); err != nil {
			return err
		}
	}
	return w.to(func(out io.Writer) error {
		return result.Write(c.Context, out, gravel.CompressWriteOptions{Format: w.format.Name(), Instances: c.Bool("instances")})
	})
}

func writeReduced(c *cli.Context, w graphs.Writer, result *gravel.Compression) error {
	for g, err := range result.Reduced(c.Context) {
		if err == nil {
			err = graphs.Write(w, 0, g)
		}
		if err != nil {
			return err
		}
	}
	return w.Close()
}

func summariseCompression(d *cmdline.Display, result *gravel.Compression) {
	s := result.Summary
	d.Skipped(s.Skipped)
	if s.Crowded {
		d.Printf("the search left out some instances or edges at busy vertices: a higher --hub-limit follows more of them")
	}
	if s.Capped {
		d.Printf("the substructures were still improving at the usual size limit: --max-edges or --iterations goes further")
	}
	graphs := cmdline.Plural(s.Graphs, "graph")
	if s.Negative > 0 {
		graphs += " with " + cmdline.Plural(s.Negative, "negative example")
	}
	if s.Partial {
		d.Printf("partial result: the search is unfinished, and the last substructures are the best so far")
	}
	d.Report("summary", cmdline.Fields{"patterns": len(result.Substructures), "iterations": s.Iterations, "partial": s.Partial}, "%s from %s: %s (%s, %s) reduced to %s and %s in %s", cmdline.Plural(len(result.Substructures), "substructure"), cmdline.Plural(s.Iterations, "iteration"),
		graphs, cmdline.Plural(s.Vertices, "vertex"), cmdline.Plural(s.Edges, "edge"), cmdline.Plural(s.VerticesLeft, "vertex"), cmdline.Plural(s.EdgesLeft, "edge"), d.Elapsed())
	switch {
	case len(result.Substructures) > 0 || s.Partial:
	case s.Edges == 0:
		d.Printf("nothing repeats: the input has no edges")
	default:
		d.Printf("nothing repeats: no substructure of the sizes asked for has two separate instances. Try --overlap, --threshold or a lower --min-edges")
	}
}
