// Package markup walks an XML document of any size, for the formats that are written in XML.
package markup

import (
	"cmp"
	"encoding/xml"
	"errors"
	"html"
	"io"
	"maps"
	"regexp"
	"strings"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// longestEntity bounds what a document's own entities stand for, so that it cannot swell without end.
const longestEntity = 1000

// Walker reads elements in their order.
type Walker struct {
	Text    *format.TokenText
	decoder *xml.Decoder
	depth   int
}

// NewWalker returns a walker before the root.
func NewWalker(text *plain.Reader) *Walker {
	w := &Walker{Text: format.NewTokenText(text)}
	w.decoder = xml.NewDecoder(w.Text)
	w.decoder.Entity = xml.HTMLEntity
	// The text is UTF-8 by now, whatever it declares.
	w.decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	return w
}

// Roots calls read at the start of each root, which must have the given tag.
func (w *Walker) Roots(tag string, read func() error) error {
	roots := 0
	_, err := w.Children(func(root xml.StartElement) error {
		if roots++; Tag(root) != tag {
			return w.Text.Place().Fault("the document is <%s>, not <%s>: of XML, Gravel reads GraphML and XES", plain.Shorten(root.Name.Local), tag)
		}
		return read()
	})
	if err == nil && roots == 0 {
		return w.Text.Place().Fault("there is no <%s> element: --input-format names another format", tag)
	}
	return err
}

var firstTag = regexp.MustCompile(`^(?s:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\])?\s*>)*<(?:[\w.-]+:)?([\w.-]+)[\s/>]`)

// Root returns the first tag of a document's start, or "".
func Root(head string) string {
	if m := firstTag.FindStringSubmatch(head); m != nil {
		return strings.ToLower(m[1])
	}
	return ""
}

// Tag returns an element's name in lower case.
func Tag(e xml.StartElement) string { return strings.ToLower(e.Name.Local) }

// Attr returns the value of an element's attribute, or "".
func Attr(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if strings.EqualFold(a.Name.Local, name) {
			return a.Value
		}
	}
	return ""
}

// Children reads to the end of the current element, and returns the start of its
// own text. Each child goes to visit, which must read to that child's end.
func (w *Walker) Children(visit func(xml.StartElement) error) (string, error) {
	if w.depth++; w.depth > format.MaxNesting {
		return "", w.Text.Place().TooDeep()
	}
	defer func() { w.depth-- }()
	var text []byte
	for {
		w.Text.NextToken()
		token, err := w.decoder.Token()
		switch token := token.(type) {
		case xml.StartElement:
			err = visit(token)
		case xml.CharData:
			text = append(text, token[:min(len(token), 2*format.MaxLabel-len(text))]...)
		case xml.Directive:
			err = w.declare(string(token))
		case xml.EndElement:
			return string(text), nil
		}
		if errors.Is(err, io.EOF) {
			return "", nil
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return "", w.Text.Place().Fault("the XML is broken (%s): correct it, or save it again", plain.Shorten(syntax.Msg))
		}
		if err != nil && token == nil && !errors.Is(err, fault.ErrInput) && !errors.Is(err, fault.ErrLimit) {
			return "", w.Text.Place().Fault("the XML cannot be read (%v): save it again as XML 1.0", err)
		}
		if err != nil {
			return "", err
		}
	}
}

// Skip reads to the end of the current element.
func (w *Walker) Skip(xml.StartElement) error {
	_, err := w.Children(w.Skip)
	return err
}

var (
	entity    = regexp.MustCompile(`<!ENTITY\s+([\w.:-]+)\s+("[^"]*"|'[^']*')`)
	reference = regexp.MustCompile(`&#?[\w.:-]+;`)
)

// declare learns the entities that a document type spells out. Those in other files are never
// fetched.
func (w *Walker) declare(directive string) error {
	if w.Text.Expansion > 0 {
		return nil // A document has one type.
	}
	known := maps.Clone(w.decoder.Entity)
	for _, m := range entity.FindAllStringSubmatch(directive, 10_000) {
		room := longestEntity - len(m[2])
		value := reference.ReplaceAllStringFunc(m[2][1:len(m[2])-1], func(name string) string {
			text := cmp.Or(known[name[1:len(name)-1]], html.UnescapeString(name))
			room -= len(text)
			return text[:len(text)*int(wire.Bit(room >= 0))]
		})
		if room < 0 {
			return w.Text.Place().Fault("the entity %q stands for more than %d bytes, which is the limit: save the file without entities", m[1], longestEntity)
		}
		known[m[1]], w.Text.Expansion = value, max(w.Text.Expansion, len(value))
	}
	w.decoder.Entity, w.Text.Expansion = known, max(w.Text.Expansion, 1)
	return nil
}
