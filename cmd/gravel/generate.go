package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/cli/cmdline"
	"github.com/gravel/gravel/internal/source/generate"
	"github.com/gravel/gravel/internal/write/graphs"
)

func generateCommand() *cli.Command {
	const size, shape, content = "Size", "Shape", "Content"
	on := func(name, usage string, aliases ...string) cli.Flag {
		return &cli.BoolFlag{Name: name, Aliases: aliases, Category: shape, DisableDefaultText: true, Usage: usage}
	}
	return &cli.Command{
		Name:      "generate",
		Usage:     "make synthetic graphs with planted patterns",
		UsageText: "gravel generate [flags]",
		Description: `Writes random graphs, without loops or parallel edges unless asked.
The same flags always give the same graphs.

Example:
  gravel generate --graphs 1000 --vertices 40 --edges 30-50 --plant examples/plant.lg -o set.lg`,
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "graphs", Category: size, DefaultText: "1", Usage: "make `N` graphs"},
			&cli.StringFlag{Name: "vertices", Category: size, DefaultText: "to suit the edges, or 40", Usage: "give each graph `N` vertices: a number (40) or a range (30-50)"},
			&cli.StringFlag{Name: "edges", Category: size, DefaultText: "as many as vertices", Usage: "give each graph `N` edges: a number or a range"},
			&cli.IntFlag{Name: "mean-edges", Category: size, DefaultText: "20 with kernels", Usage: "give graphs `T` edges on average, in place of --edges"},
			on("directed", "direct the edges; they form no directed cycle without --cycles"),
			on("cycles", "put a cycle in every graph"),
			on("acyclic", "refuse sizes and patterns that force a cycle"),
			on("loops", "put a loop in every graph"),
			on("parallel", "put parallel edges in every graph", "parallel-edges"),
			&cli.IntFlag{Name: "vertex-labels", Category: content, DefaultText: "10", Usage: "draw from `N` vertex labels"},
			&cli.IntFlag{Name: "edge-labels", Category: content, DefaultText: "15", Usage: "draw from `N` edge labels"},
			&cli.IntFlag{Name: "labels", Category: content, DefaultText: "none", Usage: "set both --vertex-labels and --edge-labels to `N`"},
			&cli.StringFlag{Name: "plant", Category: content, Usage: "plant the patterns of `FILE`, each at the support on its t line"},
			&cli.IntFlag{Name: "kernels", Category: content, DefaultText: "none", Usage: "fill the graphs from a pool of `L` random patterns"},
			&cli.IntFlag{Name: "kernel-edges", Category: content, DefaultText: "5", Usage: "give those patterns `I` edges on average"},
			&cli.Uint64Flag{Name: "seed", Category: content, Value: 1, Usage: "start the random numbers from `N`"},
		}, graphStreamFlags(), cmdline.BudgetFlags()),
		Action: runGenerate,
	}
}

func runGenerate(c *cli.Context) error {
	d := cmdline.NewDisplay(c)
	defer d.Clear()
	spec, specErr := readSpec(c)
	_, resourcesErr := cmdline.ReadResources(c, d)
	to, outputErr := openGraphStream(d, c.String("format"), c.String("output"), c.String("plant"))
	if err := cmp.Or(specErr, resourcesErr, outputErr); err != nil {
		return err
	}
	generator, err := generate.New(spec)
	if err != nil {
		return err
	}
	var totals generate.Totals
	err = to(func(w graphs.Writer) (err error) {
		totals, err = generator.Write(c.Context, w, func(done float64) {
			d.Progress(gravel.Progress{Stage: "generate", Done: done})
		})
		return err
	})
	if err == nil {
		d.Report("summary", nil, "%s in %s", cmdline.DescribeSet(totals.Graphs, totals.Vertices, totals.Edges), d.Elapsed())
	}
	return err
}

func readSpec(c *cli.Context) (generate.Spec, error) {
	spec := generate.Spec{
		Graphs: 1, MeanEdges: c.Int("mean-edges"), Kernels: c.Int("kernels"), KernelEdges: c.Int("kernel-edges"), Seed: c.Uint64("seed"),
		VertexLabels: cmp.Or(c.Int("vertex-labels"), c.Int("labels")), EdgeLabels: cmp.Or(c.Int("edge-labels"), c.Int("labels")),
		Directed: c.Bool("directed"), Cycles: c.Bool("cycles"), Loops: c.Bool("loops"), Parallel: c.Bool("parallel"),
		Acyclic: c.Bool("acyclic") || c.IsSet("cycles") && !c.Bool("cycles"),
	}
	if c.NArg() > 0 {
		return spec, cmdline.Usagef("generate takes flags only: to write to %s, put -o before it", c.Args().First())
	}
	graphs, graphsErr := readRange(c, "graphs", 1)
	vertices, verticesErr := readRange(c, "vertices", 1)
	edges, edgesErr := readRange(c, "edges", 0)
	err := cmp.Or(graphsErr, verticesErr, edgesErr, cmdline.CheckPositive(c, "mean-edges", "vertex-labels", "edge-labels", "labels", "kernels", "kernel-edges"))
	if err != nil {
		return spec, err
	}
	if spec.Vertices, spec.Edges = vertices, edges; graphs != nil {
		spec.Graphs = graphs.Pick(spec.Seed)
	}
	if c.IsSet("plant") {
		spec.Plants, err = generate.ReadPlants(c.Context, c.String("plant"), spec.Directed, func(support string) (int, error) {
			return plantCount(support, spec.Graphs)
		})
	}
	return spec, err
}

// readRange returns nil for a flag that is not given.
func readRange(c *cli.Context, flag string, least int) (*generate.Range, error) {
	if !c.IsSet(flag) {
		return nil, nil
	}
	r, ok := generate.ParseRange(c.String(flag))
	if !ok || r.Min < least {
		return nil, cmdline.Usagef("--%s %s is not possible: give a number from %d to 2147483647, or a range such as 30-50", flag, c.String(flag), least)
	}
	return &r, nil
}

func plantCount(support string, graphs int) (int, error) {
	n, err := gravel.Support(support).Of(graphs)
	if err != nil {
		return 0, fmt.Errorf("%q is not a support: give a count such as 120, or a share such as 3%%", support)
	}
	if _, isCount := generate.ParseRange(support); graphs == 1 && !isCount {
		return 0, fmt.Errorf("%s is a share, and there is only one graph: give a number of instances, or raise --graphs", support)
	}
	return n, nil
}
