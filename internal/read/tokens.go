package read

import (
	"bufio"
	"bytes"
	"io"

	"github.com/gravel/gravel/internal/read/format/plain"
	"github.com/gravel/gravel/internal/read/format/table"
)

// MaxNesting is how deep XML elements and JSON values may lie within each other.
const MaxNesting = 200

func (p place) tooDeep() error {
	return p.fault("the nesting is deeper than %d, which is the limit: check that this is a file of graphs", MaxNesting)
}

// tokenText feeds a decoder of XML or JSON, and keeps it from gathering a token
// without end.
type tokenText struct {
	name string
	text *bufio.Reader
	// line is that of the last byte given. A read stops at the end of a line, so
	// the decoder is never lines ahead of its token.
	line      int
	lineEnded bool
	// run counts the bytes since the last token, and equals the "=" among them,
	// since a tag takes many times its length for its attributes.
	run, equals int
	// oneLine makes the text end with the current line.
	oneLine bool
}

// newTokenText skips the comment lines that text starts with.
func newTokenText(text *plain.Reader) *tokenText {
	t := &tokenText{name: text.Name, text: bufio.NewReader(text), line: 1}
	for {
		head, _ := t.text.Peek(t.text.Size())
		line, _, whole := bytes.Cut(head, newline)
		if !whole || !plain.IsComment(string(bytes.TrimSpace(line))) {
			return t
		}
		_, _ = t.text.Discard(len(line) + 1)
		t.line++
	}
}

func (t *tokenText) place() place { return place{t.name, t.line} }

// nextToken starts a new run.
func (t *tokenText) nextToken() { t.run, t.equals = 0, 0 }

func (t *tokenText) Read(p []byte) (int, error) {
	if t.run > plain.MaxLine {
		return 0, plain.TooLong(t.name, t.line, "a text or a tag")
	}
	if t.equals > table.MaxColumns {
		return 0, t.place().fault("a tag has more than %d attributes, which is the limit: check that this is a file of graphs", table.MaxColumns)
	}
	if t.oneLine && t.lineEnded {
		return 0, io.EOF
	}
	if _, err := t.text.Peek(1); err != nil {
		return 0, err
	}
	ready, _ := t.text.Peek(min(len(p), t.text.Buffered()))
	if t.lineEnded {
		t.line++
	}
	end := bytes.IndexByte(ready, '\n')
	if t.lineEnded = end >= 0; t.lineEnded {
		ready = ready[:end+1]
	}
	t.run, t.equals = t.run+len(ready), t.equals+bytes.Count(ready, []byte("="))
	n := copy(p, ready)
	_, err := t.text.Discard(n)
	return n, err
}
