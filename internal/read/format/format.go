package format

import (
	"bytes"
	"errors"
	"io"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/gravel/gravel/internal/read/format/plain"
)

// Format is one way to write graphs down.
type Format struct {
	// Names starts with the one that is shown.
	Names      []string
	Extensions []string
	Looks      Looks
	// Tabular says that a name or an extension leaves open which kind of table it is.
	Tabular bool
	// Claim, if set, gives the format to the documents that it knows by their names.
	Claim func(f *Format, documents []*Document)
	// Together, if set, returns a key for each document. Equal keys make one set.
	Together func(documents []*Document) []string
	// Read reads a document, or the documents that make one set.
	Read func(s *Reading, set []*Document) error
	// Mined is a text by which the start of mined patterns is known. attribute is
	// how the format names one, if it is a markup whose graphs state their direction.
	Mined, Attribute string
}

// Looks holds a format's tests of a document's start, by their strength.
type Looks [Faint + 1]func(*Head) bool

// The strengths of a look. An extension counts between telling and likely.
const (
	Certain = iota
	Telling
	Likely
	Plausible
	Named
	Faint
)

// Head is the start of a document.
type Head struct {
	Options
	// First is the first line of text that is neither blank nor a comment.
	Name, Text, First string
	Whole             bool
	// Hint is the format that the options or the extension name, if any.
	Hint *Format
	// Layout is for a look to leave what its reader needs.
	Layout any
}

// Hints reports whether the options or the extension name a format.
func (h *Head) Hints(name string) bool { return h.Hint != nil && h.Hint.Names[0] == name }

// Head reads the start of a document, up to the end of a line.
func (s *Reading) Head(d *Document) (*Head, error) {
	h := &Head{Options: s.Options, Name: d.Name}
	defer func(before int64) { s.done = before }(s.done)
	return h, s.WithText(d, func(text *plain.Reader) error {
		start, err := readMore(text, nil)
		if h.Whole = errors.Is(err, io.EOF); err != nil && !h.Whole {
			return err
		}
		if end := bytes.LastIndexByte(start, '\n'); !h.Whole && end > len(start)/2 {
			start = start[:end]
		}
		h.Text = string(start)
		for line := range strings.Lines(h.Text) {
			if line = strings.TrimSpace(line); line != "" && !plain.IsComment(line) {
				h.First = line
				break
			}
		}
		return nil
	})
}

// Compressed matches the extensions of compression.
var Compressed = regexp.MustCompile(`(?i)(\.(gz|gzip|bz2|xz|zst|zstd))+$`)

// ExtensionOf returns a file's extension under those of compression, in lower case.
func ExtensionOf(name string) string {
	return strings.ToLower(filepath.Ext(Compressed.ReplaceAllString(name, "")))
}

// Document is a file, or a member of an archive.
type Document struct {
	// File is the name of the archive, or else the same as name.
	Name, File string
	Size       int64
	Open       func() (io.ReadCloser, error)

	// Format is nil until it is known, and layout is what its look has left.
	Format *Format
	Layout any
	// Mined says that it holds mined patterns, and Start is a digest of its first text.
	Mined bool
	Start uint64
}
