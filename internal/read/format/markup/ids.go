package markup

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

var escapedRune = regexp.MustCompile(`_x[0-9A-F]{4,6}_`)

// ID spells any text as a name token, which GraphML demands of ids. A character that has no
// place there becomes its code, as "_x0020_" for a space. The digits after a code of 0 tell apart
// ids that would be the same.
func ID(text string, repeat int) string {
	var b strings.Builder
	for at, r := range text {
		allowed := r < utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("._:-", r)) || r >= 0xc0 && r <= 0xffff && unicode.IsLetter(r)
		if allowed && (!strings.HasPrefix(text[at:], "_x") || !startsLikeCode.MatchString(text[at:])) {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, "_x%04X_", r)
		}
	}
	if repeat > 0 {
		fmt.Fprint(&b, "_x0000_", repeat)
	}
	return b.String()
}

var startsLikeCode = regexp.MustCompile(`^_x[0-9A-F]{4}`)

// OriginalID undoes [ID].
func OriginalID(id string) string {
	id, _, _ = strings.Cut(escapedRune.ReplaceAllStringFunc(id, func(code string) string {
		r, _ := strconv.ParseInt(code[2:len(code)-1], 16, 32)
		return string(rune(r))
	}), "\x00")
	return id
}
