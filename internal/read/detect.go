package read

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/read/format"
)

var foreignStart = regexp.MustCompile(`(?im)^(graph\s*\[|(strict +)?(di)?graph\b.*\{$|\*vertices\s|@<TRIPOS>)`)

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
	d.Layout = h.Layout
	return err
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
	if foreign := foreignStart.FindStringIndex(h.Text[:min(len(h.Text), 1000)]); h.Hint == nil && foreign != nil {
		return nil, format.Place{Name: h.Name, Line: 1 + strings.Count(h.Text[:foreign[0]], "\n")}.Fault("GML, DOT, Pajek and Mol2 files are not read: save graphs as GraphML, and molecules as SDF")
	}
	if f := looksLike(h, format.Likely, format.Plausible, format.Named, format.Faint); f != nil {
		return f, nil
	}
	return nil, format.Place{Name: h.Name, Line: 1}.Fault(`no header names the table's columns, and none holds SMILES: add a header such as "source,target,label,graph" for edges or "id,label,graph" for vertices, or name another format with --input-format`)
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
		p.Mined = f.Mined != "" && (strings.HasPrefix(p.text, f.Mined) || p.text[0] == '<' && strings.Contains(p.text, f.Mined))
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
