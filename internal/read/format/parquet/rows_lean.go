//go:build lean

package parquet

import (
	"io"

	"github.com/gravel/gravel/internal/base/fault"
)

// AsCSV fails when it is read, since a lean build spares itself the library.
func AsCSV(io.ReaderAt, int64) io.Reader {
	r, w := io.Pipe()
	w.CloseWithError(fault.New(fault.ErrOption, "this build reads no Parquet: build it without -tags lean"))
	return r
}
