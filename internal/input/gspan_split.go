package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/budget"
	"github.com/gravel/gravel/internal/fault"
)

var newline = []byte{'\n'}

// splitGSpan cuts gSpan text into batches at its "t" lines.
func splitGSpan(name string, text io.Reader, options Options, env Env, emit func(Batch) error) error {
	var buffer []byte
	line := 1
	// Of a graph too large to hold, only the size is kept, for the refusal.
	droppedLines, droppedBytes := 0, 0
	for atEnd := false; !atEnd; {
		held := len(buffer)
		buffer = slices.Grow(buffer, batchSize)
		n, err := fill(text, buffer[held:held+batchSize])
		buffer = buffer[:held+n]
		if at := bytes.IndexByte(buffer[held:], 0); at >= 0 {
			return fault.At(name, line+droppedLines+bytes.Count(buffer[:held+at], newline), "this is binary data, not text: give a file of graphs")
		}
		if atEnd = errors.Is(err, io.EOF); err != nil && !atEnd {
			return fault.At(name, line+droppedLines+bytes.Count(buffer, newline), "the file is cut off or damaged (%v): copy it again", err)
		}
		cut, warning := lastGraphStart(buffer, held), ""
		if atEnd {
			cut = len(buffer)
		}
		if start, end := findTerminator(buffer, held, atEnd); start >= 0 {
			if cut, atEnd = start, true; len(bytes.TrimSpace(buffer[end:])) > 0 {
				warning = fmt.Sprintf(`%s:%d: "t # -1" ends the file, so the text after it is not read`, name, line+bytes.Count(buffer[:start], newline))
			}
		}
		if cut == 0 && !atEnd {
			if len(buffer) > env.Budget.Share(50) {
				droppedLines, droppedBytes = droppedLines+bytes.Count(buffer, newline), droppedBytes+len(buffer)
				buffer = buffer[:0]
			}
			continue
		}
		lines := bytes.Count(buffer[:cut], newline)
		cost := budget.GraphCost(droppedLines+lines, droppedBytes+cut)
		if held > batchSize || droppedBytes > 0 {
			if err := env.Budget.CheckGraph(fmt.Sprintf("%s:%d: the graph", name, line), cost); err != nil {
				return err
			}
		}
		p := gspanParser{name: name, line: line, text: string(buffer[:cut]), direction: options.Direction}
		err = emit(Batch{Cost: cost, Decode: func(visit func(*graph.Graph) error) (Notes, error) {
			notes := Notes{MarksDirection: options.Direction != Directed}
			if warning != "" {
				notes.Warnings = []string{warning}
			}
			return notes, p.parse(visit)
		}})
		if err != nil {
			return err
		}
		line += lines
		buffer = buffer[:copy(buffer, buffer[cut:])]
	}
	return nil
}

// fill is io.ReadFull, except that it tells the end of the text from a stream
// that is cut off.
func fill(r io.Reader, p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var more int
		more, err = r.Read(p[n:])
		n += more
	}
	return n, err
}

// lastGraphStart returns where the last "t" line that ends after from begins,
// or 0.
func lastGraphStart(text []byte, from int) int {
	for end := bytes.LastIndexByte(text, '\n'); end >= from && end > 0; {
		start := bytes.LastIndexByte(text[:end], '\n') + 1
		if line := bytes.TrimLeft(text[start:end], " \t"); len(line) > 0 && line[0] == 't' {
			return start
		}
		end = start - 1
	}
	return 0
}

// findTerminator returns the bounds of the first "t # -1" line that ends after
// from, or -1.
func findTerminator(text []byte, from int, atEnd bool) (start, end int) {
	for end = bytes.LastIndexByte(text[:from], '\n') + 1; ; {
		at := bytes.Index(text[end:], []byte("-1"))
		if at < 0 {
			return -1, -1
		}
		at += end
		start, end = bytes.LastIndexByte(text[:at], '\n')+1, len(text)
		if rest := bytes.IndexByte(text[at:], '\n'); rest >= 0 {
			end = at + rest
		} else if !atEnd {
			return -1, -1
		}
		if line := bytes.TrimSpace(text[start:end]); line[0] == 't' && string(bytes.TrimLeft(line[1:], "# \t")) == "-1" {
			return start, end
		}
	}
}
