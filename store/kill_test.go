package store

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/testkit"
)

// A job in a kept store syncs its request at once, which must not use up the early checkpoint.
func TestCheckpointsComeEarlyAfterAKill(t *testing.T) {
	options := kv.Options{Dir: t.TempDir(), Kind: "test", Interval: time.Hour}
	for _, killed := range []bool{false, true} {
		if killed {
			testkit.Must(0, os.MkdirAll(filepath.Join(options.Dir, workName), 0o777))
		}
		s := testkit.Must(Open(options))
		testkit.Must(0, s.Commit(t.Context(), 1))
		testkit.Must(0, s.Sync(t.Context()))
		if wait := time.Until(time.Unix(0, s.(*database).checkpoint.due.Load())); (wait <= intervalAfterKill) != killed {
			t.Errorf("killed: %v, and the next checkpoint is due in %v", killed, wait)
		}
		testkit.Must(0, s.Close())
	}
}
