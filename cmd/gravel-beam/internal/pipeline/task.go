package pipeline

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"reflect"
	"sync/atomic"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/vmihailenco/msgpack/v5"

	"github.com/gravel/gravel/cmd/gravel-beam/internal/files"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/read"
)

// Workers in other processes find the functions and the coders by these registrations.
func init() {
	for _, fn := range []any{new(taskFn), new(spreadFn), new(gatherFn)} {
		beam.RegisterDoFn(fn)
	}
	// Beam would encode a struct as a row, which other languages' runners parse. It
	// writes a nil slice there as a null that the row's own schema forbids.
	for _, element := range []any{task{}, stripeToDeal{}, hand{}} {
		beam.RegisterCoder(reflect.TypeOf(element), encode, decode)
	}
}

func encode(element beam.T) ([]byte, error) {
	var encoded bytes.Buffer
	e := msgpack.NewEncoder(&encoded)
	e.UseArrayEncodedStructs(true)
	err := e.Encode(element)
	return encoded.Bytes(), err
}

func decode(t reflect.Type, encoded []byte) (beam.T, error) {
	element := reflect.New(t)
	err := msgpack.Unmarshal(encoded, element.Interface())
	return element.Elem().Interface(), err
}

// setting is what the launcher tells all workers of a step.
type setting struct {
	Job
	Plan plan
	// Folder is the run's own, in the staging folder.
	Folder string

	ignore dataset.Ignore
	budget budget.Budget
}

func (s *setting) prepare() (err error) {
	if s.ignore, err = dataset.ParseIgnore(string(s.IgnoreLabels)); err == nil {
		s.budget, err = s.Job.budget()
	}
	return err
}

// waiting is the file that shows a worker that it shares the folder of a run that is not over.
const waiting = "waiting"

func (s *setting) path(name string) string { return s.Folder + "/" + name }

// receipt says that a task is over.
type receipt struct {
	Refusal refusal
	// Chunks describes what a stripe holds, up to any refusal. That arose in the batch Next.
	Chunks []chunk
	Next   int
}

func (s *setting) finished(ctx context.Context, name string, r *receipt) bool {
	*r = receipt{}
	return files.Read(ctx, s.path(name+".done"), func(file io.Reader) error { return msgpack.NewDecoder(file).Decode(r) }) == nil
}

// worker is the state of a DoFn. It does not change after Setup, so Beam may use an
// instance for any number of bundles.
type worker struct {
	// Setting is encoded, because Beam sends a DoFn's fields as JSON, and a file's or a
	// column's name need not be UTF-8.
	Setting []byte

	run setting
}

func (w *worker) Setup() error {
	return cmp.Or(msgpack.Unmarshal(w.Setting, &w.run), w.run.prepare())
}

// activeTasks counts the tasks under way in this process.
var activeTasks atomic.Int32

// awaitTasks gives the tasks under way in this process a moment to remove their stores.
func awaitTasks() {
	for deadline := time.Now().Add(800 * time.Millisecond); activeTasks.Load() > 0 && time.Now().Before(deadline); {
		time.Sleep(10 * time.Millisecond)
	}
}

// once does a task unless it is done, and writes its receipt. A wrong setup shows in the
// first task, and a try that outlives its run leaves nothing behind.
func (s *setting) once(ctx context.Context, name string, do func(*receipt) error) (err error) {
	activeTasks.Add(1)
	defer activeTasks.Add(-1)
	if err := files.Copy(ctx, io.Discard, s.path(waiting)); err != nil {
		return fmt.Errorf("the run is over, or this worker does not share the folder of --staging: %w", err)
	}
	var r receipt
	if s.finished(ctx, name, &r) && len(r.Refusal) == 0 {
		return nil
	}
	r = receipt{}
	refusal, err := refuse(do(&r))
	if r.Refusal = refusal; err != nil {
		return err
	}
	return files.Write(ctx, s.path(name+".done"), func(w io.Writer) error { return msgpack.NewEncoder(w).Encode(r) })
}

// task is one of three kinds of work, whose files begin with its name.
type task struct {
	Name  string
	Read  *stripe
	Mine  *mining
	Count *counting
}

// turn lets one task at a time use the process's memory and cores. A runner may
// start any number of bundles at once.
var turn = make(chan struct{}, 1)

type taskFn struct{ worker }

func (f *taskFn) ProcessElement(ctx context.Context, t task, _ func(int, int)) error {
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	return f.run.once(ctx, t.Name, func(r *receipt) error {
		switch {
		case t.Read != nil:
			return f.run.readStripe(ctx, t.Name, t.Read, r)
		case t.Mine != nil:
			return f.run.minePart(ctx, t.Name, t.Mine)
		}
		return f.run.countInPart(ctx, t.Name, t.Count)
	})
}

// openStore returns a temporary store in which a set can be loaded. End it with Close.
func openStore() (*workspace.Workspace, error) {
	w := new(workspace.Workspace)
	return w, w.Open("", kv.Options{Kind: "cluster"})
}

// load loads a set. That commits, and so frees every other run in the store.
func (s *setting) load(ctx context.Context, store kv.Store, source read.Source, ignore dataset.Ignore) (*dataset.Set, error) {
	set := new(dataset.Set)
	return set, set.Load(ctx, &job.Job{Store: store, Budget: s.budget, State: set}, source, ignore)
}

// fetch returns files with local paths. The copies go with the store.
func fetch(ctx context.Context, store kv.Store, inputs []read.File) ([]read.File, error) {
	if err := os.MkdirAll(store.ScratchDir(), 0o700); err != nil {
		return nil, err
	}
	return files.Fetch(ctx, inputs, store.ScratchDir())
}
