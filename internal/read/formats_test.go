package read_test

import (
	"strings"
	"testing"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
)

// Records must come out whole wherever the batches happen to end.
func TestManyBatches(t *testing.T) {
	for _, name := range []string{"gspan", "subdue", "nel", "smi", "sdf", "json"} {
		t.Run(name, func(t *testing.T) {
			set, times := readtest.CleanSets[name], 0
			long := set.With(func(text string) string {
				times = 3 * format.BatchSize / len(text)
				return strings.Repeat(readtest.Replaced("\n", "\r\n")(text), times)
			})
			if got := long.Read(t, format.Options{}); got.Err != nil || got.Graphs+"\n" != strings.Repeat(set.Graphs+"\n", times) {
				t.Errorf("the graphs differ from %d copies of the clean ones; error %v", times, got.Err)
			}
		})
	}
}
