package plain

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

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
