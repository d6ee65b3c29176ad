package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gravel/gravel/internal/base/testkit"
)

// gravelCommand runs this test binary as gravel, with a cache of its own.
func gravelCommand(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "gravel", args...)
	cmd.Env = append(os.Environ(), "XDG_CACHE_HOME="+t.TempDir(), "GORACE=atexit_sleep_ms=0")
	return cmd
}

func stdoutOf(t *testing.T, cmd *exec.Cmd) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd.Args, err, &stderr)
	}
	return out
}

func contentOf(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestKnownAnswers(t *testing.T) {
	if testing.Short() {
		t.Skip("large cases")
	}
	tool := filepath.Join(t.TempDir(), "fingerprint")
	stdoutOf(t, exec.Command("go", "build", "-o", tool, testkit.Shared(t, "tools/fingerprint.go")))
	fingerprint := func(t *testing.T, flags string, patterns []byte) []byte {
		cmd := exec.Command(tool)
		if strings.Contains(flags, "--directed") {
			cmd.Args = append(cmd.Args, "-directed")
		}
		cmd.Stdin = bytes.NewReader(patterns)
		return stdoutOf(t, cmd)
	}
	verify := func(input, flags string, want func(*testing.T) []byte) {
		t.Run(input+" "+flags, func(t *testing.T) {
			patterns := stdoutOf(t, gravelCommand(t, append([]string{"mine", testkit.Shared(t, input)}, strings.Fields(flags)...)...))
			if got, want := fingerprint(t, flags, patterns), want(t); !bytes.Equal(got, want) {
				t.Errorf("got\n%swant\n%s", got, want)
			}
		})
	}
	for _, row := range strings.Split(strings.TrimSpace(string(contentOf(t, testkit.Shared(t, "cases/cases.tsv")))), "\n")[1:] {
		fields := strings.Split(row, "\t")
		verify("cases/"+fields[0]+".lg", fields[1], func(t *testing.T) []byte {
			return fingerprint(t, fields[1], contentOf(t, testkit.Shared(t, "cases/"+fields[0]+".expected.lg")))
		})
	}
	for _, c := range [][3]string{
		{"chemical_340.lg", "-s 17", "chemical_340.s17"},
		{"chemical_340.lg", "-s 7 --memory 64MiB", "chemical_340.s7"},
		{"chemical_340.lg", "-s 34 --directed", "chemical_340.s34.directed"},
		{"chemical_340.lg", "-s 68 --closed", "chemical_340.s68.closed"},
		{"chemical_340.lg", "-s 68 --maximal", "chemical_340.s68.maximal"},
		{"compound_422.lg", "-s 43 --prune repository", "compound_422.s43"},
		{"nci1.lg.gz", "-s 10%", "nci1.s359"},
		{"hiv.lg.gz", "-s 5%", "hiv.s2057"},
		{"dblp.lg.gz", "-s 20 --max-edges 4", "dblp.s20.max4"},
		{"single/yeast.lg.gz", "-s 100 --support-by images --max-vertices 5", "yeast.s100.images.vertices5"},
		{"single/hprd.lg.gz", "-s 100 --support-by images --max-vertices 5 --memory 64MiB", "hprd.s100.images.vertices5"},
		{"single/citeseer.lg.gz", "-s 100 --support-by images --max-vertices 6", "citeseer.s100.images.vertices6"},
		{"single/wordnet.lg.gz", "-s 2000 --support-by images --max-vertices 4", "wordnet.s2000.images.vertices4"},
		{"proteins.lg.gz", "-s 500", "proteins.s500"},
		{"imdb.lg.gz", "-s 500 --max-edges 7 --memory 64MiB", "imdb.s500.max7"},
	} {
		verify("data/"+c[0], c[1], func(t *testing.T) []byte { return contentOf(t, testkit.Shared(t, "expected/"+c[2]+".txt")) })
	}
}

func TestHardCases(t *testing.T) {
	for _, c := range []struct {
		name, flags string
		patterns    int
	}{{"limbs200", "-s 2 --max-edges 8", 176}, {"two-hubs16", "-s 2", 460}} {
		out := stdoutOf(t, gravelCommand(t, append([]string{"mine", testkit.Shared(t, "cases/hard/"+c.name+".lg")}, strings.Fields(c.flags)...)...))
		if got := bytes.Count(out, []byte("t # ")); got != c.patterns {
			t.Errorf("%s has %d patterns, want %d", c.name, got, c.patterns)
		}
	}
}
