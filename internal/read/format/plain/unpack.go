package plain

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"io"
	"math"
	"regexp"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"

	"github.com/gravel/gravel/internal/base/fault"
)

// maxLayers is how often a file may have been compressed over again.
const maxLayers = 3

var (
	bzip2Magic = regexp.MustCompile(`^BZh[1-9](1AY&SY|\x17rE8P)`)
	zipMagic   = regexp.MustCompile(`^PK(\x03\x04|\x05\x06)`)
	// Parallel zstd tools begin with a frame to be skipped.
	skippableMagic = regexp.MustCompile(`^[P-_]\*M\x18`)
)

// IsZip reports whether a file that starts with head is a zip archive.
func IsZip(head []byte) bool { return zipMagic.Match(head) }

// unpack takes off the layers of compression.
func (r *Reader) unpack(file *bufio.Reader) (*bufio.Reader, error) {
	for range maxLayers + 1 {
		head, err := file.Peek(512)
		if err != nil && !errors.Is(err, io.EOF) {
			// Peeking took the error, which belongs after the text before it.
			file = bufio.NewReader(io.MultiReader(bytes.NewReader(bytes.Clone(head)), failing{err}))
		}
		inner, err := r.decompressor(head, file)
		if inner == nil || err != nil {
			return file, err
		}
		file = bufio.NewReader(inner)
	}
	return nil, fault.New(fault.ErrInput, "the file is compressed more than %d times over, which is the limit: unpack it first", maxLayers)
}

// decompressor returns nil for a file that is not compressed.
func (r *Reader) decompressor(head []byte, file io.Reader) (io.Reader, error) {
	// The least budget has room for the windows of xz -6 and zstd -19.
	window := uint64(min(r.budget.Share(50), math.MaxInt32))
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("\x1f\x8b"):
		return gzip.NewReader(file)
	case bzip2Magic.Match(head):
		return bzip2.NewReader(file), nil
	case starts("\xfd7zXZ\x00"):
		return xz.NewReader(file, uint32(window))
	case starts("\x28\xb5\x2f\xfd"), skippableMagic.Match(head):
		decoder, err := zstd.NewReader(file, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxMemory(window))
		if err == nil {
			r.release = append(r.release, decoder.Close)
		}
		return decoder, err
	case IsZip(head):
		return nil, fault.New(fault.ErrInput, "this is a zip archive inside another: unpack the outer one first")
	case bytes.HasPrefix(head[min(len(head), 257):], []byte("ustar")) && bytes.IndexByte(head, 0) >= 0:
		return nil, fault.New(fault.ErrInput, "this is a tar archive: unpack it, and give the folder")
	}
	for _, f := range binaryFormats {
		if starts(f.magic) {
			return nil, fault.New(fault.ErrInput, "this is %s", f.what)
		}
	}
	return nil, nil
}

// binaryFormats says what a file is, and what to do with it.
var binaryFormats = []struct{ magic, what string }{
	{"SQLite format 3\x00", "a SQLite database: gravel from-db writes it as graphs"},
	{"PAR1\x15", "Parquet inside an archive, or compressed as a whole: unpack it first"},
	{"ARROW1\x00", "an Arrow or Feather table, which Gravel does not read: save it as Parquet or CSV"},
	{"\xd0\xcf\x11\xe0", "a workbook: save its sheets as CSV"},
	{"\x93NUMPY", "a NumPy array, which Gravel does not read: save the graphs as GraphML, or their edges as CSV"},
	{"\x80\x04\x95", "a Python pickle, which Gravel does not read: save the graphs as GraphML or node-link JSON"},
	{"\x80\x05\x95", "a Python pickle, which Gravel does not read: save the graphs as GraphML or node-link JSON"},
	{"\x89HDF", "HDF5, which Gravel does not read: save the graphs as GraphML, or their edges as CSV"},
	{"MATLAB 5.0", "a MATLAB file, which Gravel does not read: save the edges as CSV"},
	{"%PDF-", "a PDF document: give a file of graphs"},
	{"7z\xbc\xaf", "a 7z archive: unpack it, and give the folder"},
	{"Rar!\x1a", "a RAR archive: unpack it, and give the folder"},
}

func overWindow(err error) bool {
	return errors.Is(err, xz.ErrMemlimit) || errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded)
}

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }
