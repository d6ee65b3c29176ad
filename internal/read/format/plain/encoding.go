package plain

import (
	"bufio"
	"bytes"
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/gravel/gravel/internal/base/fault"
)

var declaration = regexp.MustCompile(`^\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w.:-]+)`)

// CheckEncoding refuses the name of an unknown encoding.
func CheckEncoding(name string) error {
	if _, err := htmlindex.Get(name); err != nil && name != "" {
		return fault.New(fault.ErrOption, "--encoding %s is unknown: give a name such as utf-8, windows-1250 or shift_jis", name)
	}
	return nil
}

// decode goes by a byte-order mark first, then by the given name, and then by an
// XML declaration. Any other text passes unchanged.
func decode(file *bufio.Reader, name string) (io.Reader, error) {
	head, _ := file.Peek(min(256, file.Buffered()))
	if wide := wideEncoding(head); wide != nil {
		return wide.NewDecoder().Reader(file), nil
	}
	// A declaration that could be read bytewise is wrong about being UTF-16.
	if declared := declaration.FindSubmatch(head); name == "" && declared != nil && !strings.HasPrefix(strings.ToLower(string(declared[1])), "utf") {
		if name = string(declared[1]); CheckEncoding(name) != nil {
			return nil, fault.New(fault.ErrInput, "the declared encoding %q is unknown: name the right one with --encoding", name)
		}
	}
	if name == "" || bytes.HasPrefix(head, bom) {
		return file, nil
	}
	named, err := htmlindex.Get(name)
	if err != nil || named == unicode.UTF8 {
		return file, CheckEncoding(name)
	}
	return named.NewDecoder().Reader(file), nil
}

func wideEncoding(head []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), widenedASCII(head, 0):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case widenedASCII(head, 1):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// widenedASCII reports whether most pairs of bytes are a character, at the given
// offset, and a zero. That is UTF-16 without a mark.
func widenedASCII(head []byte, offset int) bool {
	pairs := 0
	for i := 0; i+1 < len(head); i += 2 {
		if c := head[i+offset]; head[i+1-offset] == 0 && (c >= ' ' || c == '\t' || c == '\n' || c == '\r') {
			pairs++
		}
	}
	return pairs >= 3 && 3*pairs > len(head)
}
