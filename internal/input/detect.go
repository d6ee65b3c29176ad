package input

import (
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/gravel/gravel/internal/input/plain"
)

var graphLine = regexp.MustCompile(`^(?i:t[ \t\x{a0}]*#|t[ \t]+\S+$|t$|x[pn]($|[ \t%])|[veudn][ \t\x{a0}]+[^ \t,;])`)

// detect finds a document's format, and a table's layout.
func (s *session) detect(d *document) error {
	return s.withText(d, func(text *plain.Reader) error {
		head, err := readMore(text, nil)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		_, extension := splitName(d.name)
		if d.format, _ = formatNamed(s.Format); d.format == nil {
			d.format = formatOfExtension(extension)
		}
		for line := range strings.Lines(string(head)) {
			if line = strings.TrimSpace(line); line != "" && !plain.IsComment(line) {
				if d.format == nil && graphLine.MatchString(line) {
					d.format = gspanFormat
				}
				break
			}
		}
		if d.format == nil || d.format == tablesFormat {
			d.layout = findLayout(string(head), s.Options, edgeTable, vertexTable, graphTable)
		}
		switch {
		case d.layout != nil:
			d.format = tablesFormat
		case d.format == nil:
			d.format = gspanFormat
		case d.format == tablesFormat:
			return place{d.name, 1}.fault(`no header names the table's columns: add one such as "Vertex No,Vertex Name,Graph Id" or "Vertex 1,Vertex 2,Edge Label,Graph Id"`)
		}
		return nil
	})
}
