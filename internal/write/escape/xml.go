package escape

import (
	"bytes"
	"encoding/xml"
	"strings"
)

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
