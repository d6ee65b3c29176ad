// Package csvcell writes users' text into CSV so that a spreadsheet never takes
// it for a formula.
package csvcell

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Append appends text as one whole cell: guarded, and in quotes if it needs them.
func Append(b []byte, text string) []byte {
	text = Guard(text)
	// Spreadsheets in many countries split at semicolons, and some at tabs.
	if !strings.ContainsAny(text, ",\"\r\n;\t") {
		return append(b, text...)
	}
	return append(AppendQuoted(append(b, '"'), text), '"')
}

// AppendQuoted appends text inside a cell whose quotes the caller writes. Pass the
// cell's first piece through [Guard].
func AppendQuoted(b []byte, text string) []byte {
	return append(b, strings.ReplaceAll(text, `"`, `""`)...)
}

// Guard puts an apostrophe before text that would start a formula. Negative
// numbers are left alone. Use it for cells given to encoding/csv.
func Guard(text string) string {
	visible := strings.TrimLeftFunc(text, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) })
	first, _ := utf8.DecodeRuneInString(visible)
	if strings.ContainsRune("=+-@＝＋－＠", first) && !isNegativeNumber(text) || text != "" && (text[0] == '\t' || text[0] == '\r') {
		return "'" + text
	}
	return text
}

func isNegativeNumber(text string) bool {
	digits, negative := strings.CutPrefix(text, "-")
	digits = strings.Replace(digits, ".", "", 1)
	return negative && digits != "" && strings.Trim(digits, "0123456789") == ""
}
