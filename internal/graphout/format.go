package graphout

import (
	"cmp"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/gravel/gravel/internal/fault"
)

// Format is a way to write graphs to one stream.
type Format struct {
	Name string

	extensions  []string
	start       func(io.Writer) Writer
	compression string
}

var formats = []Format{
	{Name: "gspan", extensions: []string{".lg"}, start: NewGSpan},
	{Name: "subdue", extensions: []string{".g"}, start: NewSubdue},
	{Name: "graphml", extensions: []string{".graphml", ".xml"}, start: NewGraphML},
	{Name: "jsonl", extensions: []string{".jsonl", ".ndjson"}, start: func(w io.Writer) Writer { return newNodeLink(w, false) }},
	{Name: "json", extensions: []string{".json"}, start: func(w io.Writer) Writer { return newNodeLink(w, true) }},
	{Name: "csv", extensions: []string{".csv"}, start: func(w io.Writer) Writer { return newEdgeList(w, ',') }},
	{Name: "tsv", extensions: []string{".tsv"}, start: func(w io.Writer) Writer { return newEdgeList(w, '\t') }},
}

// foreignExtensions would mislead on a file of gSpan text.
var foreignExtensions = strings.Fields(".sdf .sd .mol .mol2 .smi .smiles .nel .gml .gexf .dot .gv .net .xlsx .parquet")

// Names lists the formats, for help and messages.
func Names() string {
	var names []string
	for _, f := range formats {
		names = append(names, f.Name)
	}
	return strings.Join(names, ", ")
}

// Choose returns the named format, or else the one of the path's extension, or
// else gSpan text. A path that ends in .gz or .zst asks for compression.
func Choose(name, path string) (Format, error) {
	lower, compression := strings.ToLower(path), ""
	extension := filepath.Ext(lower)
	switch extension {
	case ".gz", ".zst":
		compression, extension = extension, filepath.Ext(strings.TrimSuffix(lower, extension))
	case ".bz2", ".xz", ".zip":
		return Format{}, fault.New(fault.ErrOption, "%s cannot be written: end its name in .gz or .zst to compress it", path)
	}
	at := slices.IndexFunc(formats, func(f Format) bool {
		return f.Name == strings.ToLower(name) || slices.Contains(f.extensions, cmp.Or(name, extension))
	})
	switch {
	case at < 0 && name != "":
		return Format{}, fault.New(fault.ErrOption, "--format %s is unknown: give one of %s", name, Names())
	case at < 0 && slices.Contains(foreignExtensions, extension):
		return Format{}, fault.New(fault.ErrOption, "Gravel does not write %s files: give another extension, or --format with one of %s", extension, Names())
	}
	f := formats[max(at, 0)]
	f.compression = compression
	return f, nil
}

// New returns a writer of the format. Only "csv" and "tsv" hold anything of a
// graph in memory: its vertices' labels. So does "subdue" its vertices' ids,
// unless they count up from 0 or 1.
func (f Format) New(w io.Writer) Writer {
	var packer io.WriteCloser
	switch f.compression {
	case ".gz":
		packer = gzip.NewWriter(w)
	case ".zst":
		// Only an option that is out of range is an error.
		packer, _ = zstd.NewWriter(w, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<20), zstd.WithLowerEncoderMem(true), zstd.WithZeroFrames(true))
	default:
		return f.start(w)
	}
	return compressedWriter{f.start(packer), packer}
}

type compressedWriter struct {
	Writer
	packer io.Closer
}

func (w compressedWriter) Close() error     { return cmp.Or(w.Writer.Close(), w.packer.Close()) }
func (w compressedWriter) losses() []string { return Losses(w.Writer) }
