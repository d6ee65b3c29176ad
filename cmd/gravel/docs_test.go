//go:build unix

package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/gravel/gravel/internal/base/testkit"
)

func pages(t *testing.T) []string {
	top, _ := filepath.Glob(filepath.Join(testkit.Root(), "*.md"))
	docs, _ := filepath.Glob(filepath.Join(testkit.Root(), "docs", "*.md"))
	guides, _ := filepath.Glob(filepath.Join(testkit.Root(), "docs", "guides", "*.md"))
	if len(top) == 0 || len(docs) == 0 || len(guides) == 0 {
		t.Fatal("the docs are missing")
	}
	return slices.Concat(top, docs, guides)
}

// runBeside runs a script in a fresh folder with a copy of the examples, and returns what it prints.
func runBeside(t *testing.T, script []byte) []byte {
	cmd := exec.CommandContext(t.Context(), "bash", "-e", "-o", "pipefail", "-x", "-c", string(script))
	cmd.Dir, cmd.Env = t.TempDir(), gravelCommand(t).Env
	if err := os.CopyFS(filepath.Join(cmd.Dir, "examples"), os.DirFS(filepath.Join(testkit.Root(), "examples"))); err != nil {
		t.Fatal(err)
	}
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out[max(0, len(out)-1500):])
	}
	return out
}

// checkShown holds a guide's text blocks to what its commands print. Each line must begin one of those, in order.
func checkShown(t *testing.T, page, printed []byte) {
	for _, block := range regexp.MustCompile("(?ms)^```text\n(.*?)\n^```").FindAllSubmatch(page, -1) {
		for line := range bytes.SplitSeq(block[1], []byte("\n")) {
			if _, rest, found := bytes.Cut(printed, append([]byte("\n"), line...)); found {
				printed = rest
			} else if string(line) != "..." {
				t.Fatalf("the guide shows %q, where this is left:%.1500s", line, printed)
			}
		}
	}
}

func TestCommandsInTheDocsWork(t *testing.T) {
	if testing.Short() {
		t.Skip("runs many commands")
	}
	blocks := regexp.MustCompile("(?ms)^```sh\n(.*?)^```")
	for _, page := range pages(t) {
		var script []byte
		for _, block := range blocks.FindAllSubmatch(contentOf(t, page), -1) {
			script = append(script, block[1]...)
		}
		// The binary under test stands in for a build, and the tests do not run themselves.
		script = bytes.ReplaceAll(script, []byte("go run -pgo=off -tags lean ./cmd/gravel"), []byte("gravel"))
		script = regexp.MustCompile(`(?m)^scripts/test.*$`).ReplaceAll(script, nil)
		if len(script) > 0 {
			t.Run(filepath.Base(page), func(t *testing.T) {
				t.Parallel()
				if printed := runBeside(t, script); filepath.Base(filepath.Dir(page)) == "guides" {
					checkShown(t, contentOf(t, page), printed)
				}
			})
		}
	}
}

func TestLinksInTheDocsLeadSomewhere(t *testing.T) {
	links := regexp.MustCompile(`\]\(([\w./-]+)(#[^)]*)?\)`)
	for _, page := range pages(t) {
		for _, link := range links.FindAllSubmatch(contentOf(t, page), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), string(link[1]))); err != nil {
				t.Errorf("%s: %v", filepath.Base(page), err)
			}
		}
	}
}

func TestEveryHelpHasAnExample(t *testing.T) {
	for _, command := range newApp().VisibleCommands() {
		if help := stdoutOf(t, gravelCommand(t, command.Name, "--help")); !regexp.MustCompile(`(?s)Examples?:.*gravel ` + command.Name).Match(help) {
			t.Errorf("gravel %s --help has no example", command.Name)
		}
	}
}

func TestReadmeGivesItsExampleTheRightCount(t *testing.T) {
	found := stdoutOf(t, gravelCommand(t, "mine", filepath.Join(testkit.Root(), "examples", "molecules.lg"), "--support", "50%", "--min-edges", "6"))
	support := regexp.MustCompile(`^t # 0 \* (\d+)`).FindSubmatch(found)
	if support == nil || !bytes.Contains(contentOf(t, filepath.Join(testkit.Root(), "README.md")), fmt.Appendf(nil, "in %s of 20", support[1])) {
		t.Errorf("the README does not give the support of\n%s", found)
	}
}
