package pipeline

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/vmihailenco/msgpack/v5"

	"github.com/gravel/gravel/cmd/gravel-beam/internal/files"
	"github.com/gravel/gravel/internal/input"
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
	Run func(context.Context, *beam.Pipeline) (beam.PipelineResult, error)

	// unitBytes lets tests cut small inputs.
	unitBytes int64
}

// Result is a finished run, whose patterns wait in its folder until it is closed.
type Result struct {
	Outcome
	// Counters holds the pipeline's counters by name, if the runner reports them.
	Counters map[string]int64

	folder, patterns string
}

// Mine runs a job. With --top it may take several pipelines, at falling supports.
func Mine(ctx context.Context, j Job, launch Launch) (_ *Result, err error) {
	if err := j.check(ctx); err != nil {
		return nil, err
	}
	r := &Result{Counters: map[string]int64{}, folder: strings.TrimRight(launch.Staging, "/") + "/.gravel-beam-" + rand.Text()}
	defer func() {
		if err != nil {
			awaitSteps()
			r.Close(ctx)
		}
	}()
	if err := files.CheckWritable(ctx, r.folder+"/patterns"); err != nil {
		return nil, err
	}
	found, err := files.Find(ctx, launch.Inputs, launch.Stdin, r.folder)
	if err != nil {
		return nil, err
	}
	for round := 0; ; round++ {
		answer, err := r.runRound(ctx, j, launch, found, round)
		if err = cmp.Or(ctx.Err(), err, answer.Refusal.err()); err != nil {
			return nil, err
		}
		if r.Outcome = answer.Outcome; !answer.TooHigh {
			return r, nil
		}
	}
}

func (r *Result) runRound(ctx context.Context, j Job, launch Launch, found []input.File, round int) (answer receipt, err error) {
	var units [][]byte
	for _, u := range cutUnits(found, j.Read, cmp.Or(launch.unitBytes, unitBytes)) {
		encoded, err := msgpack.Marshal(u)
		if err != nil {
			return answer, err
		}
		units = append(units, encoded)
	}
	r.patterns = r.folder + "/patterns"
	writer := &writeFn{Job: j, Patterns: r.patterns, Receipt: fmt.Sprintf("%s/receipt-%d", r.folder, round)}
	for _, file := range found {
		writer.Inputs = append(writer.Inputs, file.Name)
	}
	ran, err := launch.Run(ctx, build(units, &planFn{j, round}, writer))
	if err != nil {
		return answer, err
	}
	for _, counter := range ran.Metrics().AllMetrics().Counters() {
		if counter.Namespace() == namespace {
			r.Counters[counter.Name()] += counter.Result()
		}
	}
	var encoded bytes.Buffer
	if err := files.Copy(ctx, &encoded, writer.Receipt); err != nil {
		return answer, errors.Join(errors.New("the job ended without results: it was cancelled, or its workers do not share the folder of --staging"), err)
	}
	return answer, msgpack.Unmarshal(encoded.Bytes(), &answer)
}

// awaitSteps gives the steps that run in this process a moment to clear their
// desks after a failure.
func awaitSteps() {
	for deadline := time.Now().Add(time.Second); desks.Load() > 0 && time.Now().Before(deadline); {
		time.Sleep(10 * time.Millisecond)
	}
}

// Write writes the patterns.
func (r *Result) Write(ctx context.Context, w io.Writer) error { return files.Copy(ctx, w, r.patterns) }

// Close removes the run's folder.
func (r *Result) Close(ctx context.Context) { files.RemoveFolder(ctx, r.folder) }
