// Package escape writes users' text into CSV and XML so that it stays text: a
// spreadsheet never takes it for a formula.
package escape

import (
	"bytes"
	"encoding/xml"
	"strings"
	"unicode"
	"unicode/utf8"
)

// CSVCell appends text as one whole cell: guarded, and in quotes if it needs them.
func CSVCell(b []byte, text string) []byte {
	text = Formula(text)
	// Spreadsheets in many countries split at semicolons, and some at tabs.
	if !strings.ContainsAny(text, ",\"\r\n;\t") {
		return append(b, text...)
	}
	return append(CSVQuoted(append(b, '"'), text), '"')
}

// CSVQuoted appends text inside a cell whose quotes the caller writes. Pass the
// cell's first piece through [Formula].
func CSVQuoted(b []byte, text string) []byte {
	return append(b, strings.ReplaceAll(text, `"`, `""`)...)
}

// Formula puts an apostrophe before text that would start a formula. Negative
// numbers are left alone. Use it for cells given to encoding/csv.
func Formula(text string) string {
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

// XMLContent ends an open tag and adds its text, whose outer spaces count.
func XMLContent(b []byte, text string) []byte {
	if text != strings.TrimSpace(text) {
		b = append(b, ` xml:space="preserve"`...)
	}
	return XMLText(append(b, '>'), text)
}

// XMLText appends text for an element or an attribute. What XML cannot hold becomes U+FFFD.
func XMLText(b []byte, text string) []byte {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '<' || c == '>' || c == '&' || c == '"' {
			escaped := bytes.NewBuffer(b)
			_ = xml.EscapeText(escaped, []byte(text)) // Writes to a bytes.Buffer cannot fail.
			return escaped.Bytes()
		}
	}
	return append(b, text...)
}
