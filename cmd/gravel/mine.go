package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/cli/cmdline"
	"github.com/gravel/gravel/internal/write/packing"
)

func mineCommand() *cli.Command {
	return &cli.Command{
		Name:      "mine",
		Usage:     "find all frequent connected subgraphs",
		UsageText: "gravel mine INPUT... --support S [flags]",
		Description: `Finds every connected pattern that occurs in at least S graphs.
Running the same command again continues an interrupted run.

Example:
  gravel mine examples/molecules.lg --support 25% -o patterns.lg`,
		Flags: slices.Concat(cmdline.SelectionFlags(), []cli.Flag{
			cmdline.IgnoreLabelsFlag(),
			&cli.BoolFlag{Name: "append", Category: cmdline.InputCategory, DisableDefaultText: true, Usage: "add INPUT to the graphs in --store, and update the results"},
			cmdline.MaxPatternsFlag(), cmdline.PruneFlag(), logFlag(),
		}, cmdline.InputFlags(), cmdline.PatternOutputFlags(), cmdline.BudgetFlags(), cmdline.StoreFlags()),
		Action: func(c *cli.Context) error {
			_, err := mine(c)
			return err
		},
	}
}

// mine returns the number of patterns written.
func mine(c *cli.Context) (int, error) {
	in, err := cmdline.ReadInput(c, c.Args().Slice())
	if err != nil {
		return 0, err
	}
	return runMining(c, in.Paths, func(options gravel.Options) (*gravel.Result, error) {
		if c.Bool("append") {
			return gravel.Append(c.Context, in, options)
		}
		return gravel.Mine(c.Context, in, options)
	})
}

// runMining is what mine, resume and export share: flags in, one call, patterns out.
func runMining(c *cli.Context, inputs []string, call func(gravel.Options) (*gravel.Result, error)) (int, error) {
	d := cmdline.NewDisplay(c)
	defer d.Clear()
	selection, selectionErr := cmdline.ReadSelection(c)
	resources, resourcesErr := cmdline.ReadResources(c, d)
	writer, writerErr := cmdline.NewPatternWriter(c, inputs)
	log, logErr := newLevelLog(c, d, inputs)
	if err := cmp.Or(selectionErr, resourcesErr, writerErr, logErr); err != nil {
		return 0, err
	}
	result, err := call(gravel.Options{
		Selection: selection, Resources: resources, IgnoreLabels: gravel.Labels(c.String("ignore-labels")), Prune: gravel.Pruning(c.String("prune")),
		OnLevel: log.add, CountInstances: log.path != "", MaxPatterns: c.Int("max-patterns"),
	})
	logErr = log.close(err == nil)
	if err != nil {
		return 0, err
	}
	patterns, err := writer.Write(c, d, result)
	return patterns, errors.Join(err, logErr)
}

func exportCommand() *cli.Command {
	return &cli.Command{
		Name:      "export",
		Usage:     "write a stored run's results again",
		UsageText: "gravel export STORE [flags]",
		Description: `Writes the patterns in STORE without mining again. Pattern flags that are left out
keep the run's values, but --support replaces its --top, and --rank its --best.
The support may be higher. An unfinished run gives the levels that it has
finished, marked as partial. A store of compress gives its best substructures so far.

Example:
  gravel export run.store --support 50% --closed -o closed.csv`,
		Flags: slices.Concat(cmdline.SelectionFlags(), cmdline.PatternOutputFlags(), compressionOutputFlags(), cmdline.BudgetFlags()),
		Action: func(c *cli.Context) error {
			dir, err := storeArgument(c)
			if err != nil {
				return err
			}
			status, _ := gravel.Inspect(dir) // Exporting it says what is wrong.
			if status.Kind == "compress" || status.Kind == "mine" {
				if err := checkStoreFlags(c, status.Kind); err != nil {
					return err
				}
			}
			if status.Kind == "compress" {
				return runCompression(c, nil, func(options gravel.CompressOptions) (*gravel.Compression, error) {
					options.Store = dir
					return gravel.ExportCompress(options.Resources)
				})
			}
			_, err = runMining(c, nil, func(options gravel.Options) (*gravel.Result, error) {
				options.Store = dir
				return gravel.Export(c.Context, options)
			})
			return err
		},
	}
}

func logFlag() cli.Flag {
	return &cli.StringFlag{Name: "log", Category: cmdline.OutputCategory, Usage: "write each level's figures to `FILE`, as JSON Lines"}
}

// levelLog shows each finished level, and writes it to the --log file at once,
// so that the file can be followed.
type levelLog struct {
	display *cmdline.Display
	path    string
	file    *os.File
	err     error
}

func newLevelLog(c *cli.Context, d *cmdline.Display, inputs []string) (*levelLog, error) {
	path := c.String("log")
	if path == "-" || packing.Wanted(path) {
		return nil, cmdline.Usagef("--log %s is not possible, since the log is followed while it grows: name a plain file", path)
	}
	_, err := cmdline.OpenDestination(path, inputs)
	return &levelLog{display: d, path: path}, err
}

func (l *levelLog) add(level gravel.Level) {
	if !l.display.Terminal {
		l.display.Report("level", cmdline.Fields{"level": level.Edges, "patterns": level.Patterns, "seconds": level.Seconds.Total},
			"level %d: %s in %s", level.Edges, cmdline.Plural(level.Patterns, "pattern"), cmdline.Seconds(level.Seconds.Total))
	}
	if l.open(); l.file != nil {
		l.err = cmp.Or(l.err, json.NewEncoder(l.file).Encode(level))
	}
}

// open is put off until there is a result, so that a refused job keeps an old log.
func (l *levelLog) open() {
	if l.path != "" && l.file == nil && l.err == nil {
		l.file, l.err = os.Create(l.path)
	}
}

func (l *levelLog) close(succeeded bool) error {
	if succeeded {
		l.open()
	}
	if l.file == nil {
		return l.err
	}
	return errors.Join(l.err, l.file.Close())
}
