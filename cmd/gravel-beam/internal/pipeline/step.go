package pipeline

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"reflect"
	"runtime"
	"runtime/debug"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/vmihailenco/msgpack/v5"

	"github.com/gravel/gravel/cmd/gravel-beam/internal/files"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/job/dataset"
)

// Workers in other processes find the steps and the coders by these registrations.
func init() {
	for _, fn := range []any{new(readFn), new(planFn), spread, new(mineFn), judge, new(countFn), total, new(writeFn)} {
		beam.RegisterDoFn(fn)
	}
	// Beam would encode a struct as a row, which other languages' runners parse. It
	// writes a nil slice there as a null that the row's own schema forbids.
	for _, element := range []any{unit{}, chunk{}, census{}, plan{}, record{}, sighting{}, tally{}} {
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

// task is what the launcher tells the steps of one pipeline.
type task struct {
	Job
	// Round counts the supports that have proved too high for --top.
	Round int
	// Folder is the run's own, in the staging folder.
	Folder string
	// Inputs names the input files, if the format shows them.
	Inputs []string
}

// The files of a run's folder. The launcher keeps waiting there while it does.
func (t task) waiting() string  { return t.Folder + "/waiting" }
func (t task) patterns() string { return t.Folder + "/patterns" }
func (t task) receipt() string  { return fmt.Sprintf("%s/receipt-%d", t.Folder, t.Round) }

// checkWanted fails if the results could not reach the launcher. So a wrong setup
// shows in the first step, and a try that outlives its run leaves nothing behind.
func (t task) checkWanted(ctx context.Context) error {
	if err := files.Copy(ctx, io.Discard, t.waiting()); err != nil {
		return fmt.Errorf("the run is over, or this worker does not share the folder of --staging: %w", err)
	}
	return nil
}

// step is the state of a DoFn. It does not change after Setup, so Beam may use an
// instance for any number of bundles.
type step struct {
	// Task is encoded, because Beam sends a DoFn's fields as JSON, and a file's or a
	// column's name need not be UTF-8.
	Task []byte

	task   task
	ignore dataset.Ignore
	budget budget.Budget
}

// Setup also holds the worker's process to the budget, which is what Beam leaves.
func (s *step) Setup() (err error) {
	if err := msgpack.Unmarshal(s.Task, &s.task); err != nil {
		return err
	}
	if s.ignore, err = dataset.ParseIgnore(string(s.task.IgnoreLabels)); err != nil {
		return err
	}
	if s.budget, err = budget.New(s.task.Memory, s.task.Workers); err != nil {
		return err
	}
	s.budget.Total = max(budget.Least, s.budget.Total-beamCode-beamHeap)
	debug.SetMemoryLimit(s.budget.Heap() + beamHeap)
	if s.budget.Workers < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(s.budget.Workers)
	}
	return nil
}
