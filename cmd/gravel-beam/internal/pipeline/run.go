package pipeline

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/cmd/gravel-beam/internal/files"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read"
)

// Launch says what to read and where to run.
type Launch struct {
	// Inputs names files, folders or URLs. "-" stands for Stdin.
	Inputs []string
	Stdin  io.Reader
	// Staging is a folder that the launcher and all workers can write. The run keeps its
	// files in a folder of its own there, which is named after the input, the job and Tag.
	Staging, Tag string
	// Run runs a pipeline to its end.
	Run func(context.Context, *beam.Pipeline) error
	// Say, if set, is told how the run goes.
	Say func(format string, args ...any)

	// These let tests cut small inputs, and stop parts early.
	unitBytes, stripeBytes int64
	allowance              int
}

// Outcome describes the patterns that were found.
type Outcome struct {
	// Summary has no Levels.
	Summary gravel.Summary
	// Parts is the number of parts, and Wanted what it would be without a floor.
	Parts, Wanted int
	// PartSupport is the support at which each part was mined.
	PartSupport int
	// Stripes counts the tasks that read the input, and Rounds how often parts were mined.
	Stripes, Rounds, Candidates int
	Warnings                    []string
}

// launcher drives the steps of one run.
type launcher struct {
	Launch
	setting
	inputs []read.File
}

// Mine runs a job, or continues it. The folder of a run that could get further is kept.
func Mine(ctx context.Context, j Job, launch Launch) (_ *Result, err error) {
	if err := j.check(ctx); err != nil {
		return nil, err
	}
	l := &launcher{Launch: launch, setting: setting{Job: j}}
	if l.Say == nil {
		l.Say = func(string, ...any) {}
	}
	defer func() {
		if err != nil && l.Folder != "" {
			awaitTasks()
			err = l.abandon(ctx, err)
		}
	}()
	if err := l.prepare(); err != nil {
		return nil, err
	}
	l.inputs, err = files.Find(ctx, l.Inputs, l.Stdin, func(found []read.File) (string, error) {
		l.Folder = l.folderFor(found)
		return l.Folder, files.MakeFolder(ctx, l.path(waiting))
	})
	if err != nil {
		return nil, err
	}
	in, err := l.read(ctx)
	if err != nil {
		return nil, err
	}
	// With --top it may take several searches, at falling supports.
	for tries := 0; ; tries++ {
		if l.Plan, err = j.decide(in.census, tries); err != nil {
			return nil, err
		}
		if r, err := l.search(ctx, in); err != nil || r.listing.Filter.Cut > 0 || l.Plan.Support == l.Plan.Floor {
			return r, err
		} else if err := r.space.Close(nil); err != nil {
			return nil, err
		}
	}
}

func (l *launcher) search(ctx context.Context, in *input) (_ *Result, err error) {
	if err := l.deal(ctx, in); err != nil {
		return nil, err
	}
	a := newAgreement(l.Plan)
	for len(a.unfinished) > 0 {
		if err := l.agree(ctx, a); err != nil {
			return nil, err
		}
	}
	return l.assemble(ctx, in, a)
}

// layout changes with the content of a run's files, so that no run continues another release's.
const layout = 1

func (l *launcher) folderFor(inputs []read.File) string {
	sum, j := sha256.New(), l.Job
	j.Memory, j.Workers = 0, 0
	fmt.Fprintln(sum, layout, j, l.Tag)
	for _, file := range inputs {
		fmt.Fprintln(sum, file.Name, file.Size, file.Digest)
	}
	return fmt.Sprintf("%s/.gravel-beam-%x", strings.TrimRight(l.Staging, "/"), sum.Sum(nil)[:10])
}

// abandon returns the error that ends a run, and removes its folder if it has no future.
func (l *launcher) abandon(ctx context.Context, cause error) error {
	if errors.Is(cause, fault.ErrInput) || errors.Is(cause, fault.ErrOption) {
		files.RemoveFolder(ctx, l.Folder)
	} else {
		l.Say("note: the same command continues from the finished steps, which are in %s", l.Folder)
	}
	return cmp.Or(ctx.Err(), cause)
}
