package read

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/read/format"
)

// detect finds a document's format.
func (s *reader) detect(d *format.Document) error {
	if d.Format != nil {
		return nil
	}
	h, err := s.Head(d)
	if err != nil {
		return err
	}
	if h.Whole && strings.TrimSpace(h.Text) == "" {
		s.Notes.Warn("%s is empty", d.Name)
		d.Format = formats[0]
		return nil
	}
	d.Format, err = identify(h)
	if d.Layout = h.Layout; err != nil {
		return err
	}
	d.Mined, d.Start = isMined(d.Format, h), xxhash.Sum64String(h.Text)
	if h.Hint != nil || s.Format != "" || looksLike(h, format.Certain) != nil {
		return nil
	}
	if f := foreignTo(d.Name, h.Text[:len(h.Text)*int(wire.Bit(d.Format.Tabular))]); f != nil {
		s.Notes.Warn("%s: this looks like %s, which Gravel does not know, and is read as %s: if that is wrong, %s", d.Name, f.name, d.Format.Names[0], f.remedy)
	}
	return nil
}

func isMined(f *format.Format, h *format.Head) bool {
	return f.Mined != "" && (strings.HasPrefix(strings.TrimPrefix(h.First, `{"graph":`), f.Mined) || strings.HasPrefix(h.First, "<") && strings.Contains(h.Text, f.Mined))
}

// identify goes by content where that is telling, then by extension, and then by
// ever weaker looks.
func identify(h *format.Head) (*format.Format, error) {
	chosen, _ := formatNamed(h.Format)
	h.Hint = cmp.Or(chosen, formatOfExtension(format.ExtensionOf(h.Name)))
	if f := looksLike(h, format.Certain, format.Telling); f != nil && chosen == nil {
		return f, nil
	}
	if h.Hint != nil && !h.Hint.Tabular {
		return h.Hint, nil
	}
	if f := looksLike(h, format.Likely, format.Plausible, format.Named, format.Faint); f != nil {
		return f, nil
	}
	return nil, format.Place{Name: h.Name, Line: 1}.Fault(`no header names the table's columns, and none holds SMILES: add a header such as "source,target,label,graph" for edges or "id,label,graph" for vertices, or name another format with --input-format, such as edgelist for a list without a header. For an event log, name its columns with --case and --activity`)
}

func looksLike(h *format.Head, strengths ...int) *format.Format {
	for _, strength := range strengths {
		for _, f := range formats {
			if look := f.Looks[strength]; look != nil && look(h) {
				return f
			}
		}
	}
	return nil
}

// claim lets the formats take the documents that they know by name.
func claim(documents []*format.Document) {
	for _, f := range formats {
		if f.Claim != nil {
			f.Claim(f, documents)
		}
	}
}

// Preview is what the start of a file of patterns tells about it.
type Preview struct {
	// Mined says that mining wrote it, and Markup that each graph states its direction.
	Mined, Markup bool
	// WholeRings and Charges say that mining marked its patterns as found with those flags.
	WholeRings, Charges bool
	// Unreadable says that mining wrote it in a format that is only for people.
	Unreadable bool

	text, attribute string
}

// Peek leaves any trouble with a file for reading it to find.
func Peek(file File) Preview {
	s := &format.Reading{Ctx: context.Background(), Env: format.Env{Budget: budget.Budget{Total: budget.Least}}}
	h, _ := s.Head(plainDocument(file))
	p := Preview{text: strings.ToLower(strings.TrimSpace(h.Text[:min(len(h.Text), 8*budget.KiB)]))}
	if f := looksLike(h, format.Telling); f != nil {
		p.Markup, p.attribute = f.Attribute != "", f.Attribute
		p.Mined = isMined(f, h)
	}
	marked := func(field string) bool {
		return slices.ContainsFunc([]string{"# %s true", `"%s":true`, `"%s": true`, `attr.name="%s"`}, func(mark string) bool { return strings.Contains(h.Text, fmt.Sprintf(mark, field)) })
	}
	p.WholeRings, p.Charges = marked("whole_rings"), marked("charges") && p.Mined
	p.Unreadable = slices.ContainsFunc([]string{"id,support,", "graph pattern_", "digraph pattern_", "<!doctype html"}, func(start string) bool { return strings.HasPrefix(p.text, start) })
	return p
}

// Has reports whether the file has a column or an attribute, named in lower case.
func (p Preview) Has(name string) bool {
	if p.Markup {
		return strings.Contains(p.text, fmt.Sprintf(p.attribute, name))
	}
	header, _, _ := strings.Cut(p.text, "\n")
	return strings.ContainsAny(header, ",;\t") && strings.Contains(header, name)
}
