package cmdline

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

// PatternsCategory is a heading in the help.
const PatternsCategory = "Patterns"

// SelectionFlags say which patterns mine and export report.
func SelectionFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "support", Aliases: []string{"s"}, Category: PatternsCategory, Usage: "keep patterns in at least `S` graphs: a number (120) or a share (5%, 0.05)"},
		&cli.IntFlag{Name: "min-edges", Category: PatternsCategory, DefaultText: "1", Usage: "leave out patterns under `N` edges"},
		&cli.IntFlag{Name: "max-edges", Category: PatternsCategory, DefaultText: "no limit", Usage: "stop at patterns of `N` edges"},
		&cli.BoolFlag{Name: "closed", Category: PatternsCategory, DisableDefaultText: true, Usage: "leave out a pattern if one with one more edge has the same support"},
		&cli.BoolFlag{Name: "maximal", Category: PatternsCategory, DisableDefaultText: true, Usage: "leave out a pattern if one with one more edge is frequent"},
		&cli.IntFlag{Name: "top", Category: PatternsCategory, DefaultText: "all", Usage: "keep the `K` best-supported patterns, and ties; needs no --support"},
		&cli.StringFlag{Name: "rank", Category: PatternsCategory, Usage: "order the patterns by how well they separate the graphs' classes, by `STATISTIC`: " + classes.StatisticNames},
		&cli.IntFlag{Name: "best", Category: PatternsCategory, DefaultText: "all", Usage: "keep the first `K` patterns of --rank"},
	}
}

// PatternOutputFlags say how mine, resume and export write patterns.
func PatternOutputFlags() []cli.Flag {
	return []cli.Flag{
		OutputFlag(),
		&cli.StringFlag{Name: "format", Category: OutputCategory, DefaultText: "by extension, or gspan", Usage: "write in `FORMAT`: " + output.Names()},
		&cli.BoolFlag{Name: "where", Category: OutputCategory, DisableDefaultText: true, Usage: "list the graphs that hold each pattern"},
		&cli.BoolFlag{Name: "dfs-code", Category: OutputCategory, DisableDefaultText: true, Usage: "add each pattern's minimum DFS code, in any format but gspan"},
	}
}

// ReadSelection reads whichever of the flags above the command has.
func ReadSelection(c *cli.Context) (gravel.Selection, error) {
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
	return s, cmp.Or(CheckPositive(c, "max-edges", "top", "best"), rankErr)
}

// PatternWriter writes a result as the output flags say.
type PatternWriter struct {
	options gravel.WriteOptions
	to      Destination
}

// NewPatternWriter checks the output flags before any work is done.
func NewPatternWriter(c *cli.Context, inputs []string) (w PatternWriter, err error) {
	format, err := output.Choose(c.String("format"), c.String("output"))
	if err != nil {
		return w, err
	}
	w.options = gravel.WriteOptions{Format: format.Name(), DFSCode: c.Bool("dfs-code")}
	if w.options.DFSCode && format.Name() == "gspan" {
		return w, Usagef("gSpan text has no place for --dfs-code: add --format jsonl or --format csv")
	}
	w.to, err = OpenDestination(c.String("output"), inputs)
	return w, err
}

// Write writes the patterns and the summary, closes the result, and returns the
// number of patterns.
func (w PatternWriter) Write(c *cli.Context, d *Display, result *gravel.Result) (patterns int, err error) {
	d.Clear()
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

func summarise(c *cli.Context, d *Display, result *gravel.Result, patterns, largest int) {
	s := result.Summary
	if s.Skipped > 0 {
		d.Printf("skipped %s", Plural(s.Skipped, "invalid record"))
	}
	if s.Partial {
		d.Printf("partial result: the run is unfinished, and complete only up to %s", Plural(len(s.Levels), "edge"))
	}
	found := Plural(patterns, "pattern")
	if patterns > 0 {
		found += " of up to " + Plural(largest, "edge")
	}
	d.Printf("%s at support %d of %s (%s, %s) in %s", found, s.Support,
		Plural(s.Graphs, "graph"), Plural(s.Vertices, "vertex"), Plural(s.Edges, "edge"), d.Elapsed())
	if patterns == 0 {
		d.Printf("nothing is frequent: %s", result.WhyEmpty(c.Context))
	}
}
