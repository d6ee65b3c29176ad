package read

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/gravel/gravel/internal/read/format/molecule"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// detect finds a document's format, and a table's layout.
func (s *reading) detect(d *document) error {
	if d.format != nil {
		return nil
	}
	return s.withText(d, func(text *plain.Reader) error {
		head, err := readMore(text, nil)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if whole := bytes.LastIndexByte(head, '\n'); err == nil && whole > len(head)/2 {
			head = head[:whole]
		}
		return s.identify(d, string(head), err != nil)
	})
}

// identify goes by content where that is telling, and otherwise by extension.
func (s *reading) identify(d *document, head string, whole bool) error {
	chosen, _ := formatNamed(s.Format)
	hint := cmp.Or(chosen, formatOfExtension(extensionOf(d.name)))
	if whole && strings.TrimSpace(head) == "" {
		s.notes.warn("%s is empty", d.name)
		d.format = gspanFormat
		return nil
	}
	if d.format = chosen; chosen == nil {
		d.format = cmp.Or(formatOfContent(head, hint), hint)
	}
	d.byLines = d.format == jsonFormat && s.SkipInvalid && isJSONLines(head)
	if foreign := foreignStart.FindStringIndex(head[:min(len(head), 1000)]); d.format == nil && foreign != nil {
		return place{d.name, 1 + strings.Count(head[:foreign[0]], "\n")}.fault("GML, DOT, Pajek and Mol2 files are not read: save graphs as GraphML, and molecules as SDF")
	}
	if d.format == tuFormat {
		d.tuSet, _ = tuPart(d.name)
	}
	if d.format != nil && d.format != tablesFormat && d.format != smilesFormat {
		return nil
	}
	if d.layout = s.layoutOf(head, d.format); d.layout != nil {
		if d.format = tablesFormat; d.layout.kind == moleculeTable {
			d.format = smilesFormat
		}
		return nil
	}
	if prefix, part := tuPart(d.name); d.format == nil && part != "" {
		d.format, d.tuSet = tuFormat, prefix
		return nil
	}
	if d.format == nil && laterGraphLine.MatchString(head) || firstLine(head) == "" {
		d.format = gspanFormat // whose reader says what is wrong
		return nil
	}
	return place{d.name, 1}.fault(`no header names the table's columns, and none holds SMILES: add a header such as "source,target,label,graph" for edges or "id,label,graph" for vertices, or name another format with --input-format`)
}

// layoutOf returns nil if head is no table of a known kind.
func (s *reading) layoutOf(head string, hint *format) *layout {
	molecules := findSMILES(head, s.Options)
	if hint == smilesFormat || s.SMILESColumn != "" && molecules.named {
		return molecules.layout
	}
	l := findLayout(head, s.Options, (*layout).isConvincing)
	switch {
	case !molecules.looksLikeMolecules() && l == nil:
		return findLayout(head, s.Options, func(*layout) bool { return true })
	case !molecules.looksLikeMolecules(), l != nil && strings.EqualFold(s.Format, tablesFormat.names[0]) && (l.kind == edgeTable || l.graph >= 0):
		return l
	case l == nil:
	case molecules.named && molecules.Line == l.Line:
	// Labels and ids can pass for SMILES, but only within their own columns.
	case l.kind == edgeTable || l.events || l.graph >= 0 && l.kind == vertexTable || slices.Contains([]int{l.from, l.label, l.class, l.graph}, molecules.from):
		return l
	}
	return molecules.layout
}

var (
	jsonStart    = regexp.MustCompile(`^(\{|\[\s*(\{|\]|$))`)
	foreignStart = regexp.MustCompile(`(?im)^(graph\s*\[|(strict +)?(di)?graph\b.*\{$|\*vertices\s|@<TRIPOS>)`)
	// A first line like "S" would also be SMILES.
	substructures  = regexp.MustCompile(`^\s*P?S\s+v +1 `)
	laterGraphLine = regexp.MustCompile(`(?im)^\s*(t\s*#|v\s+\d+\s)`)
	// graphLine matches the lines of gSpan text, Subdue and MoSS.
	graphLine = regexp.MustCompile(`^(?i:t#|t$|[tg][ \t\x{a0}]+[^ \t,;]|x[pn]($|[ \t%])|[vn][ \t\x{a0}]+[^ \t,;]|[eud][ \t\x{a0}]+[^ \t,;]+[ \t\x{a0}])`)
)

// formatOfContent returns nil for tables, and for what it does not know.
func formatOfContent(head string, hint *format) *format {
	first := firstLine(head)
	switch top := strings.SplitN(head, "\n", 12); {
	case slices.ContainsFunc(top[:min(len(top), 11)], molecule.IsCounts):
		return sdfFormat
	case hint == sdfFormat:
		return nil
	case strings.HasPrefix(first, "<"):
		return graphMLFormat
	case jsonStart.MatchString(first):
		return jsonFormat
	case substructures.MatchString(head):
		return subdueFormat
	case !graphLine.MatchString(first), first[0] < 'a' && hint == smilesFormat, hint == tablesFormat && first[0]|0x20 != 't':
		return nil
	}
	return dialectOf(head, hint)
}

// dialectOf goes by the first line that only one of the formats has.
func dialectOf(head string, hint *format) *format {
	percent := false
	for text := range strings.Lines(head) {
		line := fields{rest: strings.TrimSpace(text), percent: true}
		percent = percent || strings.HasPrefix(line.rest, "%")
		switch keyword := strings.ToLower(line.word()); {
		case keyword == "t" || strings.HasPrefix(keyword, "t#"):
			return gspanFormat
		case keyword == "xp" || keyword == "xn":
			return subdueFormat
		case keyword == "g", keyword == "n" && plainNumber(line.word()) >= 0:
			return nelFormat
		case keyword == "n" && hint == nil:
			return nil // ammonia, as SMILES
		}
	}
	switch {
	case hint == subdueFormat || hint == nelFormat:
		return hint
	case percent && hint == nil:
		return subdueFormat
	}
	return gspanFormat
}

// firstLine returns the first line that is neither blank nor a comment.
func firstLine(head string) string {
	for line := range strings.Lines(head) {
		if line = strings.TrimSpace(line); line != "" && !plain.IsComment(line) {
			return line
		}
	}
	return ""
}

// isJSONLines reports whether most lines start an object, and one is a whole one.
func isJSONLines(head string) (whole bool) {
	starts, others := 0, 0
	for line := range strings.Lines(head) {
		if strings.HasPrefix(line, "{") {
			starts, whole = starts+1, whole || jsontext.Value(line).IsValid()
		} else if strings.TrimSpace(line) != "" {
			others++
		}
	}
	return whole && starts >= others
}
