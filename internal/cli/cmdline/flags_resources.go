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
)

// ResourcesCategory is a heading in the help.
const ResourcesCategory = "Resources"

// BudgetFlags are the flags of every command that does long work.
func BudgetFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "memory", Category: ResourcesCategory, DefaultText: "1GiB", Usage: "keep the process within `SIZE` of memory, at least 64MiB"},
		&cli.IntFlag{Name: "workers", Category: ResourcesCategory, DefaultText: "all", Usage: "use `N` cores"},
		&cli.BoolFlag{Name: "quiet", Aliases: []string{"q"}, Category: ResourcesCategory, DisableDefaultText: true, Usage: "print no progress and no summary"},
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
		CheckpointEvery: c.Duration("checkpoint-every"), OnProgress: d.Progress, OnNotice: d.Notice,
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
