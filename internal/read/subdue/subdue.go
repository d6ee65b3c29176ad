// Package subdue reads Subdue's examples and substructures.
package subdue

import (
	"regexp"
	"strings"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/lines"
)

// The classes of a Subdue file's XP and XN examples.
const (
	Positive = "positive"
	Negative = "negative"
)

// Format is the entry for the list of formats.
var Format = &format.Format{
	Names: []string{"subdue", "g"}, Extensions: []string{".g", ".subdue"}, Read: dialect.Read,
	Looks: format.Looks{format.Telling: func(h *format.Head) bool { return substructures.MatchString(h.Text) || lines.DialectOf(h) == "subdue" }},
}

// A first line like "S" would also be SMILES.
var substructures = regexp.MustCompile(`^\s*P?S\s+v +1 `)

// subdueStart matches the first line of an example or a substructure.
var subdueStart = regexp.MustCompile(`^(?i:x[pn]|p?s)($|[ \t%])`)

var subdueClasses = map[string]string{"xp": Positive, "xn": Negative, "ps": "", "s": ""}

var dialect = lines.Dialect{
	Splitter: format.Splitter{Starts: subdueStart.Match},
	Keywords: "a Subdue file has XP, XN, PS, S, v, e, u and d lines, and --input-format names another format",
	Directed: true,
	Percent:  true,
	Other: func(p *lines.Parser, keyword string, line *lines.Fields) (bool, error) {
		class, starts := subdueClasses[keyword]
		if !starts {
			return false, nil
		}
		err := p.EndGraph()
		p.Open, p.Graph.Class = true, class
		// Gravel writes what Subdue has no place for as "% graph: ID class: CLASS".
		if _, remark, found := strings.Cut(line.Rest, "% graph: "); found {
			remark := lines.Fields{Rest: remark}
			if p.Graph.ID, _ = remark.Text(); remark.Word() == "class:" {
				p.Graph.Class, _ = remark.Text()
			}
		}
		return true, err
	},
}
