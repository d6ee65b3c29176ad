package pipeline

import (
	"cmp"
	"context"
	"runtime"
	"runtime/debug"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/mine/classes"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/internal/write/patterns"
)

const (
	// UsualPartSupport is the default of [Job].PartSupport. Far below it, chance
	// alone makes patterns frequent in a part.
	UsualPartSupport = 32
	// usualPartEdges sizes the parts if their number is not given.
	usualPartEdges = 5_000_000

	// Of a worker's memory, Beam's code and Beam's heap each take this much.
	beamCode = 64 * budget.MiB
	beamHeap = 64 * budget.MiB
)

// Job says what to mine. Every worker gets a copy.
type Job struct {
	Selection    gravel.Selection
	Read         read.Options
	Write        gravel.WriteOptions
	IgnoreLabels gravel.Labels
	Prune        gravel.Pruning

	// Parts is the most parts to mine in, or 0 to go by the size of the input.
	Parts int
	// PartSupport is the least support at which a part is mined. There are fewer
	// parts if that takes it. 0 is [UsualPartSupport].
	PartSupport int
	// Memory and Workers are the bytes and the cores of each worker process.
	Memory  int64
	Workers int
}

// check refuses what Mine would, before any runner is troubled.
func (j Job) check(ctx context.Context) error {
	if j.Parts < 0 || j.PartSupport < 0 {
		return fault.New(fault.ErrOption, "--parts and --part-support cannot be negative")
	}
	if s := j.Selection; s.SupportBy == gravel.ByImages || s.LowerBounds {
		return fault.New(fault.ErrOption, "--support-by images and --lower-bounds need the whole network in one place: use gravel mine")
	}
	_, rankErr := classes.Ranking(string(j.Selection.Rank), j.Selection.Best)
	_, formatErr := patterns.Choose(j.Write.Format, "")
	if err := cmp.Or(rankErr, formatErr, read.Check(j.Read)); err != nil {
		return err
	}
	options := gravel.Options{
		Selection: j.Selection, IgnoreLabels: j.IgnoreLabels, Prune: j.Prune,
		Resources: gravel.Resources{Memory: j.Memory, Workers: j.Workers},
	}
	options.Rank, options.Best = "", 0
	result, err := gravel.Mine(ctx, gravel.Graphs(), options)
	if err != nil {
		return err
	}
	return result.Close()
}

// searchesTop reports whether the support is to be found rather than given.
func (j Job) searchesTop() bool { return j.Selection.Top > 0 && !j.Selection.Maximal }

// floor returns the least support that a reported pattern may have.
func (j Job) floor(graphs int) (int, error) {
	return cmp.Or(j.Selection.Support, "1").Of(graphs)
}

// budget returns what Beam leaves of a process's memory, and holds the process to it.
func (j Job) budget() (budget.Budget, error) {
	b, err := budget.New(j.Memory, j.Workers)
	if err != nil {
		return b, err
	}
	b.Total = max(budget.Least, b.Total-beamCode-beamHeap)
	debug.SetMemoryLimit(b.Heap() + beamHeap)
	if b.Workers < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(b.Workers)
	}
	return b, nil
}
