package cmdline

import (
	"cmp"
	"math"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/read"
)

// InputCategory is a heading in the help.
const InputCategory = "Input"

// InputFlags are the flags of every command that reads graphs.
func InputFlags() []cli.Flag {
	toggle := func(name, usage string) cli.Flag {
		return &cli.BoolFlag{Name: name, Category: InputCategory, DisableDefaultText: true, Usage: usage}
	}
	text := func(name, usual, usage string) cli.Flag {
		return &cli.StringFlag{Name: name, Category: InputCategory, DefaultText: usual, Usage: usage}
	}
	return []cli.Flag{
		text("input-format", "by content and extension", "read the input as `FORMAT`: "+read.FormatNames()),
		text("encoding", "UTF-8, or else Windows-1252", "read text in the character set `NAME`"),
		toggle("directed", "read edges as directed, unless the file marks them as undirected"),
		toggle("undirected", "drop every edge's direction"),
		text("vertex-label", "label", "take vertex labels from the attribute or column `NAME`, or none"),
		text("edge-label", "label", "take edge labels from the attribute or column `NAME`, or none"),
		text("graph-id", "", "take graph ids from the column, SDF field or attribute `NAME`"),
		text("class", "class", "take classes from the column, SDF field or attribute `NAME`"),
		text("smiles-column", "", "take SMILES from the `COLUMN` with this name or number"),
		toggle("hydrogens", "keep the hydrogen atoms that molecules list"),
		toggle("charges", "make formal charges part of the atoms' labels"),
		text("bonds", "aromatic", "`HOW` to read bonds: aromatic recognises such rings, as-written does not"),
		text("case", "by its name", "take an event log's cases from `COLUMN`"),
		text("activity", "by its name", "take an event log's activities from `COLUMN`"),
		text("time", "by its name", "order an event log by `COLUMN`, or none for the file's order"),
		text("date-order", "as the dates show", "read dates like 01/02/2024 in `ORDER`: dmy, mdy or ymd"),
		toggle("simple", "merge repeated edges and drop loops"),
		toggle("skip-invalid", "leave out broken records, and count them"),
	}
}

// ReadInput returns the input made of paths, as the input flags say to read it.
func ReadInput(c *cli.Context, paths []string) (gravel.Input, error) {
	in := gravel.Input{Paths: paths, ReadOptions: gravel.ReadOptions{
		Format: c.String("input-format"), Encoding: c.String("encoding"),
		VertexLabel: c.String("vertex-label"), EdgeLabel: c.String("edge-label"),
		GraphID: c.String("graph-id"), Class: c.String("class"), SMILESColumn: c.String("smiles-column"),
		Case: c.String("case"), Activity: c.String("activity"), Time: c.String("time"), DateOrder: c.String("date-order"),
		Hydrogens: c.Bool("hydrogens"), BondsAsWritten: c.String("bonds") == "as-written",
		Charges: c.Bool("charges"), Simple: c.Bool("simple"), SkipInvalid: c.Bool("skip-invalid"),
	}}
	if bonds := c.String("bonds"); bonds != "" && bonds != "aromatic" && !in.BondsAsWritten {
		return in, Usagef("--bonds %s is unknown: give aromatic or as-written", bonds)
	}
	switch {
	case c.Bool("directed") && c.Bool("undirected"):
		return in, Usagef("--directed and --undirected exclude each other: give one")
	case c.Bool("directed"):
		in.Direction = graph.Directed
	case c.Bool("undirected"):
		in.Direction = graph.Undirected
	}
	return in, read.Check(read.Options(in.ReadOptions))
}

// ResourcesCategory is a heading in the help.
const ResourcesCategory = "Resources"

// BudgetFlags are the flags of every command that does long work.
func BudgetFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "memory", Category: ResourcesCategory, DefaultText: "1GiB", Usage: "keep the process within `SIZE` of memory, at least 64MiB"},
		&cli.IntFlag{Name: "workers", Category: ResourcesCategory, DefaultText: "all", Usage: "use `N` cores"},
		&cli.DurationFlag{Name: "time-limit", Category: ResourcesCategory, DefaultText: "none", Usage: "stop after `DURATION`, such as 90s or 2h, with exit code 3"},
		&cli.StringFlag{Name: "progress", Category: ResourcesCategory, DefaultText: "text", Usage: "write progress, warnings and the summary as `FORMAT`: text or json"},
		&cli.BoolFlag{Name: "quiet", Aliases: []string{"q"}, Category: ResourcesCategory, DisableDefaultText: true, Usage: "print only warnings and errors"},
	}
}

// DiskFlags are the flags of every command that writes checkpoints.
func DiskFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "max-disk", Category: ResourcesCategory, Usage: "stop, resumably, before the store outgrows `SIZE`"},
		&cli.DurationFlag{Name: "checkpoint-every", Category: ResourcesCategory, DefaultText: "3s", Usage: "save progress every `DURATION`"},
	}
}

// StoreFlags are the flags of every command that starts a resumable job.
func StoreFlags() []cli.Flag {
	return append([]cli.Flag{
		&cli.StringFlag{Name: "store", Category: ResourcesCategory, DefaultText: "a temporary one", Usage: "keep the graphs and results in `DIR`"},
		&cli.BoolFlag{Name: "restart", Category: ResourcesCategory, DisableDefaultText: true, Usage: "discard the store's earlier run"},
	}, DiskFlags()...)
}

// ReadResources reads whichever of the flags above the command has, sends
// Progress to the display, and holds the process to the memory budget.
func ReadResources(c *cli.Context, d *Display) (gravel.Resources, error) {
	r := gravel.Resources{
		Workers: c.Int("workers"), Store: c.String("store"), Restart: c.Bool("restart"),
		CheckpointEvery: c.Duration("checkpoint-every"), OnProgress: d.Progress, OnNotice: d.Notice, TimeLimit: c.Duration("time-limit"),
	}
	if left, limited := TimeLeft(c); limited {
		r.TimeLimit = max(1, min(left, cmp.Or(r.TimeLimit, left)))
	}
	if c.IsSet("min-edges") && c.Int("min-edges") == 0 {
		d.Printf("warning: --min-edges 0 is taken as 1, since single vertices are not reported: gravel stats counts their labels")
	}
	var memoryErr, diskErr error
	r.Memory, memoryErr = readSize(c, "memory")
	r.MaxDisk, diskErr = readSize(c, "max-disk")
	if err := cmp.Or(memoryErr, diskErr, CheckPositive(c, "workers")); err != nil {
		return r, err
	}
	limit, err := r.HeapLimit()
	if err != nil {
		return r, err
	}
	debug.SetMemoryLimit(limit)
	// Reading, writing and collecting garbage count towards --workers too.
	if r.Workers > 0 {
		runtime.GOMAXPROCS(min(r.Workers, runtime.GOMAXPROCS(0)))
	}
	// The limit is the real bound, so collect less eagerly below it.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(200)
	}
	return r, nil
}

func readSize(c *cli.Context, flag string) (int64, error) {
	if !c.IsSet(flag) {
		return 0, nil
	}
	size, err := humanize.ParseBytes(c.String(flag))
	if err != nil || size == 0 || size > math.MaxInt64/256 {
		return 0, Usagef("--%s %s is not a size: write it like 512MiB or 4GiB", flag, c.String(flag))
	}
	return int64(size), nil
}

// CheckPositive refuses a zero, which the library would take for the default.
func CheckPositive(c *cli.Context, flags ...string) error {
	for _, flag := range flags {
		if c.IsSet(flag) && c.Int(flag) < 1 {
			return Usagef("--%s %d is not possible: give 1 or more, or leave the flag out", flag, c.Int(flag))
		}
	}
	return nil
}
