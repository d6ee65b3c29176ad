package format

import (
	"bufio"
	"bytes"
	"io"

	"github.com/gravel/gravel/internal/read/format/csv"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// MaxNesting is how deep XML elements and JSON values may lie within each other.
const MaxNesting = 200

// TooDeep refuses a nesting beyond MaxNesting.
func (p Place) TooDeep() error {
	return p.Fault("the nesting is deeper than %d, which is the limit: check that this is a file of graphs", MaxNesting)
}

// TokenText feeds a decoder of XML or JSON, and keeps it from gathering a token
// without end.
type TokenText struct {
	name string
	text *bufio.Reader
	// Line is that of the last byte given. A read stops at the end of a line, so
	// the decoder is never lines ahead of its token.
	Line      int
	LineEnded bool
	// run counts the bytes since the last token, and equals the "=" among them,
	// since a tag takes many times its length for its attributes.
	run, equals int
	// OneLine makes the text end with the current line.
	OneLine bool
	// Expansion is the most bytes that one "&" may stand for.
	Expansion int
}

// NewTokenText skips the comment lines that text starts with.
func NewTokenText(text *plain.Reader) *TokenText {
	t := &TokenText{name: text.Name, text: bufio.NewReader(text), Line: 1}
	for {
		head, _ := t.text.Peek(t.text.Size())
		line, _, whole := bytes.Cut(head, newline)
		if !whole || !plain.IsComment(string(bytes.TrimSpace(line))) {
			return t
		}
		_, _ = t.text.Discard(len(line) + 1)
		t.Line++
	}
}

// Place returns the line of the last token.
func (t *TokenText) Place() Place { return Place{t.name, t.Line} }

// NextToken starts a new run.
func (t *TokenText) NextToken() { t.run, t.equals = 0, 0 }

func (t *TokenText) Read(p []byte) (int, error) {
	if t.run > plain.MaxLine {
		return 0, plain.TooLong(t.name, t.Line, "a text or a tag")
	}
	if t.equals > csv.MaxColumns {
		return 0, t.Place().Fault("a tag has more than %d attributes, which is the limit: check that this is a file of graphs", csv.MaxColumns)
	}
	if t.OneLine && t.LineEnded {
		return 0, io.EOF
	}
	if _, err := t.text.Peek(1); err != nil {
		return 0, err
	}
	ready, _ := t.text.Peek(min(len(p), t.text.Buffered()))
	if t.LineEnded {
		t.Line++
	}
	end := bytes.IndexByte(ready, '\n')
	if t.LineEnded = end >= 0; t.LineEnded {
		ready = ready[:end+1]
	}
	t.run, t.equals = t.run+len(ready)+t.Expansion*bytes.Count(ready, []byte("&")), t.equals+bytes.Count(ready, []byte("="))
	n := copy(p, ready)
	_, err := t.text.Discard(n)
	return n, err
}
