//go:build unix && !lean

package main

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gravel/gravel/internal/cli/cmdline"
)

// TestFromDBHidesThePassword interrupts the command while it waits for a silent
// server, and then runs it again with that server gone.
func TestFromDBHidesThePassword(t *testing.T) {
	for _, scheme := range []string{"postgres", "mysql"} {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		run := func(meanwhile func(*os.Process), code int, want string) {
			var stderr strings.Builder
			cmd := exec.CommandContext(t.Context(), "gravel", "from-db", scheme+"://me:s3cret@"+listener.Addr().String()+"/shop", "-o", "out.lg")
			cmd.Dir, cmd.Stderr = t.TempDir(), &stderr
			cmd.Env = []string{"HOME=" + cmd.Dir, "PGPASSFILE=" + os.DevNull, "GORACE=atexit_sleep_ms=0"}
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			meanwhile(cmd.Process)
			_ = cmd.Wait() // The exit code is checked below.
			left, _ := os.ReadDir(cmd.Dir)
			if got := stderr.String(); cmd.ProcessState.ExitCode() != code || !strings.Contains(got, want) || strings.Contains(got, "s3cret") || len(left) > 0 {
				t.Errorf("%s: %v, files %v, and:\n%s", scheme, cmd.ProcessState, left, got)
			}
		}
		run(func(p *os.Process) {
			conn, err := listener.Accept()
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { conn.Close() })
			if err := p.Signal(os.Interrupt); err != nil {
				t.Fatal(err)
			}
		}, cmdline.ExitInterrupted, "interrupted")
		listener.Close()
		run(func(*os.Process) {}, cmdline.ExitFailed, "connection refused")
	}
}

func TestNamesCannotCommandTheTerminal(t *testing.T) {
	const escape = "\x1b"
	dir := t.TempDir()
	for name, text := range map[string]string{
		"s.sql": `CREATE TABLE "a` + escape + `[2J" (b BLOB)`, "a" + escape + "[2J.csv": "b\n00\n", "other" + escape + "[2J.csv": "",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	cmd := exec.CommandContext(t.Context(), "gravel", "from-db", ".", "--ddl", "s.sql", "-o", "out.lg", "--schema", "-")
	cmd.Dir = dir
	if said, err := cmd.CombinedOutput(); err != nil || strings.Count(string(said), "[2J") < 3 || strings.Contains(string(said), escape) {
		t.Errorf("got the error %v and %q", err, said)
	}
}
