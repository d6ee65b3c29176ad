package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/gravel/gravel/cmd/gravel-beam/internal/runner"
	"github.com/gravel/gravel/internal/base/fault"
)

// mostTries is how often in a row a pipeline may fail without finishing a task.
const mostTries = 3

// each runs a step whose tasks do not depend on each other.
func (l *launcher) each(ctx context.Context, step string, tasks []task) ([]receipt, error) {
	names := make([]string, len(tasks))
	for i, t := range tasks {
		names[i] = t.Name
	}
	return l.step(ctx, step, names, func(s beam.Scope, fn worker, missing []int) beam.PCollection {
		var open []task
		for _, i := range missing {
			open = append(open, tasks[i])
		}
		return beam.ParDo(s, &taskFn{fn}, beam.Reshuffle(s, beam.CreateList(s, open)))
	})
}

// step runs a pipeline until each of the names has its receipt, and returns those. Runners differ
// in what they try again, so it does not rely on them. build is told which names are missing.
func (l *launcher) step(ctx context.Context, step string, names []string, build func(s beam.Scope, fn worker, missing []int) beam.PCollection) ([]receipt, error) {
	encoded, err := encode(l.setting)
	if err != nil {
		return nil, err
	}
	receipts, began, missing := make([]receipt, len(names)), time.Now(), make([]int, 0, len(names))
	for i, name := range names {
		// An earlier refusal may have been for want of memory.
		if !l.finished(ctx, name, &receipts[i]) || len(receipts[i].Refusal) > 0 {
			missing = append(missing, i)
		}
	}
	reused := len(names) - len(missing)
	for failures := 0; len(missing) > 0; {
		p, root := beam.NewPipelineWithRoot()
		s := root.Scope(step)
		// Prism keeps a core spinning for as long as a step without a reader runs.
		beam.GroupByKey(s, build(s, worker{Setting: encoded}, missing))
		err, before := l.Run(ctx, p), len(missing)
		if missing = slices.DeleteFunc(missing, func(i int) bool { return l.finished(ctx, names[i], &receipts[i]) }); len(missing) < before {
			failures = 0
		}
		switch failures++; {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case len(missing) == 0:
		case err == nil: // Beam reports a cancelled job as a success.
			return nil, fmt.Errorf("the step %s ended without its results, as it does if it is cancelled in the runner", step)
		case failures == mostTries, errors.Is(err, fault.ErrOption), errors.Is(err, runner.ErrUnreachable):
			return nil, err
		default:
			l.Say("warning: the step %s failed with %d of its tasks left, and is tried again: %.200s", step, len(missing), strings.Join(strings.Fields(err.Error()), " "))
		}
	}
	if len(names) > 0 {
		l.Say("%s: ran %d and reused %d of its tasks in %.2fs", step, len(names)-reused, reused, time.Since(began).Seconds())
	}
	return receipts, nil
}

func firstRefusal(receipts []receipt, err error) error {
	for _, r := range receipts {
		err = cmp.Or(err, r.Refusal.err())
	}
	return err
}
