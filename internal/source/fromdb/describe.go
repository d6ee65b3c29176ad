package fromdb

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/gravel/gravel/internal/write/dot"
)

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return humanize.Comma(int64(n)) + " " + noun + "s"
}

// notes says what the conversion left out, and what else may surprise.
func (p *Plan) notes() (notes []string) {
	note := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	for _, warning := range p.db.Warnings() {
		note("warning: %s", warning)
	}
	for _, t := range p.tables {
		if t.Caveat != "" {
			note("note: %s %s", t.Name, t.Caveat)
		}
		for _, c := range t.blobs {
			note("note: %s.%s holds blobs, and is left out", t.Name, c.Name)
		}
		for _, v := range t.values {
			if v.blobs > 0 {
				note("note: %s.%s: %s left out", t.Name, v.Name, counted(v.blobs, "blob"))
			}
		}
		for _, foreign := range t.unresolved {
			note("warning: %s.%s refers to a key that is not in this database, so it gives no edges", t.Name, strings.Join(namesOf(foreign.Columns, columnName), ","))
		}
		for _, r := range t.references {
			if r.dangling > 0 {
				note("warning: %s.%s: %s to %s left out", t.Name, r.label, counted(r.dangling, "dangling reference"), r.target.table.Name)
			}
		}
	}
	return notes
}

// WriteSchema draws the tables in DOT, with an arrow for each foreign key.
func (p *Plan) WriteSchema(w io.Writer) error {
	quoted := func(text string) []byte { return dot.AppendText(nil, text) }
	out := bufio.NewWriter(w)
	fmt.Fprint(out, "digraph schema {\n  rankdir=LR;\n  node [shape=box];\n")
	for _, t := range p.tables {
		fmt.Fprintf(out, "  %s [label=%s];\n", quoted(t.Name), quoted(t.Name+"\n"+counted(t.rows, "row")))
	}
	for _, r := range p.references {
		fmt.Fprintf(out, "  %s -> %s [label=%s];\n", quoted(r.table.Name), quoted(r.target.table.Name), quoted(r.label))
	}
	fmt.Fprint(out, "}\n")
	return out.Flush()
}
