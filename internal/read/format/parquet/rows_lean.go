//go:build lean

package parquet

import (
	"errors"
	"io"
)

// AsCSV fails when it is read, since a lean build spares itself the library.
func AsCSV(io.ReaderAt, int64) io.Reader {
	r, w := io.Pipe()
	w.CloseWithError(errors.New("this build reads no Parquet: build it without -tags lean"))
	return r
}
