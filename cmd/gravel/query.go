package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/cli/cmdline"
	"github.com/gravel/gravel/internal/write/patterns"
)

func queryCommand() *cli.Command {
	toggle := func(name, usage string) cli.Flag {
		return &cli.BoolFlag{Name: name, Category: cmdline.OutputCategory, DisableDefaultText: true, Usage: usage}
	}
	return &cli.Command{
		Name:      "query",
		Usage:     "find the indexed graphs that contain each query",
		UsageText: "gravel query QUERIES... --store DIR [flags]\ngravel query --smiles TEXT --store DIR [flags]",
		Description: `Writes a line of JSON for each query, with the ids of the graphs that contain it.
QUERIES holds graphs in any input format. gravel index builds the store.

Example:
  gravel index examples/molecules.lg --store molecules.index
  gravel query --smiles 'c1ccccc1O' --store molecules.index`,
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "store", Category: cmdline.ResourcesCategory, Usage: "search the index in `DIR`"},
			&cli.StringSliceFlag{Name: "smiles", Category: cmdline.InputCategory, Usage: "look for the molecule `TEXT`, in place of QUERIES; can be repeated"},
			cmdline.MatchRingsFlag(),
			cmdline.OutputFlag(),
			toggle("count", "leave out the graphs' ids"),
			&cli.IntFlag{Name: "limit", Category: cmdline.OutputCategory, DefaultText: "all", Usage: "stop each query at the first `N` graphs"},
			toggle("embeddings", "add each instance's vertex ids"),
			maxEmbeddingsFlag(),
			toggle("candidates", "give the graphs that the index cannot rule out, unverified"),
			toggle("explain", "add the numbers of fragments used, candidates and answers, and the time"),
		}, cmdline.InputFlags(), cmdline.BudgetFlags()),
		Action: answerQueries,
	}
}

func answerQueries(c *cli.Context) error {
	d := cmdline.NewDisplay(c)
	defer d.Clear()
	queries, queriesErr := readQueries(c)
	resources, resourcesErr := cmdline.ReadResources(c, d)
	to, outputErr := cmdline.OpenDestination(c.String("output"), queries.Paths)
	if err := cmp.Or(queriesErr, resourcesErr, outputErr, cmdline.CheckPositive(c, "limit"), checkMaxEmbeddings(c)); err != nil {
		return err
	}
	if c.Bool("candidates") && c.Bool("embeddings") {
		return cmdline.Usagef("--candidates skips the matching that --embeddings needs: give one")
	}
	index, err := gravel.OpenIndex(resources)
	if err != nil {
		return err
	}
	defer index.Close()
	if c.IsSet("smiles") {
		if queries, err = index.SMILES(c.StringSlice("smiles")...); err != nil {
			return err
		}
	}
	return writeAnswers(c, d, to, index, queries)
}

func writeAnswers(c *cli.Context, d *cmdline.Display, to cmdline.Destination, index *gravel.Index, queries gravel.Input) error {
	options := gravel.QueryOptions{Limit: c.Int("limit"), Candidates: c.Bool("candidates"), Timed: c.Bool("explain"), WholeRings: c.Bool("whole-rings")}
	asked, matches := 0, 0
	err := to(func(out io.Writer) error {
		w := bufio.NewWriterSize(out, 64<<10)
		for answer, err := range index.Query(c.Context, queries, options) {
			if err != nil {
				return cmp.Or(w.Flush(), err)
			}
			if err := writeAnswer(c, w, answer); err != nil {
				return err
			}
			asked, matches = asked+1, matches+answer.Count
		}
		return w.Flush()
	})
	if err == nil {
		summariseQueries(d, options, asked, matches, index.Summary.Graphs)
	}
	return err
}

func readQueries(c *cli.Context) (gravel.Input, error) {
	switch {
	case c.NArg() > 0 && c.IsSet("smiles"):
		return gravel.Input{}, cmdline.Usagef("both %s and --smiles give queries: give one. Put SMILES in single quotes, so that the shell leaves it whole", c.Args().First())
	case c.NArg() == 0 && !c.IsSet("smiles"):
		return gravel.Input{}, cmdline.Usagef("no query is given: name a file, or - for standard input, or give --smiles")
	}
	return cmdline.ReadInput(c, c.Args().Slice())
}

func summariseQueries(d *cmdline.Display, options gravel.QueryOptions, asked, matches, graphs int) {
	found := cmdline.Plural(matches, "answer")
	if options.Candidates {
		found = cmdline.Plural(matches, "candidate")
	}
	d.Report("summary", cmdline.Fields{"queries": asked, "answers": matches}, "%s for %s among %s in %s", found, cmdline.Plural(asked, "query"), cmdline.Plural(graphs, "graph"), d.Elapsed())
}

// writeAnswer builds the object by hand, because its lists may be too long to
// hold. A bufio.Writer repeats its first error, so only some writes are checked.
func writeAnswer(c *cli.Context, w *bufio.Writer, a *gravel.Answer) error {
	fmt.Fprintf(w, `{"query":%s,"count":%d`, patterns.AppendJSONText(nil, a.Query), a.Count)
	if !c.Bool("count") {
		if err := writeList(w, "graphs", a.Graphs(), patterns.AppendJSONText); err != nil {
			return err
		}
	}
	if c.Bool("embeddings") {
		if err := writeList(w, "embeddings", a.Embeddings(c.Context, c.Int("max-embeddings")), appendEmbedding); err != nil {
			return err
		}
	}
	if c.Bool("explain") {
		fmt.Fprintf(w, `,"explain":{"fragments":%d,"candidates":%d`, a.Fragments, a.Candidates)
		if !c.Bool("candidates") {
			fmt.Fprintf(w, `,"answers":%d`, a.Count)
		}
		fmt.Fprintf(w, `,"seconds":%.6f}`, a.Time.Seconds())
	}
	_, err := w.WriteString("}\n")
	return err
}

func writeList[T any](w *bufio.Writer, name string, items iter.Seq2[T, error], appendItem func([]byte, T) []byte) error {
	fmt.Fprintf(w, `,"%s":[`, name)
	separator := ""
	for item, err := range items {
		if err != nil {
			return err
		}
		if _, err := w.Write(appendItem(append(w.AvailableBuffer(), separator...), item)); err != nil {
			return err
		}
		separator = ","
	}
	return w.WriteByte(']')
}

func appendEmbedding(b []byte, e gravel.Embedding) []byte {
	b = append(patterns.AppendJSONText(append(b, `{"graph":`...), e.Graph), `,"vertices":[`...)
	for i, id := range e.Vertices {
		if i > 0 {
			b = append(b, ',')
		}
		b = patterns.AppendJSONText(b, id)
	}
	return append(b, "]}"...)
}
