// Package output writes patterns in the formats that users ask for.
package output

import (
	"bufio"
	"io"
	"iter"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/fault"
)

// Run is what a format may need to know besides the patterns.
type Run struct {
	// Directed says that all edges are directed by convention or by request.
	Directed bool
	// PartialUpTo, if positive, marks the results of an unfinished run, which are
	// complete up to that many edges.
	PartialUpTo int
}

// Format is a way to write patterns.
type Format struct {
	name       string
	extensions []string
	write      func(w *bufio.Writer, run Run, patterns iter.Seq2[*graph.Pattern, error]) error
}

func formats() []Format {
	return []Format{
		{"gspan", []string{".lg", ".txt", ".data"}, writeGSpan},
		{"jsonl", []string{".jsonl", ".ndjson", ".json"}, writeJSONLines},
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
	extension := strings.ToLower(filepath.Ext(file))
	if name != "" {
		extension = "." + strings.ToLower(name)
	}
	for _, f := range formats() {
		if extension == "."+f.name || slices.Contains(f.extensions, extension) {
			return f, nil
		}
	}
	if name != "" {
		return Format{}, fault.New(fault.ErrOption, "--format %s is unknown: give one of %s", name, Names())
	}
	return formats()[0], nil
}

// Write writes the patterns to w.
func (f Format) Write(w io.Writer, run Run, patterns iter.Seq2[*graph.Pattern, error]) error {
	buffered := bufio.NewWriterSize(w, 256<<10)
	if err := f.write(buffered, run, patterns); err != nil {
		return err
	}
	return buffered.Flush()
}
