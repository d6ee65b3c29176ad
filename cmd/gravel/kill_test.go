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

// Each command is interrupted at seeded moments, ever later, until it gets to its end.
func TestEveryCommandCanBeInterrupted(t *testing.T) {
	data := t.TempDir()
	for _, line := range []string{
		"generate --graphs 3000 --vertices 15 --edges 16 --vertex-labels 3 --edge-labels 2 -o set.lg", "mine set.lg -s 5% -o patterns.lg --store run",
		"index set.lg --max-edges 2 --store index",
	} {
		cmd := gravelCommand(t, strings.Fields(line)...)
		cmd.Dir = data
		stdoutOf(t, cmd)
	}
	names := strings.NewReplacer("@", data+"/", "EXAMPLES", filepath.Join(testkit.Root(), "examples"))
	for _, line := range []string{
		"mine @set.lg -s 1% -o out", "export @run --where -o out.html", "resume @run -o out", "features @patterns.lg @set.lg -o out --embeddings out.jsonl --max-embeddings 1",
		"index @set.lg --max-edges 3 --store out", "query @set.lg --store @index --embeddings --limit 2 -o out", "compress @set.lg --max-edges 3 -o out --compressed out.lg",
		"contrast EXAMPLES/screen.csv --class toxic -o out", "convert @set.lg -o out.graphml", "stats @set.lg", "check @run",
		"generate --graphs 20000 --vertices 15 --edges 16 -o out", "from-db EXAMPLES/bakery.sqlite -o out --schema out.dot",
	} {
		t.Run(strings.Fields(line)[0], func(t *testing.T) {
			r := testkit.Rand(1)
			for delay := 8 * time.Millisecond; ; delay += delay / 2 {
				var stderr bytes.Buffer
				cmd := gravelCommand(t, strings.Fields(names.Replace(line))...)
				cmd.Dir, cmd.Stderr = t.TempDir(), &stderr
				if err := cmd.Start(); err != nil {
					t.Fatal(err)
				}
				timer := time.AfterFunc(delay+time.Duration(r.Int64N(int64(delay))), func() { _ = cmd.Process.Signal(os.Interrupt) })
				err := cmd.Wait()
				timer.Stop()
				// Before the program has begun, the signal itself ends it, which a shell reports as 130 too.
				early := !cmd.ProcessState.Exited() && stderr.Len() == 0
				stray, _ := filepath.Glob(filepath.Join(cmd.Dir, ".*"))
				if len(stray) > 0 || err != nil && !early && cmd.ProcessState.ExitCode() != cmdline.ExitInterrupted {
					t.Fatalf("after about %v: %v, the files %v, and\n%s", delay, err, stray, &stderr)
				}
				if err == nil {
					return
				}
			}
		})
	}
}
