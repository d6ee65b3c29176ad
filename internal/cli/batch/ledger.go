package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"

	"github.com/cespare/xxhash/v2"

	"github.com/gravel/gravel/internal/cli/atomicfile"
	"github.com/gravel/gravel/internal/read"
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
	settings := maps.Clone(job.settings)
	for _, incidental := range []string{"name", "memory", "workers", "max-disk", "time-limit", "max-patterns", "progress", "checkpoint-every", "quiet", "prune", "restart"} {
		delete(settings, incidental)
	}
	return digest(ctx, fmt.Sprintf("%q", settings), job.Inputs...)
}

// digest sums up a text and the content of some files. It is empty if any cannot
// be read, or as a pipe could be read only once.
func digest(ctx context.Context, text string, paths ...string) string {
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() && !info.IsDir() {
			return ""
		}
	}
	files, err := read.Resolve(ctx, paths, nil, func() (*os.File, error) { return nil, errors.ErrUnsupported })
	if err != nil {
		return ""
	}
	sum := xxhash.New()
	fmt.Fprintln(sum, text)
	for _, file := range files {
		// A file's name can decide its format and its graph's id.
		fmt.Fprintln(sum, filepath.Base(file.Name), file.Size, file.Digest)
	}
	return fmt.Sprintf("%016x", sum.Sum64())
}

func key(ctx context.Context, job Job, stamp string) string {
	if stamp == "" {
		return ""
	}
	return digest(ctx, stamp, job.Output)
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
