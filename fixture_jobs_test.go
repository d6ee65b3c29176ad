package gravel

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/gravel/gravel/internal/mine"
)

// fixtureRings is the input of the stores of stopped jobs, and must stay as it is: rings with
// a tail, whose last vertex tells the class.
func fixtureRings() Input {
	var b strings.Builder
	for n := range 24 {
		size := 3 + n%3
		for v := range size + 3 {
			fmt.Fprintf(&b, "n %d %c\n", v+1, "AAB"[v%3])
		}
		fmt.Fprintf(&b, "n %d end%d\ne 1 %d x\n", size+4, n%2, size)
		for v := 1; v < size+4; v++ {
			fmt.Fprintf(&b, "e %d %d x\n", v, v+1)
		}
		fmt.Fprintf(&b, "g g%d\nx %d\n\n", n, n%2)
	}
	return fromText("nel", b.String())
}

func fixtureJobs() map[string]func(context.Context, Resources) (string, error) {
	search := func(s Selection) func(context.Context, Resources) (string, error) {
		return func(ctx context.Context, r Resources) (string, error) {
			options := Options{Selection: s, Resources: r}.internal()
			options.PruneFrom = 2
			result, err := newResult(mine.Start(ctx, fixtureRings().internal(), options))
			if err != nil {
				return "", err
			}
			return text(result, nil), nil
		}
	}
	return map[string]func(context.Context, Resources) (string, error){
		"mine-closed-v2": search(Selection{Support: "4", Closed: true}),
		"mine-rings-v2":  search(Selection{Support: "4", WholeRings: true}),
		"mine-images-v2": search(Selection{Support: "4", SupportBy: ByImages, Where: true}),
		"contrast-v2": func(ctx context.Context, r Resources) (string, error) {
			findings, err := Contrast(ctx, fixtureRings(), ContrastOptions{Resources: r})
			if err != nil {
				return "", err
			}
			var out strings.Builder
			err = errors.Join(findings.Write(ctx, &out, WriteOptions{}), findings.Close())
			return out.String(), err
		},
		"compress-v2": func(ctx context.Context, r Resources) (string, error) {
			result, err := Compress(ctx, fixtureRings(), CompressOptions{BeamSearch: BeamSearch{Iterations: 2}, Resources: r})
			if err != nil {
				return "", err
			}
			var out strings.Builder
			err = errors.Join(result.Write(ctx, &out, CompressWriteOptions{Instances: true}), result.Close())
			return out.String(), err
		},
		"index-v2": func(ctx context.Context, r Resources) (found string, err error) {
			if _, err := BuildIndex(ctx, fixtureRings(), IndexOptions{Resources: r}); err != nil {
				return "", err
			}
			index := must(OpenIndex(r))
			for answer, err := range index.Query(ctx, fixtureRings(), QueryOptions{}) {
				found += fmt.Sprint(must(answer, err).Count, " ")
			}
			return found, index.Close()
		},
	}
}

func TestCommittedStoresOfStoppedJobsGoOn(t *testing.T) {
	for name, run := range fixtureJobs() {
		t.Run(name, func(t *testing.T) {
			if *rewrite {
				must(0, os.RemoveAll(fixture(name)))
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				_, _ = run(ctx, Resources{Store: fixture(name), Workers: 1, CheckpointEvery: time.Hour, OnProgress: func(p Progress) {
					if p.Level == 4 {
						cancel()
					}
				}})
			}
			dir, notices := copyFixture(t, name), ""
			if s := must(Inspect(dir)); s.Format != 2 || s.State != Interrupted || Check(t.Context(), dir) != nil {
				t.Fatalf("the status is %+v, or the check fails", s)
			}
			got := must(run(t.Context(), Resources{Store: dir, OnNotice: func(message string) { notices += message }}))
			if want := must(run(t.Context(), Resources{Store: t.TempDir()})); got != want || want == "" || !strings.Contains(notices, "resuming") {
				t.Errorf("after %q the result is\n%s\nwant\n%s", notices, got, want)
			}
		})
	}
}
