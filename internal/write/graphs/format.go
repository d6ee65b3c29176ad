package graphs

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/write/packing"
)

// Format is a way to write graphs to one stream.
type Format struct {
	Name string

	extensions []string
	start      func(io.Writer) Writer
}

var formats = []Format{
	{Name: "gspan", extensions: []string{".lg"}, start: NewGSpan},
	{Name: "subdue", extensions: []string{".g"}, start: NewSubdue},
	{Name: "graphml", extensions: []string{".graphml", ".xml"}, start: NewGraphML},
	{Name: "jsonl", extensions: []string{".jsonl", ".ndjson"}, start: func(w io.Writer) Writer { return newNodeLink(w, false) }},
	{Name: "node-link", start: func(w io.Writer) Writer { return newNodeLink(w, false) }},
	{Name: "json", extensions: []string{".json"}, start: func(w io.Writer) Writer { return newNodeLink(w, true) }},
	{Name: "csv", extensions: []string{".csv"}, start: func(w io.Writer) Writer { return newEdgeList(w, ',') }},
	{Name: "tsv", extensions: []string{".tsv"}, start: func(w io.Writer) Writer { return newEdgeList(w, '\t') }},
}

// Names lists the formats, for help and messages.
func Names() string {
	var names []string
	for _, f := range formats {
		names = append(names, f.Name)
	}
	return strings.Join(names, ", ")
}

// Choose returns the named format, or else the one of the path's extension, or
// else gSpan text.
func Choose(name, path string) (Format, error) {
	extension := packing.Extension(path)
	at := slices.IndexFunc(formats, func(f Format) bool {
		return f.Name == strings.ToLower(name) || slices.Contains(f.extensions, cmp.Or(name, extension))
	})
	switch {
	case at < 0 && name != "":
		return Format{}, fault.New(fault.ErrOption, "--format %s is unknown: give one of %s", name, Names())
	case at < 0 && packing.Misleads(extension, ".dot", ".gv", ".net"):
		return Format{}, fault.New(fault.ErrOption, "Gravel does not write %s files: give another extension, or --format with one of %s", extension, Names())
	}
	return formats[max(at, 0)], nil
}

// New returns a writer of the format. Only "csv" and "tsv" hold anything of a
// graph in memory: its vertices' labels. So does "subdue" its vertices' ids,
// unless they count up from 0 or 1.
func (f Format) New(w io.Writer) Writer { return f.start(w) }
