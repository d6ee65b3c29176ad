package patterns

import (
	"cmp"
	"io"
	"iter"
	"strconv"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/write/patterns/dfscode"
	"github.com/gravel/gravel/internal/write/patterns/smarts"
)

// BufferSize is how many bytes an encoder gathers before it writes them.
const BufferSize = 768 << 10

// Encoder writes patterns in one format: call Begin, Encode for each, and End.
// It is not safe for concurrent use.
type Encoder struct {
	// Buffer holds what is not yet written. Between calls, a caller that
	// writes it itself may swap it for an empty one.
	Buffer []byte

	out    io.Writer
	format Format
	run    Run
	fields []Field
	values []any

	smarts  smarts.Speller
	codes   dfscode.Finder
	scratch []byte
}

// Field is a value that each pattern has besides its id, support and graph.
type Field struct {
	Name string
	Kind Kind
}

// Kind is the type of a field's values, as GraphML names it.
type Kind string

// The kinds of field. JSON Lines keeps a Text that is no string as what
// encoding/json makes of it, and the other formats hold that JSON as text.
const (
	Boolean Kind = "boolean"
	Integer Kind = "long"
	Real    Kind = "double"
	Text    Kind = "string"
)

// NewEncoder returns an encoder that writes to w.
func (f Format) NewEncoder(w io.Writer, run Run) *Encoder {
	e := &Encoder{out: w, format: f, run: run}
	if f.name == "gspan" {
		// Plain gSpan text stays as other miners' tools expect it.
		if e.run.Molecules, e.run.DFSCode = false, false; run.Statistic == "" {
			e.run.Classes = nil
		}
	}
	if e.smarts.WholeRings = run.WholeRings; run.WholeRings {
		e.fields = append(e.fields, Field{"whole_rings", Boolean})
	}
	if e.smarts.Charges = run.Charges; run.Charges {
		e.fields = append(e.fields, Field{"charges", Boolean})
	}
	if run.LowerBounds {
		e.fields = append(e.fields, Field{"lower_bound", Boolean})
	}
	if e.run.Molecules {
		e.fields = append(e.fields, Field{"smarts", Text})
	}
	if e.run.DFSCode {
		e.fields = append(e.fields, Field{"dfs_code", Text})
	}
	if run.Statistic != "" {
		e.fields = append(e.fields, Field{strings.ReplaceAll(run.Statistic, "-", "_"), Real})
	}
	e.fields = append(e.fields, run.Extra...)
	return e
}

// UsesClasses reports whether Encode reads a pattern's ClassSupports.
func (e *Encoder) UsesClasses() bool { return len(e.run.Classes) > 0 }

// Begin starts the output.
func (e *Encoder) Begin() error {
	if e.format.head == nil {
		return nil
	}
	return e.format.head(e)
}

// Encode adds a pattern, with a value for each of the run's Extra fields.
func (e *Encoder) Encode(p *graph.Pattern, extra ...any) error {
	e.values = e.values[:0]
	if e.run.WholeRings {
		e.values = append(e.values, true)
	}
	if e.run.Charges {
		e.values = append(e.values, true)
	}
	if e.run.LowerBounds {
		e.values = append(e.values, true)
	}
	if e.run.Molecules {
		e.values = append(e.values, e.smarts.SMARTS(p))
	}
	if e.run.DFSCode {
		e.values = append(e.values, e.codes.Minimum(p).String())
	}
	if e.run.Statistic != "" {
		e.values = append(e.values, p.Score)
	}
	e.values = append(e.values, extra...)
	if err := e.format.pattern(e, p); err != nil {
		return err
	}
	return e.spill()
}

// End completes an output that has the given number of patterns, and flushes.
func (e *Encoder) End(patterns int) error {
	if e.format.tail != nil {
		e.format.tail(e, patterns)
	}
	return e.Flush()
}

// Flush writes the buffer.
func (e *Encoder) Flush() error {
	if len(e.Buffer) == 0 {
		return nil
	}
	_, err := e.out.Write(e.Buffer)
	e.Buffer = e.Buffer[:0]
	return err
}

func (e *Encoder) spill() error {
	if len(e.Buffer) < BufferSize {
		return nil
	}
	return e.Flush()
}

func (e *Encoder) add(text string) { e.Buffer = append(e.Buffer, text...) }

// listName names what [listOf] gives.
func (r Run) listName() string {
	if r.Images {
		return "images"
	}
	return "graphs"
}

// listOf returns a pattern's graphs, or its images in one list, each after its position and a colon.
func listOf(p *graph.Pattern) iter.Seq2[string, error] {
	if p.Images == nil {
		return p.Graphs
	}
	return func(yield func(string, error) bool) {
		for position, ids := range p.Images {
			for id, err := range ids {
				if !yield(strconv.Itoa(position)+":"+id, err) {
					return
				}
			}
		}
	}
}

// addList streams a list of ids, which may be too long to hold.
func (e *Encoder) addList(ids iter.Seq2[string, error], separator byte, appendID func(b []byte, id string, first bool) []byte) error {
	if ids == nil {
		return nil
	}
	first := true
	for id, err := range ids {
		if err == nil {
			err = e.spill()
		}
		if err != nil {
			return err
		}
		if !first {
			e.Buffer = append(e.Buffer, separator)
		}
		e.Buffer, first = appendID(e.Buffer, id, first), false
	}
	return nil
}

// partialNote says how far an unfinished run got.
func (r Run) partialNote() string {
	return cmp.Or(r.PartialNote, "partial result: complete only up to "+strconv.Itoa(r.PartialUpTo)+" edges")
}

// plain returns a field's value as text.
func plain(value any) string {
	if text, ok := value.(string); ok {
		return text
	}
	return string(appendJSONValue(nil, value))
}

func appendInt(b []byte, n int) []byte {
	switch {
	case uint(n) < 10:
		return append(b, byte('0'+n))
	case uint(n) < 100:
		return append(b, byte('0'+n/10), byte('0'+n%10))
	}
	return strconv.AppendInt(b, int64(n), 10)
}
