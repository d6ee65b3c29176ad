// Package parquet shows a Parquet file as CSV, so that whatever reads tables reads these too.
package parquet

import "io"

// Is reports whether a file starts as Parquet does.
func Is(file io.ReaderAt) bool {
	magic := make([]byte, 5)
	_, err := file.ReadAt(magic, 0)
	return err == nil && string(magic[:4]) == "PAR1" && (magic[4] < ' ' && magic[4] != '\n' && magic[4] != '\r' && magic[4] != '\t')
}
