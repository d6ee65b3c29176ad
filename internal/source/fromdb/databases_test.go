package fromdb

import (
	"database/sql"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	_ "github.com/go-sql-driver/mysql" // registers "mysql"
	_ "modernc.org/sqlite"             // registers "sqlite"

	"github.com/gravel/gravel/internal/base/testkit"
)

// User and Password log in to every server, and may only read.
const (
	User     = "reader"
	Password = "s3cr@t/w#rd?"
)

// Database is a database that a test has made.
type Database struct {
	// URL has no password.
	URL string
	// Exec runs statements as the owner.
	Exec func(tb testing.TB, script string)
}

// Server is a running server.
type Server struct {
	// Address is its host and port.
	Address string
	// Create makes a database from a script, which quotes names in double quotes.
	// In PostgreSQL the database's options may follow its name.
	Create func(tb testing.TB, name, script string) Database
}

func execWith(driver, source string) func(testing.TB, string) {
	return func(tb testing.TB, script string) {
		tb.Helper()
		db, err := sql.Open(driver, source)
		must(tb, err)
		defer db.Close()
		_, err = db.ExecContext(tb.Context(), script)
		must(tb, err)
	}
}

// SQLite makes a database file from a script.
func SQLite(tb testing.TB, script string) Database {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "test.sqlite")
	d := Database{URL: "sqlite:" + path, Exec: execWith("sqlite", path+"?_pragma=synchronous(off)")}
	d.Exec(tb, script)
	return d
}

// findTool looks on the PATH, and then where Debian keeps the servers.
func findTool(tb testing.TB, tool, product string) string {
	tb.Helper()
	if testing.Short() {
		tb.Skip("starts a database server")
	}
	versions, _ := filepath.Glob("/usr/lib/postgresql/*/bin/" + tool)
	for _, candidate := range append([]string{tool, "/usr/sbin/" + tool}, versions...) {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	testkit.MissingTool(tb, product)
	return ""
}

// home is a server's folder and port.
type home struct {
	tb        testing.TB
	dir, port string
}

func newHome(tb testing.TB) home {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(tb, err)
	defer listener.Close()
	return home{tb, serverDir(tb), strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)}
}

func (h home) path(name string) string { return filepath.Join(h.dir, name) }

func (h home) address() string { return "127.0.0.1:" + h.port }

func (h home) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env = h.dir, []string{"PATH=" + os.Getenv("PATH"), "HOME=" + h.dir, "TMPDIR=" + h.dir, "LC_ALL=C"}
	confine(cmd)
	return cmd
}

func (h home) run(name string, args ...string) {
	h.tb.Helper()
	if out, err := h.command(name, args...).CombinedOutput(); err != nil {
		h.tb.Fatalf("%s: %v\n%s", name, err, out)
	}
}

// serve starts a server, waits until its log has the text ready, and stops it
// with the given signal at the end of the test.
func (h home) serve(ready string, stop os.Signal, name string, args ...string) {
	h.tb.Helper()
	log, err := os.Create(h.path("log"))
	must(h.tb, err)
	defer log.Close()
	cmd := h.command(name, args...)
	cmd.Stdout, cmd.Stderr = log, log
	must(h.tb, cmd.Start())
	ended := make(chan struct{})
	go func() {
		_ = cmd.Wait()
		close(ended)
	}()
	h.tb.Cleanup(func() {
		if cmd.Process.Signal(stop) != nil {
			_ = cmd.Process.Kill()
		}
		<-ended
	})
	for deadline := time.After(2 * time.Minute); ; {
		text, _ := os.ReadFile(log.Name())
		if strings.Contains(string(text), ready) {
			return
		}
		select {
		case <-time.After(20 * time.Millisecond):
			continue
		case <-ended:
		case <-deadline:
		}
		text, _ = os.ReadFile(log.Name())
		h.tb.Fatalf("%s did not start:\n%s", name, text)
	}
}

func (h home) url(scheme, name string) string {
	return fmt.Sprintf("%s://%s@%s/%s", scheme, User, h.address(), name)
}
