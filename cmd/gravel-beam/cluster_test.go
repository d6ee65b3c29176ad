//go:build linux

package main

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"flag"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	fnpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/fnexecution_v1"

	"github.com/gravel/gravel/internal/base/testkit"
)

var binaries = flag.String("cluster", "", "run the tests on real data, with gravel and gravel-beam from this folder, as scripts/test-cluster does")

// cluster is a job server, and a pool that starts a worker for each job. Each is a process of its own.
type cluster struct {
	*testing.T
	dir    string
	flags  []string
	server *exec.Cmd

	mu      sync.Mutex
	workers []*exec.Cmd
}

func startCluster(t *testing.T) *cluster {
	if *binaries == "" {
		t.Skip("scripts/test-cluster runs it")
	}
	c := &cluster{T: t, dir: t.TempDir()}
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	endpoint, server := startPrism(t)
	c.server, c.flags = server, startPool(t, func(r *fnpb.StartWorkerRequest) error {
		return boot(t, r, func(worker *exec.Cmd) {
			c.mu.Lock()
			defer c.mu.Unlock()
			c.workers = append(c.workers, worker)
		})
	})
	c.flags = append(c.flags, "--runner", "universal", "--endpoint", endpoint)
	return c
}

func (c *cluster) input(texts ...[]byte) string {
	name := filepath.Join(c.dir, "set.lg")
	check(c.T, os.WriteFile(name, bytes.Join(texts, nil), 0o600))
	return name
}

func hiv(t *testing.T) []byte {
	packed, err := os.ReadFile(testkit.Shared(t, "data/hiv.lg.gz"))
	check(t, err)
	r, err := gzip.NewReader(bytes.NewReader(packed))
	check(t, err)
	text, err := io.ReadAll(r)
	check(t, err)
	return bytes.ReplaceAll(text, []byte("t # -1\n"), nil)
}

// launch runs the launcher, and calls during once it has said a line that begins with after. It returns all that it said.
func (c *cluster) launch(args []string, parts int, after string, during func(*exec.Cmd)) (string, *os.ProcessState) {
	command := exec.CommandContext(c.Context(), filepath.Join(*binaries, "gravel-beam"), slices.Concat([]string{"mine", "-o", "out", "--parts", strconv.Itoa(parts)}, args, c.flags)...)
	command.Dir = c.dir
	out, err := command.StderrPipe()
	check(c.T, err)
	check(c.T, command.Start())
	var said strings.Builder
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if said.WriteString(lines.Text() + "\n"); during != nil && strings.HasPrefix(lines.Text(), after) {
			during(command)
			during = nil
		}
	}
	_ = command.Wait() // The output is checked.
	c.Log(said.String())
	return said.String(), command.ProcessState
}

// compare holds the launcher's output to the bytes of gravel mine.
func (c *cluster) compare(args []string) *os.ProcessState {
	command := exec.CommandContext(c.Context(), filepath.Join(*binaries, "gravel"), append([]string{"mine", "-q"}, args...)...)
	want, err := command.Output()
	check(c.T, err)
	got, err := os.ReadFile(filepath.Join(c.dir, "out"))
	if left, _ := os.ReadDir(c.dir); err != nil || len(want) == 0 || !bytes.Equal(got, want) || len(left) != 2 {
		c.Fatalf("%v: %v, %d bytes, want %d; files %v", args, err, len(got), len(want), left)
	}
	check(c.T, os.Remove(filepath.Join(c.dir, "out")))
	return command.ProcessState
}

// awaitMinedPart returns once a part's first search is finished.
func (c *cluster) awaitMinedPart() {
	for deadline := time.Now().Add(5 * time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if done, _ := filepath.Glob(filepath.Join(c.dir, ".gravel-beam-*/mine-*.done")); len(done) > 0 {
			return
		}
	}
	c.Fatal("no part was mined")
}

// report ends the cluster, and logs what it and the launcher have used.
func (c *cluster) report(launcher, alone *os.ProcessState) {
	cpu := func(p *os.ProcessState) float64 { return (p.UserTime() + p.SystemTime()).Seconds() }
	total, peaks := cpu(launcher), map[*exec.Cmd]string{}
	for _, process := range append(c.workers, c.server) {
		// A child's own figure for its peak starts at this process's size.
		status, _ := os.ReadFile("/proc/" + strconv.Itoa(process.Process.Pid) + "/status")
		peaks[process] = string(regexp.MustCompile(`VmHWM:\s*\d+ kB`).Find(status))
		_, _ = process.Process.Signal(syscall.SIGKILL), process.Wait()
		total += cpu(process.ProcessState)
	}
	c.Logf("CPU: %.1f s in all processes, which is %.1f times that of gravel mine. Job server: %s", total, total/cpu(alone), peaks[c.server])
}

func TestClusterGivesTheBytesOfOneMachine(t *testing.T) {
	c := startCluster(t)
	file := c.input(hiv(t))
	for _, flags := range [][]string{nil, {"--closed", "--where"}, {"--max-edges", "4", "--format", "html"}} {
		args := append([]string{file, "-s", "5%"}, flags...)
		c.launch(args, 4, "", nil)
		c.compare(args)
	}
}

func TestClusterOutlivesAWorkerAndTheLauncher(t *testing.T) {
	c := startCluster(t)
	args := []string{c.input(hiv(t)), "-s", "5%"}
	said, _ := c.launch(args, 16, "deal:", func(*exec.Cmd) {
		c.awaitMinedPart()
		c.mu.Lock()
		defer c.mu.Unlock()
		check(t, c.workers[len(c.workers)-1].Process.Kill())
	})
	if c.compare(args); !strings.Contains(said, "the step mine failed") {
		t.Error("the worker's death went unnoticed")
	}
	c.launch(args, 16, "deal:", func(launcher *exec.Cmd) {
		c.awaitMinedPart()
		check(t, launcher.Process.Kill())
	})
	said, _ = c.launch(args, 16, "", nil)
	if c.compare(args); !regexp.MustCompile(`read: ran 0 .*\ndeal: ran 0 .*\nmine: ran \d+ and reused [1-9]`).MatchString(said) {
		t.Error("finished steps were run again")
	}
}

func TestClusterWithLookAlikes(t *testing.T) {
	c := startCluster(t)
	trees, err := os.ReadFile(testkit.Shared(t, "cases/hard/same-tree60.lg"))
	check(t, err)
	graphs := bytes.Split(hiv(t), []byte("t # "))[1:]
	graphs = append(graphs, slices.Repeat(bytes.Split(trees, []byte("t # "))[1:2], 1900)...)
	testkit.Rand(1).Shuffle(len(graphs), func(i, j int) { graphs[i], graphs[j] = graphs[j], graphs[i] })
	args := []string{c.input([]byte("t # "), bytes.Join(graphs, []byte("t # "))), "-s", "2057"}
	said, launcher := c.launch(args, 64, "", nil)
	if c.report(launcher, c.compare(args)); !strings.Contains(said, "64 parts at support 33") {
		t.Error("there were fewer parts")
	}
}

func TestClusterSharesOneLargeFile(t *testing.T) {
	c := startCluster(t)
	args := []string{c.input(slices.Repeat([][]byte{hiv(t)}, 10)...), "-s", "20%", "--where", "--memory", "256MiB"}
	said, launcher := c.launch(args, 3, "", nil)
	if c.report(launcher, c.compare(args)); !strings.Contains(said, "read: ran 11 ") {
		t.Error("the file was not read in stripes")
	}
}
