package batch

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/gravel/gravel/internal/base/fault"
)

func readJobs(t *testing.T, text string) ([]Job, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("jobs.toml", []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return Read("jobs.toml")
}

const (
	usual = "support = 9\n[[job]]\ninput = ['é.lg', 'b.lg']\noutput = 'out.lg'\ns = 1.0\nmax_edges = 3\n"
	start = "[[job]]\ninput = 'in.lg'\noutput = 'out.lg'\n"
)

func TestEverySpellingGivesTheSameJob(t *testing.T) {
	wide, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\ufeff"+usual)))
	for name, text := range map[string]string{
		"usual":        usual,
		"Notepad":      "\ufeff" + strings.ReplaceAll(usual, "\n", "\r\n"),
		"UTF-16":       string(wide),
		"Windows-1252": strings.ReplaceAll(usual, "é", "\xe9"),
		"inline":       `job = [{input = ["é.lg", "b.lg"], o = "out.lg", support = 1e0, max-edges = "3"}]`,
	} {
		jobs, err := readJobs(t, text)
		if err != nil || len(jobs) != 1 {
			t.Fatalf("%s gives %v, %v", name, jobs, err)
		}
		if j := jobs[0]; j.Err != nil || fmt.Sprint(j.Inputs, j.Output, j.Flags) != "[é.lg b.lg]out.lg[--max-edges=3 --support=1.0]" {
			t.Errorf("%s gives %+v", name, j)
		}
	}
}

func TestPathsMayStartAtHome(t *testing.T) {
	home, err := os.UserHomeDir()
	if err != nil {
		t.Skip(err)
	}
	if jobs, err := readJobs(t, start+"store = '~/s'"); err != nil || !slices.Equal(jobs[0].Flags, []string{"--store=" + filepath.Join(home, "s")}) {
		t.Errorf("got %+v, %v", jobs, err)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		start + "support = [5, 10]":                    "support cannot be a list",
		start + "max_edges = 2\nmax-edges = 3":         "max-edges and max_edges are the same",
		start + "name = 2024-01-31":                    "put it in quotes",
		start + "[[jobs]]\ninput = 'lost.lg'":          "jobs.toml: [jobs] is unknown",
		"[defaults]\nsupport = 5\n" + start:            "jobs.toml: [defaults] is unknown",
		"[job]\ninput = 'in.lg'":                       "start each with a line [[job]]",
		"[[job]]\ninput = \"C:\\data\"":                "jobs.toml:2: ",
		"[[job]]\ninputs = 'in.lg'\noutput = 'a'":      "the input is missing",
		"[[job]]\ninput = 'in.lg'":                     "the output is missing",
		"[[job]]\ninput = '*.sdf'\noutput = 'a'":       "list the files",
		"[[job]]\ninput = 'in.lg'\noutput = '-'":       "no standard input or output",
		"[[job]]\ninput = 'a'\noutput = './jobs.toml'": "would be overwritten",
		start + "[[job]]\ninput = 'b'\no = './out.lg'": "job 1 writes out.lg too",
	} {
		jobs, err := readJobs(t, text)
		for _, job := range jobs {
			err = cmp.Or(err, job.Err)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(usual)
	f.Add("job = [{input = [[1], {}]}, 2]")
	f.Fuzz(func(t *testing.T, text string) {
		jobs, err := readJobs(t, text)
		if err != nil && !errors.Is(err, fault.ErrInput) && !errors.Is(err, fault.ErrLimit) {
			t.Fatalf("%v does not blame the file", err)
		}
		for _, job := range jobs {
			if job.Err == nil && (len(job.Inputs) == 0 || job.Output == "") {
				t.Fatalf("%+v is accepted", job)
			}
		}
	})
}
