package main

import (
	"cmp"
	"errors"
	"io"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/classes"
	"github.com/gravel/gravel/internal/output"
)

const patternsCategory = "Patterns"

// selectionFlags say which patterns mine and export report.
func selectionFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "support", Aliases: []string{"s"}, Category: patternsCategory, Usage: "keep patterns in at least `S` graphs: a number (120) or a share (5%, 0.05)"},
		&cli.IntFlag{Name: "min-edges", Category: patternsCategory, DefaultText: "1", Usage: "leave out patterns under `N` edges"},
		&cli.IntFlag{Name: "max-edges", Category: patternsCategory, DefaultText: "no limit", Usage: "stop at patterns of `N` edges"},
		&cli.BoolFlag{Name: "closed", Category: patternsCategory, DisableDefaultText: true, Usage: "leave out a pattern if one with one more edge has the same support"},
		&cli.BoolFlag{Name: "maximal", Category: patternsCategory, DisableDefaultText: true, Usage: "leave out a pattern if one with one more edge is frequent"},
		&cli.IntFlag{Name: "top", Category: patternsCategory, DefaultText: "all", Usage: "keep the `K` best-supported patterns, and ties; needs no --support"},
		&cli.StringFlag{Name: "rank", Category: patternsCategory, Usage: "order the patterns by how well they separate the graphs' classes, by `STATISTIC`: " + classes.StatisticNames},
		&cli.IntFlag{Name: "best", Category: patternsCategory, DefaultText: "all", Usage: "keep the first `K` patterns of --rank"},
	}
}

// patternOutputFlags say how mine, resume and export write patterns.
func patternOutputFlags() []cli.Flag {
	return []cli.Flag{
		outputFlag(),
		&cli.StringFlag{Name: "format", Category: outputCategory, DefaultText: "by extension, or gspan", Usage: "write in `FORMAT`: " + output.Names()},
		&cli.BoolFlag{Name: "where", Category: outputCategory, DisableDefaultText: true, Usage: "list the graphs that hold each pattern"},
		&cli.BoolFlag{Name: "dfs-code", Category: outputCategory, DisableDefaultText: true, Usage: "add each pattern's minimum DFS code, in any format but gspan"},
	}
}

func readSelection(c *cli.Context) (gravel.Selection, error) {
	s := gravel.Selection{
		Support: gravel.Support(c.String("support")), MinEdges: c.Int("min-edges"), MaxEdges: c.Int("max-edges"),
		Closed: c.Bool("closed"), Maximal: c.Bool("maximal"), Top: c.Int("top"), Where: c.Bool("where"),
		Rank: c.String("rank"), Best: c.Int("best"),
	}
	// A report shows example graphs, whose lists only a named store has unasked.
	if format, _ := output.Choose(c.String("format"), c.String("output")); format.Name() == output.HTML && !c.IsSet("store") {
		s.Where = true
	}
	_, rankErr := classes.Ranking(s.Rank, s.Best)
	return s, cmp.Or(checkPositive(c, "max-edges", "top", "best"), rankErr)
}

// patternWriter writes a result as the output flags say.
type patternWriter struct {
	options gravel.WriteOptions
	to      destination
}

func newPatternWriter(c *cli.Context, inputs []string) (w patternWriter, err error) {
	format, err := output.Choose(c.String("format"), c.String("output"))
	if err != nil {
		return w, err
	}
	w.options = gravel.WriteOptions{Format: format.Name(), DFSCode: c.Bool("dfs-code")}
	if w.options.DFSCode && format.Name() == "gspan" {
		return w, usagef("gSpan text has no place for --dfs-code: add --format jsonl or --format csv")
	}
	w.to, err = openDestination(c.String("output"), inputs)
	return w, err
}

// write writes the patterns and the summary, closes the result, and returns the
// number of patterns.
func (w patternWriter) write(c *cli.Context, d *display, result *gravel.Result) (patterns int, err error) {
	d.clear()
	var totals gravel.Totals
	err = w.to(func(out io.Writer) (err error) {
		totals, err = result.Write(c.Context, out, w.options)
		return err
	})
	if patterns = totals.Patterns; err == nil {
		summarise(c, d, result, patterns, totals.MaxEdges)
	}
	if errors.Is(err, syscall.EPIPE) {
		return patterns, cmp.Or(result.Close(), err)
	}
	return patterns, errors.Join(err, result.CloseAfter(err))
}

func summarise(c *cli.Context, d *display, result *gravel.Result, patterns, largest int) {
	s := result.Summary
	if s.Skipped > 0 {
		d.printf("skipped %s", plural(s.Skipped, "invalid record"))
	}
	if s.Partial {
		d.printf("partial result: the run is unfinished, and complete only up to %s", plural(len(s.Levels), "edge"))
	}
	found := plural(patterns, "pattern")
	if patterns > 0 {
		found += " of up to " + plural(largest, "edge")
	}
	d.printf("%s at support %d of %s (%s, %s) in %s", found, s.Support,
		plural(s.Graphs, "graph"), plural(s.Vertices, "vertex"), plural(s.Edges, "edge"), d.elapsed())
	if patterns == 0 {
		d.printf("nothing is frequent: %s", result.WhyEmpty(c.Context))
	}
}
