package format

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

// bytesCost is about what a byte of short lines takes once it is parsed.
const bytesCost = 6

// Splitter cuts a text whose records are stretches of lines into pieces.
type Splitter struct {
	// A piece ends before a line that starts a record, or after one that ends it.
	Starts, Ends func(line []byte) bool
	// Trails, if set, knows the lines that may follow a record's end and belong to it.
	Trails func(line []byte) bool
	// Terminator, if set, returns the bounds of a line that ends the file, or -1.
	// It need not look at the lines that end before from.
	Terminator func(text []byte, from int, atEnd bool) (start, end int)
	// Piece returns the decoder of whole records that begin at a place.
	Piece func(at Place, text string) Piece
	// Parts, if set, returns a maker of decoders for one long record, which comes in stretches of lines.
	Parts func(at Place, env Env) func(text string, last bool) Piece
}

// Split adds the pieces of a text to a reading.
func (sp Splitter) Split(s *Reading, text *plain.Reader) error {
	var buffer []byte
	at := Place{text.Name, 1}
	// Of a graph too large to hold, only the size is kept, for the refusal.
	droppedLines, droppedBytes := 0, 0
	var part func(text string, last bool) Piece
	for atEnd := false; !atEnd; {
		held := len(buffer)
		var err error
		buffer, err = readMore(text, buffer)
		if atEnd = errors.Is(err, io.EOF); err != nil && !atEnd {
			return err
		}
		if start := longLine(buffer, held); start >= 0 {
			return plain.TooLong(at.Name, at.Line+droppedLines+bytes.Count(buffer[:start], newline), "the line")
		}
		buffer = dropGraphList(buffer)
		held = min(held, len(buffer))
		cut := len(buffer)
		if !atEnd {
			cut = sp.lastCut(buffer, held)
		}
		if start, end := sp.findEnd(buffer, held, atEnd); start >= 0 {
			if err := s.checkRest(text, buffer[end:], Place{at.Name, at.Line + bytes.Count(buffer[:start], newline)}); err != nil {
				return err
			}
			cut, atEnd = start, true
		}
		if cut == 0 && !atEnd && part == nil && sp.Parts != nil && s.Env.spills(bytesCost*len(buffer)) {
			part = sp.Parts(at, s.Env)
		}
		if last := cut > 0 || atEnd; part != nil {
			if !last {
				cut = bytes.LastIndexByte(buffer, '\n') + 1
			}
			p := part(string(buffer[:cut]), last)
			at.Line += bytes.Count(buffer[:cut], newline)
			if buffer = buffer[:copy(buffer, buffer[cut:])]; last {
				part = nil
			}
			if err := s.Add(BatchCost, p); err != nil {
				return err
			}
			continue
		}
		if cut == 0 && !atEnd {
			if whole := bytes.LastIndexByte(buffer, '\n') + 1; whole > s.Env.Budget.Share(50) {
				droppedLines, droppedBytes = droppedLines+bytes.Count(buffer, newline), droppedBytes+whole
				buffer = buffer[:copy(buffer, buffer[whole:])]
			}
			continue
		}
		lines := bytes.Count(buffer[:cut], newline)
		cost := budget.GraphCost(droppedLines+lines, droppedBytes+cut)
		if held > BatchSize || droppedBytes > 0 {
			if err := s.Env.Budget.CheckGraph(fmt.Sprintf("%s:%d: the graph", at.Name, at.Line), cost); err != nil {
				return err
			}
		}
		p := sp.Piece(at, string(buffer[:cut]))
		if at.Line += lines; cap(buffer) > 4*BatchSize {
			buffer = bytes.Clone(buffer[cut:])
		} else {
			buffer = buffer[:copy(buffer, buffer[cut:])]
		}
		if err := s.Add(cost, p); err != nil {
			return err
		}
	}
	return nil
}

// readMore appends a batch's worth of text, growing the buffer only as needed.
func readMore(text io.Reader, buffer []byte) ([]byte, error) {
	for goal := len(buffer) + BatchSize; len(buffer) < goal; {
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
	const keyword = "x:"
	start := bytes.LastIndexByte(text, '\n') + 1
	if len(text)-start > BatchSize/2 && bytes.HasPrefix(text[start:], []byte(keyword)) {
		return text[:start+len(keyword)]
	}
	return text
}

// lastCut returns the last border between records that the lines which end after
// from reveal, or 0.
func (sp Splitter) lastCut(text []byte, from int) int {
	// next is where the nearest line below starts that is sure to be a new record's.
	next := 0
	for end := bytes.LastIndexByte(text, '\n'); end >= from && end > 0; {
		start := bytes.LastIndexByte(text[:end], '\n') + 1
		switch line := bytes.TrimSpace(text[start:end]); {
		case len(line) == 0:
		case sp.Starts != nil && sp.Starts(line):
			return start
		case sp.Ends == nil:
		case sp.Ends(line) && sp.Trails == nil:
			return end + 1
		case sp.Ends(line) && next > 0:
			return next
		case sp.Trails != nil && !sp.Trails(line) && !sp.Ends(line):
			next = start
		}
		end = start - 1
	}
	return 0
}

func (sp Splitter) findEnd(text []byte, from int, atEnd bool) (start, end int) {
	if sp.Terminator == nil {
		return -1, -1
	}
	return sp.Terminator(text, from, atEnd)
}

// checkRest warns of text after a terminator. Looking for it also brings a
// compressed file's checksum to light.
func (s *Reading) checkRest(text *plain.Reader, rest []byte, terminator Place) (err error) {
	for len(bytes.TrimSpace(rest)) == 0 && err == nil {
		rest, err = readMore(text, nil)
	}
	if len(bytes.TrimSpace(rest)) > 0 {
		s.Notes.Warn(`%s:%d: "t # -1" ends the file, so the text after it is not read`, terminator.Name, terminator.Line)
		return nil
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
