package lines

import (
	"errors"
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/read/format/plain"
)

// Fields takes a line apart at its white space.
type Fields struct {
	Rest string
	// percent says that "%" starts a comment anywhere outside quotes.
	percent bool
	// doubtful says that a label has a word like the start of a comment.
	doubtful bool
	err      error
}

func isSpace(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t' || c == '\f') }

func (f *Fields) skipSpace() {
	for f.Rest != "" && isSpace(f.Rest[0]) {
		f.Rest = f.Rest[1:]
	}
}

// Word takes the next word.
func (f *Fields) Word() string {
	f.skipSpace()
	end := 0
	for end < len(f.Rest) && !isSpace(f.Rest[end]) && (f.Rest[end] != '%' || !f.percent) {
		end++
	}
	word := f.Rest[:end]
	f.Rest = f.Rest[end:]
	return word
}

// Text returns the next word or quoted text, and whether there is one.
func (f *Fields) Text() (string, bool) {
	if f.skipSpace(); f.Rest == "" || f.Rest[0] != '"' {
		word := f.Word()
		return word, word != ""
	}
	for end := 1; end < len(f.Rest); end++ {
		switch f.Rest[end] {
		case '\\':
			end++
		case '"':
			quoted := f.Rest[:end+1]
			f.Rest = f.Rest[end+1:]
			if text, err := strconv.Unquote(quoted); err == nil {
				return text, true
			}
			return quoted[1:end], true
		}
	}
	f.Rest, f.err = "", errors.New(`a quote is not closed: end the text with ", and write \" for a quote inside it`)
	return "", true
}

// Label returns the rest of the line up to a comment, with single spaces between
// its words.
func (f *Fields) Label() string {
	label, _ := f.Text()
	word := f.Word()
	if word == "" {
		return label
	}
	joined := []byte(label)
	for ; word != "" && (word != "#" && word != "//" && word != "%" || f.Rest == ""); word = f.Word() {
		f.doubtful = f.doubtful || len(word) > 1 && (plain.IsComment(word) || strings.HasPrefix(word, "/*")) || word == ";" || word == "--"
		joined = append(append(joined, ' '), word...)
	}
	return string(joined)
}

// HasKeyword reports whether a line starts with a word of one letter.
func HasKeyword(line []byte, letter byte) bool {
	return line[0]|0x20 == letter && (len(line) == 1 || isSpace(line[1]))
}
