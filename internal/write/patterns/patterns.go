// Package patterns writes patterns in the formats that users ask for.
//
// A format is a head, a piece for each pattern, and a tail. The pieces do not
// depend on each other, so each core can make some with an [Encoder] of its own.
package patterns

import (
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/write/packing"
)

// Run is what a format may need to know besides the patterns.
type Run struct {
	// Directed says that all edges are directed by convention or by request.
	Directed bool
	// Partial marks the results of an unfinished run, which are complete up to
	// PartialUpTo edges unless PartialNote says otherwise.
	Partial     bool
	PartialUpTo int
	PartialNote string
	// Where says that the patterns list their graphs.
	Where bool
	// Images says that they list their images instead, and LowerBounds that supports may be higher.
	Images, LowerBounds bool
	// Molecules adds each pattern's SMARTS, and DFSCode its minimum DFS code.
	Molecules, DFSCode bool
	// WholeRings says that ring edges match only ring edges, and bridges only bridges.
	WholeRings bool
	// Charges says that an atom's label has its charge.
	Charges bool
	// Classes names the patterns' ClassSupports, and Statistic their Score.
	Classes   []graph.Class
	Statistic string
	// Extra lists the caller's own fields, whose values come with each pattern.
	Extra []Field
}

// Format is a way to write patterns.
type Format struct {
	name       string
	extensions []string
	head       func(e *Encoder) error
	pattern    func(e *Encoder, p *graph.Pattern) error
	tail       func(e *Encoder, patterns int)
}

// HTML names the format that [Choose] knows but no encoder writes: each command
// lays out a report of its own.
const HTML = "html"

var errNotInPieces = fault.New(fault.ErrOption, "this command writes no HTML report: give another --format")

func formats() []Format {
	return []Format{
		{"gspan", []string{".lg", ".txt", ".data"}, gspanHead, gspanPattern, nil},
		{"jsonl", []string{".ndjson", ".json"}, nil, jsonPattern, jsonTail},
		{"node-link", nil, nil, nodeLinkPattern, nodeLinkTail},
		{"csv", nil, csvHead, csvPattern, nil},
		{"dot", []string{".gv"}, dotHead, dotPattern, nil},
		{"graphml", []string{".xml"}, graphMLHead, graphMLPattern, graphMLTail},
		{HTML, []string{".htm"}, func(*Encoder) error { return errNotInPieces }, nil, nil},
	}
}

// Names lists the formats' names.
func Names() string {
	var names []string
	for _, f := range formats() {
		names = append(names, f.name)
	}
	return strings.Join(names, ", ")
}

// Choose returns the named format, or without a name the one that the file's
// extension stands for, or else gSpan text.
func Choose(name, file string) (Format, error) {
	extension := packing.Extension(file)
	if name != "" {
		extension = "." + strings.ToLower(name)
	}
	for _, f := range formats() {
		if extension == "."+f.name || slices.Contains(f.extensions, extension) {
			return f, nil
		}
	}
	switch {
	case name != "":
		return Format{}, fault.New(fault.ErrOption, "--format %s is unknown: give one of %s", name, Names())
	case packing.Misleads(extension, ".tsv", ".xls", ".svg", ".png", ".pdf", ".smarts", ".g"):
		return Format{}, fault.New(fault.ErrOption, "patterns cannot be written as %s: give another extension, or --format with one of %s", extension, Names())
	}
	return formats()[0], nil
}

// Name returns the name by which [Choose] knows the format.
func (f Format) Name() string { return f.name }

// Write writes the patterns to w on one core. For extra fields use an [Encoder].
func (f Format) Write(w io.Writer, run Run, patterns iter.Seq2[*graph.Pattern, error]) error {
	e := f.NewEncoder(w, run)
	if err := e.Begin(); err != nil {
		return err
	}
	n := 0
	for p, err := range patterns {
		if err == nil {
			err = e.Encode(p)
		}
		if n++; err != nil {
			return err
		}
	}
	return e.End(n)
}
