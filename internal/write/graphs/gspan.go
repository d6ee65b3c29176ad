package graphs

import (
	"bufio"
	"io"
	"strconv"
	"strings"
)

// NewGSpan returns a writer of gSpan text, with "d" for directed edges and a
// comment for a graph's class.
func NewGSpan(w io.Writer) Writer { return &gspanWriter{buffered(w)} }

type gspanWriter struct{ out *bufio.Writer }

func (w *gspanWriter) line(keyword string, words ...string) error {
	b := append(w.out.AvailableBuffer(), keyword...)
	for _, word := range words {
		b = AppendWord(append(b, ' '), word)
	}
	return write(w.out, append(b, '\n'))
}

func (w *gspanWriter) Begin(id, class string) (err error) {
	if strings.TrimLeft(id, "#") == "-1" {
		// Without quotes this would end the file.
		err = w.line("t # " + strconv.Quote(id))
	} else {
		err = w.line("t #", id)
	}
	if class != "" {
		err = w.line("# class:", class)
	}
	return err
}

func (w *gspanWriter) Vertex(id, label string) error { return w.line("v", id, label) }
func (w *gspanWriter) Close() error                  { return w.out.Flush() }

func (w *gspanWriter) Edge(from, to, label string, directed bool) error {
	if directed {
		return w.line("d", from, to, label)
	}
	return w.line("e", from, to, label)
}

// AppendWord appends a label or an id as gSpan text spells it: bare if it is one
// plain word, and otherwise in double quotes with backslash escapes.
func AppendWord(b []byte, text string) []byte {
	if len(text) == 1 && text[0] > '"' && text[0] < 0x7f {
		return append(b, text[0])
	}
	for i, r := range text {
		if r <= ' ' || r == '"' && i == 0 || r >= 0x7f && (r == '\uFFFD' || !strconv.IsPrint(r)) {
			return strconv.AppendQuote(b, text)
		}
	}
	if text == "" {
		return append(b, `""`...)
	}
	return append(b, text...)
}
