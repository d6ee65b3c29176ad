package pipeline

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/metrics"
	"github.com/vmihailenco/msgpack/v5"

	"github.com/gravel/gravel/cmd/gravel-beam/internal/files"
	"github.com/gravel/gravel/internal/write/patterns"
)

// The counters, which a runner's own pages show too.
const namespace = "gravel"

var (
	candidates = beam.NewCounter(namespace, "candidates")
	pruned     = beam.NewCounter(namespace, "candidates pruned")
	questions  = beam.NewCounter(namespace, "counts asked for")
	shuffled   = beam.NewCounter(namespace, "bytes shuffled")
)

// Launch says what to read and where to run.
type Launch struct {
	// Inputs names files, folders or URLs. "-" stands for Stdin.
	Inputs []string
	Stdin  io.Reader
	// Staging is a folder that the launcher and all workers can write. The run keeps
	// its files in a folder of its own there.
	Staging string
	// Run runs a pipeline to its end.
	Run func(context.Context, *beam.Pipeline) (metrics.Results, error)

	// unitBytes lets tests cut small inputs.
	unitBytes int64
}

// Result is a finished run, whose patterns wait in its folder until it is closed.
type Result struct {
	Outcome
	// Counters holds the last pipeline's counters by name, if the runner reports them.
	Counters map[string]int64

	task task
}

// Mine runs a job. With --top it may take several pipelines, at falling supports.
func Mine(ctx context.Context, j Job, launch Launch) (_ *Result, err error) {
	if err := j.check(ctx); err != nil {
		return nil, err
	}
	r := &Result{task: task{Job: j, Folder: strings.TrimRight(launch.Staging, "/") + "/.gravel-beam-" + rand.Text()}}
	defer func() {
		if err != nil {
			awaitSteps()
			r.Close(ctx)
		}
	}()
	if err := files.MakeFolder(ctx, r.task.waiting()); err != nil {
		return nil, err
	}
	found, err := files.Find(ctx, launch.Inputs, launch.Stdin, r.task.Folder)
	if err != nil {
		return nil, err
	}
	if j.Write.Format == patterns.HTML {
		for _, file := range found {
			r.task.Inputs = append(r.task.Inputs, file.Name)
		}
	}
	for units := cutUnits(found, j.Read, cmp.Or(launch.unitBytes, unitBytes)); ; r.task.Round++ {
		answer, err := r.runRound(ctx, launch, units)
		if err = cmp.Or(ctx.Err(), err, answer.Refusal.err()); err != nil {
			return nil, err
		}
		if r.Outcome = answer.Outcome; !answer.TooHigh {
			return r, nil
		}
	}
}

func (r *Result) runRound(ctx context.Context, launch Launch, units []unit) (answer receipt, err error) {
	var fn step
	if fn.Task, err = encode(r.task); err != nil {
		return answer, err
	}
	reported, err := launch.Run(ctx, build(fn, units))
	if err != nil {
		return answer, err
	}
	r.Counters = map[string]int64{}
	for _, counter := range reported.AllMetrics().Counters() {
		if counter.Namespace() == namespace {
			r.Counters[counter.Name()] += counter.Result()
		}
	}
	// Beam reports a cancelled job as a success.
	var encoded bytes.Buffer
	if err := files.Copy(ctx, &encoded, r.task.receipt()); err != nil {
		return answer, fmt.Errorf("the job ended without results, as it does if it is cancelled in the runner: %w", err)
	}
	return answer, msgpack.Unmarshal(encoded.Bytes(), &answer)
}

// Write writes the patterns.
func (r *Result) Write(ctx context.Context, w io.Writer) error {
	return files.Copy(ctx, w, r.task.patterns())
}

// Close removes the run's folder.
func (r *Result) Close(ctx context.Context) { files.RemoveFolder(ctx, r.task.Folder) }

// build lays out the steps, and gives each a copy of fn. Each grouping has a single
// reader, because only then does Beam stream a key's values.
func build(fn step, units []unit) *beam.Pipeline {
	p, s := beam.NewPipelineWithRoot()
	group := func(s beam.Scope, inputs ...beam.PCollection) beam.PCollection {
		return beam.GroupByKey(s, beam.Flatten(s, inputs...))
	}

	in := s.Scope("read")
	chunks, censuses := beam.ParDo2(in, &readFn{fn}, beam.Reshuffle(in, beam.CreateList(in, units)))

	in = s.Scope("plan")
	plan, partPlans, writePlan := beam.ParDo3(in, &planFn{fn}, group(in, beam.AddFixedKey(in, censuses)))

	graphs, names := beam.ParDo2(s.Scope("spread"), spread, chunks, beam.SideInput{Input: plan})

	in = s.Scope("mine")
	sightings, minedLists := beam.ParDo2(in, &mineFn{fn}, group(in, partPlans, graphs))

	in = s.Scope("judge")
	asked, known := beam.ParDo2(in, judge, group(in, sightings))

	in = s.Scope("count")
	counts, countedLists := beam.ParDo2(in, &countFn{fn}, group(in, partPlans, graphs, asked))

	in = s.Scope("total")
	frequent := beam.ParDo(in, total, group(in, known, counts))

	in = s.Scope("write")
	all := beam.Flatten(in, writePlan, frequent, minedLists, countedLists, names)
	nothing := beam.ParDo(in, &writeFn{fn}, group(in, beam.AddFixedKey(in, all)))
	// Prism keeps a core spinning for as long as a step without a reader runs.
	beam.GroupByKey(in, nothing)
	return p
}
