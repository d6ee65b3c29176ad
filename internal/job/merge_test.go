package job

import (
	"context"
	"encoding/binary"
	"errors"
	"testing"
	"time"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/store"
)

// Each life of the job ends in the middle of its second part.
func TestAMergeGoesOnWhereItWasKilled(t *testing.T) {
	const records = 3000
	options, errKilled := kv.Options{Dir: t.TempDir(), Kind: "test", Interval: time.Nanosecond}, errors.New("killed")
	for life, written := 0, 0; ; life++ {
		var state struct {
			Spilled []kv.Run
			Merged  Merged
		}
		j := &Job{Store: testkit.Must(store.Open(options)), State: &state}
		testkit.Must(j.Store.State(&state))
		sorter, parts := kv.NewSorter(j.Store, state.Spilled...), 0
		if feed := sorter.Feed(1500); life == 0 {
			for _, n := range testkit.Rand(1).Perm(records) {
				testkit.Must(0, feed.Add(binary.BigEndian.AppendUint32(nil, uint32(n)), nil))
			}
		}
		err := j.Merge(t.Context(), Merge{Sorter: sorter, Spilled: &state.Spilled, Merged: &state.Merged, Write: func(ctx context.Context, w kv.Writer, sorted kv.Records) (kv.Run, error) {
			if parts++; parts == 2 {
				return kv.Run{}, errors.Join(errKilled, j.Store.Sync(ctx))
			}
			testkit.Must(0, sorted(ctx, func(key, value []byte) error {
				if written++; int(binary.BigEndian.Uint32(key)) != written-1 {
					t.Fatalf("record %d has the key %v", written, key)
				}
				return w.Put(key, value)
			}))
			return w.Finish()
		}})
		if err == nil {
			testkit.Must(0, errors.Join(j.Commit(t.Context()), j.Store.Check(t.Context())))
		}
		if testkit.Must(0, j.Store.Close()); !errors.Is(err, errKilled) {
			if err != nil || life < 5 || state.Merged.Run.Entries != records {
				t.Errorf("life %d ends with %d records and the error %v", life, state.Merged.Run.Entries, err)
			}
			return
		}
	}
}
