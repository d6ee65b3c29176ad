// Package packing reads an output's name, and compresses the output if that is asked for.
package packing

import (
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/gravel/gravel/internal/base/fault"
)

func last(name string) string { return strings.ToLower(filepath.Ext(name)) }

// Wanted reports whether a name ends in .gz or .zst.
func Wanted(name string) bool { return last(name) == ".gz" || last(name) == ".zst" }

// Extension returns a name's extension under that of compression, in lower case.
func Extension(name string) string {
	if Wanted(name) {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	return last(name)
}

// Check refuses a name that promises a compression which is not written.
func Check(name string) error {
	switch last(name) {
	case ".bz2", ".xz", ".zip":
		return fault.New(fault.ErrOption, "%s cannot be written: end its name in .gz or .zst to compress it", name)
	}
	return nil
}

// For returns write, with its bytes compressed if the name wants that.
func For(name string, write func(io.Writer) error) func(io.Writer) error {
	if !Wanted(name) {
		return write
	}
	return func(w io.Writer) error {
		var packer io.WriteCloser = gzip.NewWriter(w)
		if last(name) == ".zst" {
			// Only an option that is out of range is an error.
			packer, _ = zstd.NewWriter(w, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<20), zstd.WithLowerEncoderMem(true), zstd.WithZeroFrames(true))
		}
		if err := write(packer); err != nil {
			return err
		}
		return packer.Close()
	}
}

// Misleads reports whether an extension is that of a format which Gravel never
// writes, or one of the others.
func Misleads(extension string, others ...string) bool {
	return slices.Contains(append(others, ".sdf", ".sd", ".mol", ".mol2", ".smi", ".smiles", ".nel", ".gml", ".gexf", ".xlsx", ".parquet"), extension)
}
