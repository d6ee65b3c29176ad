package pipeline

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/coder"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/memfs"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/cmd/gravel-beam/internal/runner"
	"github.com/gravel/gravel/internal/base/budget"
)

const oneEdge = "t # 0\nv 0 A\nv 1 A\ne 0 1 x\n"

var anySupport = Job{Selection: gravel.Selection{Support: "1"}}

// spy is a file system whose every file holds one edge.
type spy struct {
	filesystem.Interface
	onRead func(context.Context)
}

func (spy) Size(context.Context, string) (int64, error) { return int64(len(oneEdge)), nil }

func (s spy) OpenRead(ctx context.Context, _ string) (io.ReadCloser, error) {
	s.onRead(ctx)
	return io.NopCloser(strings.NewReader(oneEdge)), nil
}

// spiedOn returns a launch that calls onRead in the middle of its first step.
func spiedOn(t *testing.T, onRead func(context.Context)) Launch {
	scheme := filepath.Base(filepath.Dir(t.TempDir()))
	filesystem.Register(scheme, func(ctx context.Context) filesystem.Interface { return spy{memfs.New(ctx), onRead} })
	return onPrism(t, scheme+"://set.lg")
}

func checkEmpty(t *testing.T, pattern string) {
	t.Helper()
	if left := must(filepath.Glob(pattern)); len(left) > 0 {
		t.Errorf("%v is left behind", left)
	}
}

// listeners returns the hosts, in hexadecimal, of this process's listening sockets.
func listeners() (hosts []string) {
	var open []string
	for _, fd := range must(filepath.Glob("/proc/self/fd/*")) {
		target, _ := os.Readlink(fd)
		open = append(open, target)
	}
	for _, table := range []string{"tcp", "tcp6"} {
		rows, _ := os.ReadFile("/proc/self/net/" + table)
		for row := range strings.Lines(string(rows)) {
			const local, state, inode, listening = 1, 3, 9, "0A"
			if f := strings.Fields(row); f[state] == listening && slices.Contains(open, "socket:["+f[inode]+"]") {
				hosts = append(hosts, strings.Split(f[local], ":")[0])
			}
		}
	}
	return hosts
}

// Prism runs any pipeline that it is sent.
func TestPrismAndItsWorkerListenOnLoopbackOnly(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs /proc")
	}
	seen := make(chan []string, 1)
	must(0, must(Mine(t.Context(), anySupport, spiedOn(t, func(context.Context) { seen <- listeners() }))).CloseWithError(nil))
	hosts := <-seen
	loopback := []string{"0100007F", "00000000000000000000000001000000"} // 127.0.0.1 and ::1
	if len(hosts) < 2 || slices.ContainsFunc(hosts, func(host string) bool { return !slices.Contains(loopback, host) }) {
		t.Errorf("the process listens on %v", hosts)
	}
}

func TestCancellingLeavesNoStoreBehind(t *testing.T) {
	cache := t.TempDir()
	t.Setenv("XDG_CACHE_HOME", cache)
	ctx, cancel := context.WithCancel(t.Context())
	launch := spiedOn(t, func(step context.Context) { cancel(); <-step.Done() })
	if _, err := Mine(ctx, anySupport, launch); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	for activeTasks.Load() > 0 {
		awaitTasks()
	}
	checkEmpty(t, cache+"/*/*")
}

// Prism does not retry bundles, so this runs them all again: in time, and too late.
func TestRunningEveryBundleAgainChangesNothing(t *testing.T) {
	t.Parallel()
	launch := onPrism(t, writeFile(t, t.TempDir(), "set.lg", someMultigraphs(4, 100)))
	run := launch.Run
	var ran *beam.Pipeline
	launch.Run = func(ctx context.Context, p *beam.Pipeline) error {
		ran = p
		must(0, run(ctx, p))
		return run(ctx, p)
	}
	agree(t, Job{Selection: gravel.Selection{Support: "9", Where: true}, Parts: 2, PartSupport: 1}, launch)
	if err := run(t.Context(), ran); err == nil || !strings.Contains(err.Error(), "the run is over") {
		t.Errorf("a late try gives %v", err)
	}
	checkEmpty(t, launch.Staging+"/*")
}

func TestEachLaunchGoesOnWhereTheLastFailed(t *testing.T) {
	t.Parallel()
	file := writeFile(t, t.TempDir(), "set.lg", someMultigraphs(4, 100))
	j, launch := Job{Selection: gravel.Selection{Support: "9", Where: true}, Parts: 2, PartSupport: 1}, onPrism(t, file)
	run, ran, allowed := launch.Run, 0, 0
	launch.allowance, launch.Run = 1, func(ctx context.Context, p *beam.Pipeline) error {
		if ran == allowed {
			return errors.New("the cluster is down")
		}
		ran++
		// A status that cannot be fetched says nothing about the work.
		return errors.Join(run(ctx, p), errors.New("a poll failed"))
	}
	for allowed = 1; allowed <= 4; allowed++ {
		if _, err := Mine(t.Context(), j, launch); err == nil || ran != allowed {
			t.Fatalf("%d pipelines of %d ran, with %v", ran, allowed, err)
		}
	}
	allowed = -1
	if r := agree(t, j, launch); r.Rounds < 2 || ran > 2+2*r.Rounds {
		t.Errorf("%d rounds took %d pipelines", r.Rounds, ran)
	}
}

func TestAChangedInputStartsOver(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	launch := onPrism(t, writeFile(t, dir, "set.lg", oneEdge))
	first := must(Mine(t.Context(), anySupport, launch))
	must(0, first.CloseWithError(io.ErrShortWrite))
	writeFile(t, dir, "set.lg", strings.ReplaceAll(oneEdge, "A", "B"))
	second, out := must(Mine(t.Context(), anySupport, launch)), new(strings.Builder)
	must(second.Write(t.Context(), out))
	if must(0, second.CloseWithError(nil)); !strings.Contains(out.String(), "v 0 B") {
		t.Errorf("got %q", out)
	}
}

func TestNamesNeedNotBeUTF8(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "caf\xe9")
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Skip(err)
	}
	launch := onPrism(t, writeFile(t, t.TempDir(), "caf\xe9.lg", oneEdge))
	launch.Staging = dir
	agree(t, anySupport, launch)
}

func TestAGraphOverTheBudgetNamesBeamsShare(t *testing.T) {
	r := must(refuse(budget.Budget{Total: budget.Least}.CheckGraph("a graph", budget.GiB)))
	if err := r.err(); !errors.Is(err, gravel.ErrLimit) || !strings.Contains(err.Error(), "not counting the 128MiB") {
		t.Errorf("got %v", err)
	}
}

// Flink and Spark would parse a row, and Beam's have nulls that their schemas forbid.
func TestNoElementTravelsAsARow(t *testing.T) {
	launch, collections := onPrism(t, writeFile(t, t.TempDir(), "set.lg", oneEdge)), []*graph.Node{}
	run := launch.Run
	launch.Run = func(ctx context.Context, p *beam.Pipeline) error {
		_, nodes, err := p.Build()
		collections = append(collections, nodes...)
		return errors.Join(err, run(ctx, p))
	}
	if agree(t, anySupport, launch); len(collections) == 0 {
		t.Fatal("no pipeline ran")
	}
	isRow := func(c *coder.Coder) bool { return c.Kind == coder.Row }
	for _, c := range collections {
		if isRow(c.Coder) || slices.ContainsFunc(c.Coder.Components, isRow) {
			t.Errorf("%v has no coder of its own", c.Type())
		}
	}
}

// Beam panics at the first of these, and ignores the second.
func TestDataflowTakesNoOtherWorkersOrServer(t *testing.T) {
	for _, flags := range [][2]string{{"", "LOOPBACK"}, {"localhost:8099", ""}} {
		if _, err := runner.New("dataflow", flags[0], flags[1]); !errors.Is(err, gravel.ErrOption) {
			t.Errorf("%q gives %v", flags, err)
		}
	}
}
