package read_test

import (
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
)

func FuzzAnyFile(f *testing.F) {
	readtest.Fuzz(f, "", "f", nil, readtest.CleanGSpan, readtest.CleanNEL, readtest.CleanSMI, readtest.CleanSDF, readtest.CleanJSON, gzipped(readtest.CleanSubdue), zstdPacked(readtest.CleanSMI, 1<<10), "\xff\xfev\x00 \x001\x00\r\x00", "v 1 \xe9")
}

func BenchmarkRead(b *testing.B) {
	for _, name := range []string{"hiv.lg.gz", "hiv.csv.gz", "nci1.sdf.gz", "dblp.nel.gz"} {
		b.Run(name, func(b *testing.B) {
			found, err := read.Resolve(b.Context(), []string{testkit.Shared(b, "data/"+name)}, nil, nil)
			for err == nil && b.Loop() {
				_, err = read.Each(b.Context(), read.FromFiles(found, format.Options{}), format.Env{Budget: readtest.LeastBudget}, func(*graph.Graph) error { return nil })
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
