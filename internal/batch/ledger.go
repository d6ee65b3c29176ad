package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/gravel/gravel/internal/atomicfile"
	"github.com/gravel/gravel/internal/input"
)

// Ledger records finished jobs in a file beside the jobs' own. A job counts as
// finished while its settings, its input and its output are unchanged.
type Ledger struct {
	path string
	// patterns gives the number of patterns under each finished job's stamp.
	patterns map[string]int
}

// OpenLedger reads the ledger of a file of jobs. Without a readable one, no job
// is finished.
func OpenLedger(jobsPath string) *Ledger {
	l := &Ledger{path: jobsPath + ".done"}
	if data, err := os.ReadFile(l.path); err != nil || json.Unmarshal(data, &l.patterns) != nil || l.patterns == nil {
		l.patterns = map[string]int{}
	}
	return l
}

// Stamp digests what decides a job's results: its input and its settings, less
// those that only say how to get there. It is empty if the input is not plain files.
func Stamp(ctx context.Context, job Job) string {
	incidental := []string{"--memory", "--workers", "--max-disk", "--checkpoint-every", "--quiet", "--prune", "--restart"}
	return digest(ctx, job.Inputs, slices.DeleteFunc(slices.Clone(job.Flags), func(flag string) bool {
		name, _, _ := strings.Cut(flag, "=")
		return slices.Contains(incidental, name) || name == "--store" || name == "--log"
	}))
}

func digest(ctx context.Context, paths, settings []string) string {
	files, err := input.Resolve(ctx, paths, nil, func() (*os.File, error) { return nil, errors.ErrUnsupported })
	if err != nil {
		return ""
	}
	sum := xxhash.New()
	fmt.Fprintf(sum, "%q", settings)
	for _, file := range files {
		fmt.Fprintln(sum, file.Size, file.Digest)
	}
	return fmt.Sprintf("%016x", sum.Sum64())
}

func key(ctx context.Context, job Job, stamp string) string {
	if info, err := os.Stat(job.Output); stamp == "" || err != nil || !info.Mode().IsRegular() {
		return ""
	}
	return stamp + digest(ctx, []string{job.Output}, []string{filepath.Base(job.Output)})
}

// Finished reports whether a job with the given stamp is finished, and how many
// patterns it wrote.
func (l *Ledger) Finished(ctx context.Context, job Job, stamp string) (patterns int, ok bool) {
	patterns, ok = l.patterns[key(ctx, job, stamp)]
	return patterns, ok
}

// Record notes a finished job, with the stamp taken before it ran.
func (l *Ledger) Record(ctx context.Context, job Job, stamp string, patterns int) error {
	finished := key(ctx, job, stamp)
	if finished == "" {
		return nil
	}
	l.patterns[finished] = patterns
	target, err := atomicfile.Check(l.path)
	if err != nil {
		return err
	}
	return target.Write(func(w io.Writer) error { return json.NewEncoder(w).Encode(l.patterns) })
}
