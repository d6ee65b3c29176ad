package fromdb

import (
	"os"
	"os/exec"
	"syscall"
	"testing"
)

// nobody runs the servers for root, whom they refuse.
const nobody = 65534

// confine ends a server with the tests, even if they crash.
func confine(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if os.Getuid() == 0 {
		cmd.SysProcAttr.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	}
}

// serverDir returns a folder that the server's user can reach, as it cannot
// reach one of root's own.
func serverDir(tb testing.TB) string {
	tb.Helper()
	if os.Getuid() != 0 {
		return tb.TempDir()
	}
	dir, err := os.MkdirTemp("/tmp", "gravel-dbtest-") //nolint:usetesting // See above.
	must(tb, err)
	tb.Cleanup(func() { must(tb, os.RemoveAll(dir)) })
	must(tb, os.Chown(dir, nobody, nobody))
	return dir
}
