//go:build unix

package main

import (
	"bufio"
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/cli/cmdline"
)

// slowJob returns a mine command of many levels, and its right output.
func slowJob(t *testing.T) (args []string, want []byte) {
	args = []string{"mine", filepath.Join(testkit.Root(), "examples", "molecules.lg"), "--support", "1", "--where"}
	return args, stdoutOf(t, gravelCommand(t, args...))
}

func TestKilledRunWritesTheSameBytes(t *testing.T) {
	args, want := slowJob(t)
	out := filepath.Join(t.TempDir(), "out.lg")
	args = append(args, "-o", out, "--checkpoint-every", "1ns")
	r, env := testkit.Rand(1), gravelCommand(t).Env
	var stderr bytes.Buffer
	for try := 0; ; try++ {
		cmd := gravelCommand(t, args...)
		cmd.Env, cmd.Stderr = env, &stderr
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		// The delays grow, so a slow machine gets there too.
		timer := time.AfterFunc(time.Duration(r.IntN(20+5*try))*time.Millisecond, func() { _ = cmd.Process.Kill() })
		err := cmd.Wait()
		if timer.Stop(); err == nil {
			break
		}
		if cmd.ProcessState.Exited() {
			t.Fatalf("%v\n%s", err, &stderr)
		}
		if got, err := os.ReadFile(out); err == nil && !bytes.Equal(got, want) {
			t.Fatal("a killed run left part of its output")
		}
	}
	if !bytes.Equal(contentOf(t, out), want) {
		t.Errorf("the output differs from an unbroken run's\n%s", &stderr)
	}
}

func TestSignalStopsResumably(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		args, want := slowJob(t)
		dir := filepath.Join(t.TempDir(), "a store")
		cmd := gravelCommand(t, append(args, "--store", dir, "--restart")...)
		// Nobody reads the output yet, so the run cannot end before the signal.
		stdout, _ := cmd.StdoutPipe()
		stderr, _ := cmd.StderrPipe()
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		lines, last := bufio.NewScanner(stderr), ""
		lines.Scan()
		if err := cmd.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		for lines.Scan() {
			last = lines.Text()
		}
		_ = cmd.Wait()
		if stdout.Close(); cmd.ProcessState.ExitCode() != cmdline.ExitInterrupted || !strings.HasSuffix(last, "--where --store '"+dir+"'") {
			t.Fatalf("exit code %d after the line %q", cmd.ProcessState.ExitCode(), last)
		}
		if !bytes.Equal(stdoutOf(t, gravelCommand(t, "resume", dir)), want) {
			t.Error("the resumed run's output differs")
		}
	}
}

func TestClosedPipeEndsQuietly(t *testing.T) {
	args, _ := slowJob(t)
	cmd := gravelCommand(t, append(args, "--quiet")...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	stdout.Close()
	if err := cmd.Wait(); err != nil || stderr.Len() > 0 {
		t.Errorf("got %v and %q", err, &stderr)
	}
}
