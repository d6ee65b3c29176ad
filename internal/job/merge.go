package job

import (
	"bytes"
	"context"
	"errors"

	"github.com/gravel/gravel/internal/base/kv"
)

// Merged is how far a [Merge] has got, as part of a job's state.
type Merged struct {
	// Run holds what the keys before From gave.
	Run  kv.Run
	From []byte
	Done bool
}

// Merge is the end of a sort, which writes one run and can be continued.
type Merge struct {
	Sorter *kv.Sorter
	// Spilled and Merged point into the job's state. Spilled is where the sorter's runs are kept.
	Spilled *[]kv.Run
	Merged  *Merged
	// Group is the length of the prefix by which keys belong together, or 0 if none do.
	Group int
	// Write puts some groups of records into w, and finishes it.
	Write func(ctx context.Context, w kv.Writer, records kv.Records) (kv.Run, error)
}

// Merge runs m to its end. If the sorter has spilled, it pauses for a commit whenever one is due.
func (j *Job) Merge(ctx context.Context, m Merge) (err error) {
	long := m.Sorter.Spilled()
	for !m.Merged.Done {
		narrowed := false
		if long {
			if _, err = m.Sorter.Flush(); err == nil {
				narrowed, err = m.Sorter.Narrow(ctx)
			}
			if err == nil {
				*m.Spilled, err = m.Sorter.Flush()
			}
		}
		if err == nil && !narrowed {
			err = j.mergeSome(ctx, m, long)
		}
		if err == nil && !m.Merged.Done {
			err = j.Commit(ctx)
		}
		if err != nil {
			return err
		}
	}
	*m.Spilled = nil
	return nil
}

func (j *Job) mergeSome(ctx context.Context, m Merge, pauses bool) (err error) {
	const askEvery = 256
	var group []byte
	taken, w := 0, j.Store.Extend(m.Merged.Run)
	defer w.Discard()
	m.Merged.Run, err = m.Write(ctx, w, func(ctx context.Context, visit func(key, value []byte) error) error {
		err := m.Sorter.DrainFrom(ctx, m.Merged.From, func(key, value []byte) error {
			if taken++; pauses && taken > askEvery && (m.Group == 0 || !bytes.HasPrefix(key, group)) {
				if taken = 0; j.Due() {
					m.Merged.From = bytes.Clone(key)
					return ErrPause
				}
			}
			group = append(group[:0], key[:m.Group]...)
			return visit(key, value)
		})
		if m.Merged.Done = err == nil; errors.Is(err, ErrPause) {
			return nil
		}
		return err
	})
	return err
}

// ErrPause ends a walk early, so that a commit can be made.
var ErrPause = errors.New("a commit is due")
