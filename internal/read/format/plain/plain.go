// Package plain turns a file, however it was compressed and saved, into UTF-8
// text whose lines end in "\n".
package plain

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
)

// MaxLine is the most bytes in a line, a table row, or one piece of XML or JSON.
const MaxLine = 4 * budget.MiB

const (
	firstChunk = 4 * budget.KiB
	chunkSize  = 64 * budget.KiB
)

var (
	newline = []byte{'\n'}
	bom     = []byte("\uFEFF")
)

// Reader yields a file's text. Its errors name the file and the line.
type Reader struct {
	// Name is the file, for messages.
	Name string
	// Guessed is the first line so far that was not UTF-8 and was read as
	// Windows-1252, or 0.
	Guessed int

	budget  budget.Budget
	source  io.Reader
	release []func()

	raw, mended []byte
	// held is the end of the last chunk, which needs the next to be understood.
	held, ready []byte
	lines       int
	midLine     bool
	err         error
}

// Open starts to read a file. An empty encoding is found from the content. End
// the reader with Close.
func Open(name string, file io.Reader, encoding string, b budget.Budget) (*Reader, error) {
	r := &Reader{Name: name, budget: b}
	unpacked, err := r.unpack(bufio.NewReader(file))
	if err == nil {
		r.source, err = decode(unpacked, encoding)
	}
	if err != nil {
		r.Close()
		return nil, r.explain(err)
	}
	return r, nil
}

// Close frees the decompressors. It does not close the file.
func (r *Reader) Close() {
	for _, release := range r.release {
		release()
	}
}

// Read fills p, unless the text ends or fails first.
func (r *Reader) Read(p []byte) (n int, err error) {
	for n < len(p) {
		if len(r.ready) == 0 {
			if r.err != nil {
				return n, r.err
			}
			r.refill()
		}
		copied := copy(p[n:], r.ready)
		n, r.ready = n+copied, r.ready[copied:]
	}
	return n, nil
}

func (r *Reader) refill() {
	// Starting small keeps a folder of tiny files cheap.
	if len(r.raw) < chunkSize {
		r.raw = make([]byte, max(firstChunk, 4*len(r.raw)))
	}
	n := copy(r.raw, r.held)
	var err error
	for n < len(r.raw) && err == nil {
		var more int
		more, err = r.source.Read(r.raw[n:])
		n += more
	}
	whole := n
	if err == nil {
		whole -= unfinished(r.raw[:n])
	}
	text := unifyLineEnds(r.raw[:whole])
	r.held = r.raw[whole:n]
	if at := bytes.IndexByte(text, 0); at >= 0 {
		text, err = text[:at], errBinary
	}
	if !utf8.Valid(text) || bytes.Contains(text, bom) {
		text = r.mend(text)
	}
	r.ready, r.midLine = text, !bytes.HasSuffix(text, newline)
	r.lines += bytes.Count(text, newline)
	if r.err = err; err != nil && !errors.Is(err, io.EOF) {
		r.err = r.explain(err)
	}
}

// unfinished returns how many last bytes may be half a line end or a character.
func unfinished(text []byte) int {
	if text[len(text)-1] == '\r' {
		return 1
	}
	for n := 1; n < utf8.UTFMax; n++ {
		if tail := text[len(text)-n:]; utf8.RuneStart(tail[0]) && !utf8.FullRune(tail) {
			return n
		}
	}
	return 0
}

// unifyLineEnds turns CRLF and CR into LF, in place.
func unifyLineEnds(text []byte) []byte {
	kept := bytes.IndexByte(text, '\r')
	if kept < 0 {
		return text
	}
	for i := kept; i < len(text); i++ {
		c := text[i]
		if c == '\r' {
			if c = '\n'; i+1 < len(text) && text[i+1] == '\n' {
				i++
			}
		}
		text[kept] = c
		kept++
	}
	return text[:kept]
}

// mend reads what is not UTF-8 as Windows-1252, and drops byte-order marks from
// the starts of lines, where joining files leaves them.
func (r *Reader) mend(text []byte) []byte {
	out := r.mended[:0]
	for at := 0; at < len(text); {
		c, size := utf8.DecodeRune(text[at:])
		if c == utf8.RuneError && size == 1 {
			if c = charmap.Windows1252.DecodeByte(text[at]); r.Guessed == 0 {
				r.Guessed = r.lines + 1 + bytes.Count(text[:at], newline)
			}
		}
		startsLine := at == 0 && !r.midLine || at > 0 && text[at-1] == '\n'
		if at += size; c != '\uFEFF' || !startsLine {
			out = utf8.AppendRune(out, c)
		}
	}
	r.mended = out
	return out
}

var errBinary = fault.New(fault.ErrInput, "this is binary data, not text: give a file of graphs")

func (r *Reader) explain(err error) error {
	switch {
	case errors.Is(err, fault.ErrOption):
		return err
	case errors.Is(err, fault.ErrInput):
		return fault.At(r.Name, r.lines+1, "%w", err)
	case overWindow(err):
		return fault.New(fault.ErrLimit, "%s: it was compressed with a window too large for --memory %s: give more memory, or unpack the file first", r.Name, budget.Size(r.budget.Total))
	}
	return fault.At(r.Name, r.lines+1, "the file is cut off or damaged (%v): copy it again", err)
}

// TooLong returns the refusal of something longer than [MaxLine].
func TooLong(name string, line int, what string) error {
	return fault.At(name, line, "%s is longer than %s, which is the limit: check that this is a file of graphs", what, budget.Size(MaxLine))
}

// Shorten keeps a long piece of input from flooding a message.
func Shorten(text string) string {
	const most = 40
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "..."
}

// IsComment reports whether a line, without its indent, is a remark.
func IsComment(line string) bool {
	return line != "" && (line[0] == '#' || line[0] == '%') || strings.HasPrefix(line, "//") || strings.HasPrefix(line, "```")
}

// Lines reads text line by line, and refuses lines over [MaxLine].
type Lines struct {
	Name string
	// Number is that of the line last read, counted from 1.
	Number int

	text *bufio.Reader
	long []byte
}

// NewLines returns the lines of the named text.
func NewLines(name string, text io.Reader) *Lines {
	return &Lines{Name: name, text: bufio.NewReader(text)}
}

// Next returns a line without its end, or io.EOF. A line that an error cuts
// short is not returned.
func (l *Lines) Next() (string, error) {
	l.Number++
	line, err := l.text.ReadSlice('\n')
	for l.long = l.long[:0]; errors.Is(err, bufio.ErrBufferFull) || len(l.long) > 0; {
		if l.long = append(l.long, line...); len(l.long) > MaxLine+1 {
			return "", TooLong(l.Name, l.Number, "the line")
		}
		if !errors.Is(err, bufio.ErrBufferFull) {
			line = l.long
			break
		}
		line, err = l.text.ReadSlice('\n')
	}
	if err != nil && (len(line) == 0 || !errors.Is(err, io.EOF)) {
		return "", err
	}
	return string(bytes.TrimSuffix(line, newline)), nil
}
