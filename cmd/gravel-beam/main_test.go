package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/container/tools"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/artifact"
	fnpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/fnexecution_v1"
	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism/loopback"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/util/grpcx"
	"github.com/rogpeppe/go-internal/testscript"
	"google.golang.org/grpc"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/base/testkit"
)

// The test binary stands in for the command, and for a job server.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"gravel-beam": main, "prism": servePrism})
}

// servePrism prints its address, and serves until its input ends.
func servePrism() {
	address, stop, err := loopback.Start()
	if err != nil {
		panic(err)
	}
	defer stop()
	fmt.Println(address)
	_, _ = io.Copy(io.Discard, os.Stdin)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// TestScripts runs testdata/script. There, "exits CODE ARG..." runs gravel-beam.
func TestScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("XDG_CACHE_HOME", filepath.Join(env.WorkDir, "cache"))
			env.Setenv("HOME", env.WorkDir)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": func(ts *testscript.TestScript, _ bool, args []string) {
			err := ts.Exec("gravel-beam", args[1:]...)
			if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
				ts.Fatalf("got %v, want exit code %s", err, args[0])
			}
		}},
	})
}

// startPrism starts a job server in a process of its own, and returns its address.
func startPrism(t *testing.T) (string, *exec.Cmd) {
	server := exec.CommandContext(t.Context(), "prism")
	_, err := server.StdinPipe()
	check(t, err)
	out, err := server.StdoutPipe()
	check(t, err)
	check(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() })
	line, err := bufio.NewReader(out).ReadString('\n')
	check(t, err)
	address := strings.TrimSpace(line)
	if host, _, _ := net.SplitHostPort(address); !net.ParseIP(host).IsLoopback() {
		t.Fatalf("Prism listens on %s", address)
	}
	return address, server
}

// workerPool serves requests for a worker.
type workerPool struct {
	fnpb.UnimplementedBeamFnExternalWorkerPoolServer
	start func(*fnpb.StartWorkerRequest) error
}

func (p workerPool) StartWorker(_ context.Context, r *fnpb.StartWorkerRequest) (*fnpb.StartWorkerResponse, error) {
	return new(fnpb.StartWorkerResponse), p.start(r)
}

// startPool starts a worker pool, and returns the flags that name it.
func startPool(t *testing.T, start func(*fnpb.StartWorkerRequest) error) []string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	server := grpc.NewServer()
	fnpb.RegisterBeamFnExternalWorkerPoolServer(server, workerPool{start: start})
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	return []string{"--environment_type", "EXTERNAL", "--environment_config", listener.Addr().String()}
}

// boot does what Beam's container does on a cluster: it fetches the program that
// the launcher sent, and starts it as a worker.
func boot(t *testing.T, r *fnpb.StartWorkerRequest, started func(*exec.Cmd)) error {
	ctx, dir := grpcx.WriteWorkerID(t.Context(), r.GetWorkerId()), t.TempDir()
	info, err := tools.ProvisionInfo(ctx, r.GetProvisionEndpoint().GetUrl())
	if err != nil {
		return err
	}
	fetched, err := artifact.Materialize(ctx, r.GetArtifactEndpoint().GetUrl(), info.GetDependencies(), info.GetRetrievalToken(), dir)
	if err != nil {
		return err
	}
	name, _ := artifact.MustExtractFilePayload(fetched[0])
	worker := exec.CommandContext(ctx, filepath.Join(dir, name), "--worker=true", "--id="+r.GetWorkerId(), "--semi_persist_dir="+dir,
		"--logging_endpoint="+r.GetLoggingEndpoint().GetUrl(), "--control_endpoint="+r.GetControlEndpoint().GetUrl())
	worker.Args[0], worker.Dir = "gravel-beam", dir
	t.Cleanup(func() { _ = worker.Wait() })
	if err = cmp.Or(os.Chmod(worker.Path, 0o700), worker.Start()); err == nil {
		started(worker)
	}
	return err
}

var molecules = filepath.Join(testkit.Root(), "examples", "molecules.lg")

// launcher returns a command that mines into out.lg, in a folder of its own.
func launcher(t *testing.T, endpoint string, flags ...string) *exec.Cmd {
	args := []string{"mine", molecules, "-s", "30%", "--where", "--parts", "3", "--part-support", "2", "-o", "out.lg", "--endpoint", endpoint}
	command := exec.CommandContext(t.Context(), "gravel-beam", append(args, flags...)...)
	// Like an installed command, it has no compiler at hand.
	command.Dir, command.Env = t.TempDir(), append(os.Environ(), "PATH=")
	return command
}

func TestJobServerInAnotherProcess(t *testing.T) {
	t.Parallel()
	result, err := gravel.Mine(t.Context(), gravel.Files(molecules), gravel.Options{Selection: gravel.Selection{Support: "30%", Where: true}})
	check(t, err)
	defer result.Close()
	var want strings.Builder
	_, err = result.Write(t.Context(), &want, gravel.WriteOptions{})
	check(t, err)

	var started atomic.Int32
	pool := startPool(t, func(r *fnpb.StartWorkerRequest) error { return boot(t, r, func(*exec.Cmd) { started.Add(1) }) })
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		self, _ := os.Executable()
		pool = append(pool, "--worker_binary", self)
	}
	endpoint, _ := startPrism(t)
	for workers, flags := range [][]string{{"--runner", "prism"}, append(pool, "--runner", "universal")} {
		command := launcher(t, endpoint, flags...)
		said, err := command.CombinedOutput()
		got, _ := os.ReadFile(filepath.Join(command.Dir, "out.lg"))
		left, _ := os.ReadDir(command.Dir)
		if err != nil || string(got) != want.String() || len(left) != 1 || !strings.Contains(string(said), "3 parts") || min(1, int(started.Load())) != workers {
			t.Errorf("%v: %v, %d bytes, want %d; files %v; %d worker processes\n%s", flags, err, len(got), want.Len(), left, started.Load(), said)
		}
	}
}

func TestInterruptCancelsTheJob(t *testing.T) {
	if t.Parallel(); runtime.GOOS == "windows" {
		t.Skip("no signals")
	}
	// No worker ever comes, so the job cannot end by itself.
	running := make(chan bool, 1)
	endpoint, _ := startPrism(t)
	pool := startPool(t, func(*fnpb.StartWorkerRequest) error { running <- true; return nil })
	command := launcher(t, endpoint, append(pool, "--worker_binary", os.DevNull)...)
	check(t, command.Start())
	ended := make(chan error, 1)
	go func() { ended <- command.Wait() }()
	select {
	case <-running:
		check(t, command.Process.Signal(os.Interrupt))
	case err := <-ended:
		t.Fatalf("the command ended early: %v", err)
	}
	err := <-ended
	if left, _ := os.ReadDir(command.Dir); command.ProcessState.ExitCode() != 130 || len(left) != 1 || !left[0].IsDir() {
		t.Errorf("got %v, and the files %v", err, left)
	}
	conn, err := grpcx.Dial(t.Context(), endpoint, time.Minute)
	check(t, err)
	defer conn.Close()
	jobs, err := jobpb.NewJobServiceClient(conn).GetJobs(t.Context(), new(jobpb.GetJobsRequest))
	check(t, err)
	if state := jobs.GetJobInfo()[0].GetState(); state != jobpb.JobState_CANCELLING && state != jobpb.JobState_CANCELLED {
		t.Errorf("the job is %v", state)
	}
}
