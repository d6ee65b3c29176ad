package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	fnpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/fnexecution_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism/loopback"
	"github.com/rogpeppe/go-internal/testscript"
	"google.golang.org/grpc"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/testkit"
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
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("XDG_CACHE_HOME", filepath.Join(env.WorkDir, "cache"))
			env.Setenv("HOME", env.WorkDir)
			env.Setenv("GORACE", "atexit_sleep_ms=0")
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
func startPrism(t *testing.T) string {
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
	return address
}

// workerPool starts each worker as a process, as Beam's container does on a cluster.
type workerPool struct {
	fnpb.UnimplementedBeamFnExternalWorkerPoolServer
	t       *testing.T
	started atomic.Int32
}

func (p *workerPool) StartWorker(_ context.Context, r *fnpb.StartWorkerRequest) (*fnpb.StartWorkerResponse, error) {
	worker := exec.CommandContext(p.t.Context(), "gravel-beam", "--worker=true", "--id="+r.GetWorkerId(),
		"--logging_endpoint="+r.GetLoggingEndpoint().GetUrl(), "--control_endpoint="+r.GetControlEndpoint().GetUrl())
	worker.Dir = p.t.TempDir()
	p.started.Add(1)
	p.t.Cleanup(func() { _ = worker.Wait() })
	return new(fnpb.StartWorkerResponse), worker.Start()
}

func (*workerPool) StopWorker(context.Context, *fnpb.StopWorkerRequest) (*fnpb.StopWorkerResponse, error) {
	return new(fnpb.StopWorkerResponse), nil
}

func TestJobServerInAnotherProcess(t *testing.T) {
	input := filepath.Join(testkit.Root(), "examples", "molecules.lg")
	result, err := gravel.Mine(t.Context(), gravel.Files(input), gravel.Options{Selection: gravel.Selection{Support: "30%", Where: true}})
	check(t, err)
	defer result.Close()
	var want strings.Builder
	_, err = result.Write(t.Context(), &want, gravel.WriteOptions{})
	check(t, err)

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	pool, server := &workerPool{t: t}, grpc.NewServer()
	fnpb.RegisterBeamFnExternalWorkerPoolServer(server, pool)
	go func() { _ = server.Serve(listener) }()
	defer server.Stop()

	endpoint := startPrism(t)
	for workers, flags := range [][]string{
		{"--runner", "prism"},
		{"--runner", "universal", "--environment_type", "EXTERNAL", "--environment_config", listener.Addr().String(), "--worker_binary", os.DevNull},
	} {
		dir := t.TempDir()
		args := append([]string{"mine", input, "-s", "30%", "--where", "--parts", "3", "--part-support", "2", "-o", "out.lg", "--endpoint", endpoint}, flags...)
		launcher := exec.CommandContext(t.Context(), "gravel-beam", args...)
		launcher.Dir = dir
		said, err := launcher.CombinedOutput()
		got, _ := os.ReadFile(filepath.Join(dir, "out.lg"))
		left, _ := os.ReadDir(dir)
		if err != nil || string(got) != want.String() || len(left) != 1 || !strings.Contains(string(said), "3 parts") || int(pool.started.Load()) != workers {
			t.Errorf("%v: %v, %d bytes, want %d; files %v; %d worker processes\n%s", flags, err, len(got), want.Len(), left, pool.started.Load(), said)
		}
	}
}
