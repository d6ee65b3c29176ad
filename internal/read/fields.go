package read

import (
	"errors"
	"strconv"
)

// fields takes a line apart at its white space.
type fields struct {
	rest string
	// percent says that "%" starts a comment anywhere outside quotes.
	percent bool
	err     error
}

func isSpace(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t' || c == '\f') }

func (f *fields) skipSpace() {
	for f.rest != "" && isSpace(f.rest[0]) {
		f.rest = f.rest[1:]
	}
}

func (f *fields) word() string {
	f.skipSpace()
	end := 0
	for end < len(f.rest) && !isSpace(f.rest[end]) && (f.rest[end] != '%' || !f.percent) {
		end++
	}
	word := f.rest[:end]
	f.rest = f.rest[end:]
	return word
}

// text returns the next word or quoted text, and whether there is one.
func (f *fields) text() (string, bool) {
	if f.skipSpace(); f.rest == "" || f.rest[0] != '"' {
		word := f.word()
		return word, word != ""
	}
	for end := 1; end < len(f.rest); end++ {
		switch f.rest[end] {
		case '\\':
			end++
		case '"':
			quoted := f.rest[:end+1]
			f.rest = f.rest[end+1:]
			if text, err := strconv.Unquote(quoted); err == nil {
				return text, true
			}
			return quoted[1:end], true
		}
	}
	f.rest, f.err = "", errors.New(`a quote is not closed: end the text with ", and write \" for a quote inside it`)
	return "", true
}

// label returns the rest of the line up to a comment, with single spaces between
// its words.
func (f *fields) label() string {
	label, _ := f.text()
	word := f.word()
	if word == "" {
		return label
	}
	joined := []byte(label)
	for ; word != "" && (word != "#" || f.rest == ""); word = f.word() {
		joined = append(append(joined, ' '), word...)
	}
	return string(joined)
}
