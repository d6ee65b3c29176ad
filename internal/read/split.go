package read

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/read/format/plain"
)

var newline = []byte{'\n'}

// splitter cuts a text whose records are stretches of lines into pieces.
type splitter struct {
	// A piece ends before a line that starts a record, or after one that ends it.
	starts, ends func(line []byte) bool
	// trails, if set, knows the lines that may follow a record's end and belong to it.
	trails func(line []byte) bool
	// terminator, if set, returns the bounds of a line that ends the file, or -1.
	// It need not look at the lines that end before from.
	terminator func(text []byte, from int, atEnd bool) (start, end int)
	// piece returns the decoder of whole records that begin at a place.
	piece func(at place, text string) piece
}

func (sp splitter) split(s *reading, text *plain.Reader) error {
	var buffer []byte
	at := place{text.Name, 1}
	// Of a graph too large to hold, only the size is kept, for the refusal.
	droppedLines, droppedBytes := 0, 0
	for atEnd := false; !atEnd; {
		held := len(buffer)
		var err error
		buffer, err = readMore(text, buffer)
		if atEnd = errors.Is(err, io.EOF); err != nil && !atEnd {
			return err
		}
		if start := longLine(buffer, held); start >= 0 {
			return plain.TooLong(at.name, at.line+droppedLines+bytes.Count(buffer[:start], newline), "the line")
		}
		buffer = dropGraphList(buffer)
		held = min(held, len(buffer))
		cut := len(buffer)
		if !atEnd {
			cut = sp.lastCut(buffer, held)
		}
		if start, end := sp.findEnd(buffer, held, atEnd); start >= 0 {
			if err := s.checkRest(text, buffer[end:], place{at.name, at.line + bytes.Count(buffer[:start], newline)}); err != nil {
				return err
			}
			cut, atEnd = start, true
		}
		if cut == 0 && !atEnd {
			if whole := bytes.LastIndexByte(buffer, '\n') + 1; whole > s.env.Budget.Share(50) {
				droppedLines, droppedBytes = droppedLines+bytes.Count(buffer, newline), droppedBytes+whole
				buffer = buffer[:copy(buffer, buffer[whole:])]
			}
			continue
		}
		lines := bytes.Count(buffer[:cut], newline)
		cost := budget.GraphCost(droppedLines+lines, droppedBytes+cut)
		if held > batchSize || droppedBytes > 0 {
			if err := s.env.Budget.CheckGraph(fmt.Sprintf("%s:%d: the graph", at.name, at.line), cost); err != nil {
				return err
			}
		}
		p := sp.piece(at, string(buffer[:cut]))
		if at.line += lines; cap(buffer) > 4*batchSize {
			buffer = bytes.Clone(buffer[cut:])
		} else {
			buffer = buffer[:copy(buffer, buffer[cut:])]
		}
		if err := s.add(cost, p); err != nil {
			return err
		}
	}
	return nil
}

// readMore appends a batch's worth of text, growing the buffer only as needed.
func readMore(text io.Reader, buffer []byte) ([]byte, error) {
	for goal := len(buffer) + batchSize; len(buffer) < goal; {
		buffer = slices.Grow(buffer, 4*budget.KiB)
		n, err := text.Read(buffer[len(buffer):min(cap(buffer), goal)])
		if buffer = buffer[:len(buffer)+n]; err != nil {
			return buffer, err
		}
	}
	return buffer, nil
}

// longLine returns the start of the line that holds from, if that is too long,
// or -1.
func longLine(text []byte, from int) int {
	start, end := bytes.LastIndexByte(text[:from], '\n')+1, len(text)
	if rest := bytes.IndexByte(text[from:], '\n'); rest >= 0 {
		end = from + rest
	}
	if end-start > plain.MaxLine {
		return start
	}
	return -1
}

// dropGraphList empties an unfinished "x:" line, which may be of any length.
func dropGraphList(text []byte) []byte {
	const keyword = "x: "
	start := bytes.LastIndexByte(text, '\n') + 1
	if len(text)-start > batchSize/2 && bytes.HasPrefix(text[start:], []byte(keyword)) {
		return text[:start+len(keyword)]
	}
	return text
}

// lastCut returns the last border between records that the lines which end after
// from reveal, or 0.
func (sp splitter) lastCut(text []byte, from int) int {
	// next is where the nearest line below starts that is sure to be a new record's.
	next := 0
	for end := bytes.LastIndexByte(text, '\n'); end >= from && end > 0; {
		start := bytes.LastIndexByte(text[:end], '\n') + 1
		switch line := bytes.TrimSpace(text[start:end]); {
		case len(line) == 0:
		case sp.starts != nil && sp.starts(line):
			return start
		case sp.ends == nil:
		case sp.ends(line) && sp.trails == nil:
			return end + 1
		case sp.ends(line) && next > 0:
			return next
		case sp.trails != nil && !sp.trails(line) && !sp.ends(line):
			next = start
		}
		end = start - 1
	}
	return 0
}

func (sp splitter) findEnd(text []byte, from int, atEnd bool) (start, end int) {
	if sp.terminator == nil {
		return -1, -1
	}
	return sp.terminator(text, from, atEnd)
}

// checkRest warns of text after a terminator. Looking for it also brings a
// compressed file's checksum to light.
func (s *reading) checkRest(text *plain.Reader, rest []byte, terminator place) (err error) {
	for len(bytes.TrimSpace(rest)) == 0 && err == nil {
		rest, err = readMore(text, nil)
	}
	if len(bytes.TrimSpace(rest)) > 0 {
		s.notes.warn(`%s:%d: "t # -1" ends the file, so the text after it is not read`, terminator.name, terminator.line)
		return nil
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
