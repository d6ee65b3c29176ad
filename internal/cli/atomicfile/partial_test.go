package atomicfile

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/gravel/gravel/internal/base/testkit"
)

func TestAKilledOutputIsContinuedOnlyWithTheSameContent(t *testing.T) {
	usual := markEvery
	defer func() { markEvery = usual }()
	markEvery = 0
	for content, want := range map[string]string{"same": "ab-rest", "other": "-rest", "": "-rest"} {
		dir := t.TempDir()
		target := testkit.Must(Check(filepath.Join(dir, "out")))
		killed := testkit.Must(target.begin())
		testkit.Must(killed.Resume("same"))
		testkit.Must(io.WriteString(killed, "ab"))
		killed.Mark(2)
		testkit.Must(io.WriteString(killed, "c, which is not marked"))
		_, _ = killed.file.Close(), killed.lock.Close()

		items := 0
		testkit.Must(0, target.Write(func(w io.Writer) (err error) {
			if content != "" {
				items = testkit.Must(w.(*partial).Resume(content))
			}
			_, err = io.WriteString(w, "-rest")
			return err
		}))
		if got := testkit.Must(os.ReadFile(filepath.Join(dir, "out"))); string(got) != want || items != len(want)-5 || len(testkit.Must(os.ReadDir(dir))) != 1 {
			t.Errorf("%q: got %q after %d items, want %q and no other file", content, got, items, want)
		}
	}
}
