package cmdline

import (
	"cmp"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/mine/classes"
	"github.com/gravel/gravel/internal/write/patterns"
)

// PatternsCategory is a heading in the help.
const PatternsCategory = "Patterns"

// SelectionFlags say which patterns mine and export report.
func SelectionFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "support", Aliases: []string{"s"}, Category: PatternsCategory, Usage: "keep patterns in at least `S` graphs: a number (120) or a share (5%, 0.05)"},
		&cli.StringFlag{Name: "support-by", Category: PatternsCategory, DefaultText: "graphs", Usage: "count support by `WHAT`, where the second suits one large graph: graphs or images"},
		&cli.BoolFlag{Name: "lower-bounds", Category: PatternsCategory, DisableDefaultText: true, Usage: "stop counting images at the support, which is faster"},
		&cli.IntFlag{Name: "min-edges", Category: PatternsCategory, DefaultText: "1", Usage: "leave out patterns under `N` edges"},
		&cli.IntFlag{Name: "max-edges", Category: PatternsCategory, DefaultText: "no limit", Usage: "stop at patterns of `N` edges"},
		&cli.IntFlag{Name: "max-vertices", Category: PatternsCategory, DefaultText: "no limit", Usage: "stop at patterns of `N` vertices"},
		&cli.StringFlag{Name: "shape", Category: PatternsCategory, DefaultText: "any", Usage: "look only for patterns of `SHAPE`, directions aside: path or tree"},
		&cli.BoolFlag{Name: "whole-rings", Category: PatternsCategory, DisableDefaultText: true, Usage: "look only for patterns without broken rings"},
		&cli.IntFlag{Name: "max-ring", Category: PatternsCategory, DefaultText: "8", Usage: "count cycles of up to `N` edges as rings, for --whole-rings"},
		&cli.BoolFlag{Name: "closed", Category: PatternsCategory, DisableDefaultText: true, Usage: "leave out a pattern if one with one more edge has the same support"},
		&cli.BoolFlag{Name: "maximal", Category: PatternsCategory, DisableDefaultText: true, Usage: "leave out a pattern if one with one more edge is frequent"},
		&cli.IntFlag{Name: "top", Category: PatternsCategory, DefaultText: "all", Usage: "keep the `K` best-supported patterns, and ties; needs no --support"},
		&cli.StringFlag{Name: "rank", Category: PatternsCategory, Usage: "order the patterns by how well they separate the graphs' classes, by `STATISTIC`: " + classes.StatisticNames},
		&cli.IntFlag{Name: "best", Category: PatternsCategory, DefaultText: "all", Usage: "keep the first `K` patterns of --rank"},
	}
}

// MaxPatternsFlag is --max-patterns.
func MaxPatternsFlag() cli.Flag {
	return &cli.IntFlag{Name: "max-patterns", Category: ResourcesCategory, DefaultText: "no limit", Usage: "stop before the result has more than `N` patterns, with exit code 3"}
}

// IgnoreLabelsFlag is --ignore-labels.
func IgnoreLabelsFlag() cli.Flag {
	return &cli.StringFlag{Name: "ignore-labels", Category: InputCategory, Usage: "go by the shape alone, without the labels of `WHICH`: vertex, edge or all"}
}

// MatchRingsFlag is --whole-rings for the commands that are given patterns.
func MatchRingsFlag() cli.Flag {
	return &cli.BoolFlag{Name: "whole-rings", Category: InputCategory, DisableDefaultText: true, Usage: "match ring edges only to ring edges, and bridges only to bridges; files from mine --whole-rings say so themselves"}
}

// PruneFlag is --prune.
func PruneFlag() cli.Flag {
	return &cli.StringFlag{Name: "prune", Category: ResourcesCategory, DefaultText: "canonical", Usage: "recognise repeated patterns by `METHOD`: canonical or repository"}
}

// PatternOutputFlags say how mine, resume and export write patterns.
func PatternOutputFlags() []cli.Flag {
	return []cli.Flag{
		OutputFlag(),
		FormatFlag(patterns.Names(), "gspan"),
		&cli.BoolFlag{Name: "where", Category: OutputCategory, DisableDefaultText: true, Usage: "list the graphs that hold each pattern"},
		&cli.BoolFlag{Name: "dfs-code", Category: OutputCategory, DisableDefaultText: true, Usage: "add each pattern's minimum DFS code, in any format but gspan"},
	}
}

// ReadSelection reads whichever of the flags above the command has.
func ReadSelection(c *cli.Context) (gravel.Selection, error) {
	s := gravel.Selection{
		Support: gravel.Support(c.String("support")), MinEdges: c.Int("min-edges"), MaxEdges: c.Int("max-edges"),
		Closed: c.Bool("closed"), Maximal: c.Bool("maximal"), Top: c.Int("top"), Where: c.Bool("where"),
		Rank: gravel.Statistic(c.String("rank")), Best: c.Int("best"), MaxVertices: c.Int("max-vertices"), Shape: gravel.Shape(c.String("shape")),
		WholeRings: c.Bool("whole-rings"), MaxRing: c.Int("max-ring"), SupportBy: gravel.Measure(c.String("support-by")), LowerBounds: c.Bool("lower-bounds"),
	}
	// A report shows example graphs, whose lists only a named store has unasked.
	if format, _ := patterns.Choose(c.String("format"), c.String("output")); format.Name() == patterns.HTML && !c.IsSet("store") && s.SupportBy != gravel.ByImages {
		s.Where = true
	}
	return s, CheckPositive(c, "max-edges", "max-vertices", "max-ring", "top", "best", "max-patterns")
}

// PatternWriter writes a result as the output flags say.
type PatternWriter struct {
	options gravel.WriteOptions
	to      Destination
}

// ReadWriteOptions reads the flags that say how patterns are spelled.
func ReadWriteOptions(c *cli.Context) (gravel.WriteOptions, error) {
	format, err := patterns.Choose(c.String("format"), c.String("output"))
	if err == nil && c.Bool("dfs-code") && format.Name() == "gspan" {
		err = Usagef("gSpan text has no place for --dfs-code: add --format jsonl or --format csv")
	}
	return gravel.WriteOptions{Format: format.Name(), DFSCode: c.Bool("dfs-code")}, err
}

// NewPatternWriter checks the output flags before any work is done.
func NewPatternWriter(c *cli.Context, inputs []string) (w PatternWriter, err error) {
	if w.options, err = ReadWriteOptions(c); err == nil {
		w.to, err = OpenDestination(c.String("output"), inputs)
	}
	return w, err
}

// Write writes the patterns and the summary, closes the result, and returns the
// number of patterns.
func (w PatternWriter) Write(c *cli.Context, d *Display, result *gravel.Result) (int, error) {
	d.Clear()
	var totals gravel.Totals
	err := w.to(func(out io.Writer) (err error) {
		totals, err = result.Write(c.Context, out, w.options)
		return err
	})
	if err == nil {
		if d.Summarise(result.Summary, totals); totals.Patterns == 0 && result.Summary.Stopped == nil {
			d.Printf("nothing is frequent: %s", result.WhyEmpty(c.Context))
		} else if result.Summary.Ranked {
			d.Printf("the scores of --rank are no significance test, since a search finds high ones by chance: gravel contrast tests its patterns")
		}
	}
	return totals.Patterns, Release(result, cmp.Or(err, result.Summary.Stopped))
}

// Summarise writes the closing lines of a mining run.
func (d *Display) Summarise(s gravel.Summary, totals gravel.Totals) {
	if d.Skipped(s.Skipped); s.Partial {
		d.Printf("partial result: the run is unfinished, and complete only up to %s", Plural(len(s.Levels), "edge"))
	}
	found := Plural(totals.Patterns, "pattern")
	if totals.Patterns > 0 {
		found += " of up to " + Plural(totals.MaxEdges, "edge")
	}
	if s.LikelySupport > 0 {
		d.Printf("--support %d is likely to finish", s.LikelySupport)
	}
	fields := Fields{"patterns": totals.Patterns, "support": s.Support, "graphs": s.Graphs, "skipped": s.Skipped, "partial": s.Partial, "levels": len(s.Levels), "likely_support": s.LikelySupport}
	d.Report("summary", fields, "%s at support %d of %s in %s", found, s.Support, DescribeSet(s.Graphs, s.Vertices, s.Edges), d.Elapsed())
}
