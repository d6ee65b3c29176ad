package gravel

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/vfs"
	"github.com/cockroachdb/pebble/vfs/errorfs"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine"
)

var faults = flag.Int("faults", 4, "the least number of faults that each job meets")

// A longJob writes its result to w.
type longJob func(ctx context.Context, r Resources, w io.Writer) error

// longJobs has each job and search, on input that spans several blocks at every stage.
func longJobs(t *testing.T) map[string]longJob {
	style := testkit.Style{MaxVertices: 7, MaxEdges: 9, VertexLabels: []string{"carbon", "nitrogen"}, EdgeLabels: []string{"a long label for an edge"}, Directed: 0.2, Loops: true}
	set := style.Set(testkit.Rand(1), 1500)
	for i := range set {
		set[i].Class = fmt.Sprint(len(set[i].Edges) > 7)
	}
	in, queries := Files(writeSet(t, set)), Files(writeSet(t, set[:20]))
	search := func(s Selection, mostInstances, pruneFrom int) longJob {
		return func(ctx context.Context, r Resources, w io.Writer) error {
			options := Options{Selection: s, Resources: r}.internal()
			options.MostInstances, options.PruneFrom = mostInstances, pruneFrom
			result, err := newResult(mine.Start(ctx, in.internal(), options))
			if err != nil {
				return err
			}
			_, err = result.Write(ctx, w, WriteOptions{})
			return errors.Join(err, result.Close())
		}
	}
	return map[string]longJob{
		"instances":   search(Selection{Support: "6", MaxEdges: 5, Where: true}, 0, 0),
		"witnesses":   search(Selection{Support: "10", MaxEdges: 5, Where: true}, 1, 0),
		"closed":      search(Selection{Support: "12", Closed: true}, 0, 2),
		"whole rings": search(Selection{Support: "12", WholeRings: true, Maximal: true}, 0, 0),
		"images":      search(Selection{Support: "60", SupportBy: ByImages, MaxEdges: 4, Where: true}, 0, 0),
		"top":         search(Selection{Top: 40}, 0, 0),
		"compress": func(ctx context.Context, r Resources, w io.Writer) error {
			result, err := Compress(ctx, in, CompressOptions{BeamSearch: BeamSearch{Iterations: 2, MaxEdges: 3}, Resources: r})
			if err != nil {
				return err
			}
			return errors.Join(result.Write(ctx, w, CompressWriteOptions{Instances: true}), result.Close())
		},
		"contrast": func(ctx context.Context, r Resources, w io.Writer) error {
			findings, err := Contrast(ctx, in, ContrastOptions{Comparison: Comparison{MaxEdges: 3}, Resources: r})
			if err != nil {
				return err
			}
			return errors.Join(findings.Write(ctx, w, WriteOptions{}), findings.Close())
		},
		"features": func(ctx context.Context, r Resources, w io.Writer) error {
			matrix, err := Features(ctx, queries, in, FeatureOptions{Resources: r})
			if err != nil {
				return err
			}
			return errors.Join(matrix.WriteCSV(ctx, w), matrix.Close())
		},
		"index": func(ctx context.Context, r Resources, w io.Writer) error {
			summary, err := BuildIndex(ctx, in, IndexOptions{MaxEdges: 3, Resources: r})
			for _, l := range summary.Levels {
				fmt.Fprintln(w, l.Frequent, l.Kept)
			}
			return err
		},
	}
}

// A mishap strikes at a write, and at each after it. It ends its job with the error.
type mishap struct {
	strike func(disk *vfs.MemFS, cancel func(), first bool) error
	ends   error
}

var faultKinds = map[string]mishap{
	"power loss": {func(disk *vfs.MemFS, cancel func(), _ bool) error {
		disk.SetIgnoreSyncs(true)
		cancel()
		return nil
	}, context.Canceled},
	"kill":      {func(*vfs.MemFS, func(), bool) error { return syscall.EIO }, syscall.EIO},
	"full disk": {func(*vfs.MemFS, func(), bool) error { return syscall.ENOSPC }, ErrDiskFull},
	"one failed write": {func(_ *vfs.MemFS, _ func(), first bool) error {
		if first {
			return syscall.EIO
		}
		return nil
	}, syscall.EIO},
}

// Each job runs again and again over a simulated disk, with a checkpoint at every chance and a
// fault at a random write. A kill is a disk that takes no more writes, and keeps those it has.
func TestFaultsNeverChangeTheResult(t *testing.T) {
	defer func(usual func(*workspace.Resources)) { adjust = usual }(adjust)
	usual, met := adjust, map[string]int{}
	for name, job := range longJobs(t) {
		var want strings.Builder
		adjust = usual
		must(0, job(t.Context(), Resources{Store: t.TempDir()}, &want))
		for seed := 0; met[name] < *faults; seed++ {
			r, disk, dir := testkit.Rand(seed), vfs.NewStrictMem(), "/"+filepath.Base(t.Name())
			must(0, disk.MkdirAll(dir, 0o777))
			must(0, must(disk.OpenDir("/")).Sync())
			for try := 0; ; try++ {
				kind := []string{"power loss", "kill", "full disk", "one failed write"}[(seed+try)%4]
				ctx, cancel := context.WithCancel(t.Context())
				var writesLeft atomic.Int64
				writesLeft.Store(int64(r.IntN(500 + try*1200 / *faults)))
				faulty := errorfs.Wrap(disk, errorfs.InjectorFunc(func(op errorfs.Op, _ string) error {
					if op.OpKind() != errorfs.OpKindWrite {
						return nil
					} else if left := writesLeft.Add(-1); left < 0 {
						return faultKinds[kind].strike(disk, cancel, left == -1)
					}
					return nil
				}))
				adjust = func(own *workspace.Resources) {
					own.AdjustStore = func(o *kv.Options) { o.Simulated = faulty }
					own.AdjustBudget = func(b *budget.Budget) { *b = budget.Tiny(1<<(20+seed%3), 1+try%3) }
				}
				resources := Resources{Store: dir, CheckpointEvery: time.Nanosecond}
				if met[name] >= *faults {
					resources.CheckpointEvery = time.Hour
					writesLeft.Store(math.MaxInt)
				}
				var got strings.Builder
				err := job(ctx, resources, &got)
				if cancel(); err == nil && got.String() == want.String() && want.Len() > 0 {
					break
				} else if !errors.Is(err, faultKinds[kind].ends) || try > 300 {
					t.Fatalf("%s, seed %d, try %d, %s: got the error %v and %d bytes, want %d", name, seed, try, kind, err, got.Len(), want.Len())
				}
				if met[name]++; kind == "power loss" {
					disk.ResetToSyncedState()
					disk.SetIgnoreSyncs(false)
				}
			}
		}
	}
	t.Log("faults met:", met)
}

func TestEveryJobStopsAtItsTimeLimit(t *testing.T) {
	for name, job := range longJobs(t) {
		var want, got strings.Builder
		must(0, job(t.Context(), Resources{Store: t.TempDir()}, &want))
		r := Resources{Store: t.TempDir(), TimeLimit: time.Nanosecond}
		if err := job(t.Context(), r, &got); !errors.Is(err, ErrStopped) && !strings.HasPrefix(got.String(), "# partial result") {
			t.Errorf("%s: got the error %v and %.50q", name, err, got.String())
		}
		got.Reset()
		if must(0, job(t.Context(), Resources{Store: r.Store}, &got)); got.String() != want.String() {
			t.Errorf("%s: the continued job's result differs", name)
		}
	}
}

// keptOutput holds the start of an output, as a killed process left it.
type keptOutput struct {
	strings.Builder
	patterns int
	marks    map[int]int
}

func (o *keptOutput) Resume(string) (int, error) { return o.patterns, nil }
func (o *keptOutput) Mark(patterns int)          { o.marks[patterns] = o.Len() }

func TestAnOutputGoesOnFromAnyMark(t *testing.T) {
	result := must(Mine(t.Context(), Files("examples/molecules.lg"), Options{Selection: Selection{Support: "1", MaxEdges: 9}}))
	defer result.Close()
	for _, format := range []string{"csv", "graphml"} {
		whole := &keptOutput{marks: map[int]int{}}
		totals := must(result.Write(t.Context(), whole, WriteOptions{Format: format}))
		for patterns, size := range whole.marks {
			rest := &keptOutput{patterns: patterns, marks: map[int]int{}}
			if again := must(result.Write(t.Context(), rest, WriteOptions{Format: format})); len(whole.marks) < 2 || again != totals || rest.String() != whole.String()[size:] {
				t.Errorf("%s: what follows pattern %d differs", format, patterns)
			}
		}
	}
}
